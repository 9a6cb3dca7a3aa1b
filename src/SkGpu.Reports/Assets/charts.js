// Elements and charts. Names enter the page as text nodes only.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const key = (className, text, colour) => {
  const element = html("span", { class: `key ${className}` }, text);
  if (colour) element.style.setProperty("--hue", colour);
  return element;
};

// A list of [value, text] to choose from.
function chooser(label, options, chosen, onChange) {
  const select = html("select", { "aria-label": label }, ...options.map(([value, text]) => html("option", { value }, text)));
  select.value = chosen;
  select.addEventListener("change", () => onChange(select.value));
  return select;
}

const letterWidth = 7,
  mostLetters = 14;

function shortened(text, most) {
  const letters = [...text];
  return letters.length <= most ? text : `${letters.slice(0, Math.max(most - 1, 1)).join("")}…`;
}

// The edges of the cells around some ascending places.
function cellEdges(places) {
  const beyond = (end, next = end - 1) => 1.5 * end - 0.5 * next;
  const between = places.slice(1).map((place, i) => (places[i] + place) / 2);
  return [beyond(places[0], places[1]), ...between, beyond(places.at(-1), places.at(-2))];
}

// The stretches of cells that are flagged, each from its first edge to its last.
function stretches(edges, flags) {
  const found = [];
  flags.forEach((isFlagged, i) => {
    if (isFlagged && flags[i - 1]) found.at(-1)[1] = edges[i + 1];
    else if (isFlagged) found.push([edges[i], edges[i + 1]]);
  });
  return found;
}

const roomFor = labels => 12 + letterWidth * Math.max(...labels.map(tick => tick.text.length), 2);

// As many names of levels as fit along an axis, each no longer than its room.
function fitted(levels, length, leastRoom, isAcross) {
  const stride = Math.ceil((leastRoom * levels.length) / Math.max(length, 1));
  const most = isAcross ? Math.floor((stride * length) / levels.length / (letterWidth - 0.5)) : mostLetters;
  return levels.filter((_, i) => i % stride === 0).map(({ place, text }) => ({ place, text: shortened(text, most) }));
}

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

  // Clears the chart. Each axis has a range of places, and gives its ticks.
  frame(across, up, right = 12) {
    const { width, height } = this.element.getBoundingClientRect(),
      top = 8,
      bottom = Math.max(height - 24, top + 1);
    const rows = up.hasNames ? fitted(up.ticks(), bottom - top, 13, false) : up.ticks(clamp(height / 50, 3, 8)),
      left = Math.max(roomFor(rows), 40);
    const end = Math.max(width - right, left + 1),
      gap = Math.max(60, 1.6 * roomFor(across.ticks(5)));
    const columns = across.hasNames
      ? fitted(across.ticks(), end - left, 26, true)
      : across.ticks(clamp((end - left) / gap, 3.5, 9));
    Object.assign(this, { across: across.range, up: up.range, left, right: end, top, bottom });
    this.element.replaceChildren();
    for (const { place, text } of rows) {
      this.add("path", { class: "grid", d: `M${left} ${this.y(place)}H${end}` });
      this.add("text", { x: left - 6, y: this.y(place) + 4, "text-anchor": "end" }, text);
    }
    for (const { place, text } of columns) {
      this.add("path", { class: "grid", d: `M${this.x(place)} ${top}V${bottom + 4}` });
      this.add("text", { x: this.x(place), y: bottom + 17, "text-anchor": "middle" }, text);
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

  path(className, d, colour) {
    const path = this.add("path", { class: className, d });
    if (colour) path.style.setProperty("--hue", colour);
  }

  // One path of several lines, each a list of places.
  lines(className, lines, colour) {
    const trace = points => "M" + points.map(([x, y]) => `${this.x(x).toFixed(2)} ${this.y(y).toFixed(2)}`).join("L");
    this.path(className, lines.map(trace).join(""), colour);
  }

  // Each box has its two ends across, and its two ends up.
  boxes(className, boxes, colour) {
    const corners = ([across, [bottom, top]]) => {
      const [left, right] = across.map(x => clamp(x, ...this.across));
      return [[left, bottom], [right, bottom], [right, top], [left, top]];
    };
    this.lines(className, boxes.map(corners), colour);
  }

  // One path of round dots, which is much quicker than a circle for each.
  dots(className, points, colour) {
    const shown = points.filter(([x, y]) => x === clamp(x, ...this.across) && y === clamp(y, ...this.up));
    this.path(`dots ${className}`, shown.map(([x, y]) => `M${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}h0`).join(""), colour);
  }

  // Where the sliders stand.
  here(x, y) {
    this.dots("halo", [[x, y]]);
    this.dots("here", [[x, y]]);
  }
}

// The fill of what is infeasible, which report.css names.
function hatching() {
  const tile = { id: "hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  const pattern = svg("pattern", tile, svg("rect", { width: 7, height: 7 }), svg("path", { d: "M1 0V7" }));
  return svg("svg", { class: "patterns", "aria-hidden": true }, pattern);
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
