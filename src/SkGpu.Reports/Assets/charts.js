// Elements, numbers and axes. Names enter the page as text nodes only.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const clamp = (value, lower, upper) => Math.min(Math.max(value, lower), upper);
const extent = values =>
  values.reduce(
    ([from, to], value) => (Number.isFinite(value) ? [Math.min(from, value), Math.max(to, value)] : [from, to]),
    [Infinity, -Infinity],
  );

// Four digits, or as many as tell apart values that differ by the step.
function format(value, step = Infinity) {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const power = Math.floor(Math.log10(Math.abs(value))),
    digits = clamp(power - Math.floor(Math.log10(step) + 1e-9) + 1, 4, 15);
  const rounded = Number(value.toPrecision(digits));
  return power < -4 || power > Math.max(6, digits) ? rounded.toExponential().replace("+", "") : String(rounded);
}

// The range with a share to spare at each end; some room around a single value.
function padded([from, to], margin) {
  const size = Math.max(Math.abs(from), Math.abs(to)),
    spare = to - from > 1e-12 * size ? margin * (to - from) : 0.1 * size || 1;
  return [from - spare, to + spare];
}

function ticks([from, to], count, isInteger) {
  const rough = (to - from) / count,
    unit = 10 ** Math.floor(Math.log10(rough)),
    ratio = rough / unit;
  const step = Math.max(unit * (ratio < 1.5 ? 1 : ratio < 3.3 ? 2 : ratio < 7 ? 5 : 10), isInteger ? 1 : 0);
  const first = Math.ceil(from / step - 1e-9),
    length = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length: length || 0 }, (_, i) => ({ value: (first + i) * step, text: format((first + i) * step, step) }));
}

const roomFor = labels => 12 + 7 * Math.max(...labels.map(tick => tick.text.length), 2);

// A pair of axes that fills its element, and reports where it is pressed.
class Chart {
  constructor(onPress) {
    this.element = svg("svg", { role: "img" });
    const press = event => {
      if (event.type === "pointerdown") this.element.setPointerCapture(event.pointerId);
      if (this.element.hasPointerCapture(event.pointerId)) onPress(...this.valuesAt(event));
    };
    this.element.addEventListener("pointerdown", press);
    this.element.addEventListener("pointermove", press);
  }

  // Clears the chart. Each axis has a range, and may be of whole numbers.
  frame(across, up, right = 12) {
    const { width, height } = this.element.getBoundingClientRect(),
      top = 8,
      bottom = Math.max(height - 24, top + 1);
    const rows = ticks(up.range, clamp(height / 55, 3, 8), up.isInteger),
      left = roomFor(rows);
    const end = Math.max(width - right, left + 1),
      gap = Math.max(70, 1.6 * roomFor(ticks(across.range, 5)));
    Object.assign(this, { across: across.range, up: up.range, left, right: end, top, bottom });
    this.element.replaceChildren();
    for (const { value, text } of rows) {
      this.add("path", { class: "grid", d: `M${left} ${this.y(value)}H${end}` });
      this.add("text", { x: left - 6, y: this.y(value) + 4, "text-anchor": "end" }, text);
    }
    for (const { value, text } of ticks(across.range, clamp((end - left) / gap, 2.5, 9), across.isInteger)) {
      this.add("path", { class: "grid", d: `M${this.x(value)} ${top}V${bottom + 4}` });
      this.add("text", { x: this.x(value), y: bottom + 17, "text-anchor": "middle" }, text);
    }
    this.add("path", { class: "rule", d: `M${left} ${top}V${bottom}H${end}` });
  }

  add(tag, attributes, ...children) {
    return this.element.appendChild(svg(tag, attributes, ...children));
  }

  x(value) {
    return this.left + ((value - this.across[0]) / (this.across[1] - this.across[0])) * (this.right - this.left);
  }

  y(value) {
    return this.bottom - ((clamp(value, ...this.up) - this.up[0]) / (this.up[1] - this.up[0])) * (this.bottom - this.top);
  }

  valuesAt(event) {
    const box = this.element.getBoundingClientRect(),
      along = ([from, to], share) => from + share * (to - from);
    return [
      along(this.across, (event.clientX - box.left - this.left) / (this.right - this.left)),
      along(this.up, (this.bottom - event.clientY + box.top) / (this.bottom - this.top)),
    ];
  }

  line(className, points) {
    this.add("path", {
      class: className,
      d: "M" + points.map(([x, y]) => `${this.x(x).toFixed(2)} ${this.y(y).toFixed(2)}`).join("L"),
    });
  }

  // One path of round dots, which is much quicker than a circle for each.
  dots(className, points) {
    const shown = points.filter(([x, y]) => x === clamp(x, ...this.across) && y === clamp(y, ...this.up));
    this.add("path", {
      class: `dots ${className}`,
      d: shown.map(([x, y]) => `M${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}h0`).join(""),
    });
  }
}

// Shares of a colour scale, row after row from the top, as a canvas. NaN is left blank.
function paint(canvas, shares, width, colours) {
  const stops = colours.map(hex => [1, 3, 5].map(at => parseInt(hex.slice(at, at + 2), 16)));
  const image = new ImageData(width, shares.length / width);
  shares.forEach((share, pixel) => {
    if (Number.isNaN(share)) return;
    const place = clamp(share, 0, 1) * (stops.length - 1),
      stop = Math.min(Math.floor(place), stops.length - 2);
    image.data.set([...stops[stop].map((from, i) => from + (place - stop) * (stops[stop + 1][i] - from)), 255], 4 * pixel);
  });
  Object.assign(canvas, { width: image.width, height: image.height }).getContext("2d").putImageData(image, 0, 0);
}
