// A slider for each input, with slices and a heat map that follow. Each change is drawn at once within a budget of
// operations, and again more finely when the hand rests.

const quickBudget = 2e7,
  fineBudget = 6e8,
  restMilliseconds = 200;

class Explorer {
  constructor(root, view, predictor) {
    Object.assign(this, view, { predictor, quantity: "mean" });
    this.varying = view.inputs.flatMap((input, i) => (input.upper > input.lower ? [i] : []));
    this.design = view.means.map((_, i) => predictor.design.subarray(i * view.inputs.length, (i + 1) * view.inputs.length));
    this.hasMap = this.varying.length > (view.fractions.length === 2 ? 2 : 1);
    this.slices = this.varying.map(input => new Chart(value => this.press([input], [value])));
    const key = (className, text) => html("span", { class: `key ${className}` }, text);
    const figures = this.varying.map((input, i) =>
      html("figure", {}, this.slices[i].element, html("figcaption", {}, this.inputs[input].name)),
    );
    root.replaceChildren(
      html("div", { class: "controls" }, this.buildReadout(), ...this.buildSliders()),
      html(
        "div",
        { class: "views" },
        html(
          "p",
          { class: "keys" },
          key("mean", `Predicted ${view.response}`),
          key("band", `${view.level} interval`),
          key("on", "Simulated mean"),
          this.inputs.length > 1 ? key("off", "Simulated nearby") : "",
        ),
        html("div", { class: `slices of-${figures.length}` }, ...figures),
        ...(this.hasMap ? this.buildMap() : []),
      ),
    );
    this.draw(quickBudget);
    new ResizeObserver(() => this.refresh()).observe(root);
  }

  buildReadout() {
    this.outputs = Object.fromEntries(["mean", "error", "lower", "upper"].map(name => [name, html("output", { name })]));
    this.caution = html("p", { class: "caution", role: "status" });
    const { mean, error, lower, upper } = this.outputs;
    return html(
      "div",
      { class: "readout" },
      html("div", {}, `Predicted ${this.response}`),
      mean,
      html("div", {}, "Standard error ", error),
      html("div", {}, `${this.level} interval `, lower, " to ", upper),
      this.caution,
    );
  }

  buildSliders() {
    this.fields = this.inputs.map(({ name, lower, upper, isInteger }, input) => {
      const step = isInteger ? 1 : "any";
      const slider = html("input", { type: "range", min: lower, max: upper, step, "aria-label": name });
      const box = html("input", { type: "number", step, "aria-label": `${name}, exactly` });
      slider.disabled = upper === lower;
      slider.addEventListener("input", () => this.press([input], [slider.valueAsNumber]));
      box.addEventListener(
        "input",
        () => Number.isFinite(box.valueAsNumber) && this.go(this.project([input], [box.valueAsNumber])),
      );
      box.addEventListener("blur", () => this.refresh());
      return { slider, box };
    });
    return this.fields.map(({ slider, box }, input) =>
      html("div", { class: "field" }, html("span", {}, this.inputs[input].name), box, slider),
    );
  }

  buildMap() {
    const choose = (label, options, chosen, onChange) => {
      const select = html("select", { "aria-label": label }, ...options.map(([value, text]) => html("option", { value }, text)));
      select.value = chosen;
      select.addEventListener("change", () => {
        onChange(select.value);
        this.refresh();
      });
      return select;
    };
    const names = this.varying.map(input => [input, this.inputs[input].name]);
    if (this.axes.every(input => this.fractions.includes(input)) && this.fractions.length === 2)
      this.axes[1] = this.varying.find(input => !this.fractions.includes(input));
    const selects = ["Across", "Up"].map((label, axis) =>
      choose(label, names, this.axes[axis], value => {
        if (Number(value) === this.axes[1 - axis]) this.axes[1 - axis] = selects[1 - axis].value = this.axes[axis];
        this.axes[axis] = Number(value);
      }),
    );
    this.map = new Chart((...values) => this.press(this.axes, values));
    [this.heat, this.bar] = [html("canvas", { class: "heat" }), html("canvas")];
    this.mapNames = [html("figcaption"), html("span", { class: "upright" })];
    const quantity = choose(
      "Show",
      [
        ["mean", "Mean"],
        ["error", "Standard error"],
      ],
      "mean",
      value => (this.quantity = value),
    );
    return [
      html(
        "p",
        { class: "choices" },
        html("label", {}, "Show", quantity),
        html("label", {}, "across", selects[0]),
        html("label", {}, "up", selects[1]),
      ),
      html(
        "figure",
        { class: "map" },
        this.mapNames[1],
        html("div", {}, this.heat, this.bar, this.map.element),
        this.mapNames[0],
      ),
    ];
  }

  // The current point with these inputs moved. The other fractions of a mixture keep their proportions and share the rest.
  project(axes, values) {
    const point = [...this.point],
      sum = inputs => inputs.reduce((total, input) => total + point[input], 0);
    axes.forEach((input, axis) => (point[input] = values[axis]));
    const moved = this.fractions.filter(input => axes.includes(input)),
      others = this.fractions.filter(input => !axes.includes(input));
    const rest = 1 - sum(moved),
      share = sum(others);
    for (const input of moved.length ? others : [])
      point[input] = share > 0 ? (point[input] * rest) / share : rest / others.length;
    return point;
  }

  isMixture(point) {
    const parts = this.fractions.map(input => point[input]);
    return !parts.length || (Math.min(...parts) >= -1e-9 && Math.abs(parts.reduce((a, b) => a + b) - 1) < 0.011);
  }

  // A value from the pointer is rounded to what its box shows, so that the numbers on the page can be reproduced.
  press(axes, values) {
    this.go(
      this.project(
        axes,
        values.map((value, axis) => {
          const { lower, upper, isInteger } = this.inputs[axes[axis]];
          return clamp(isInteger ? Math.round(value) : Number(format(value, (upper - lower) / 1000)), lower, upper);
        }),
      ),
    );
  }

  go(point) {
    if (this.isMixture(point)) this.point = point;
    this.refresh();
  }

  refresh() {
    this.showNumbers();
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.frame = requestAnimationFrame(() => {
      this.draw(quickBudget);
      this.rest = setTimeout(() => this.draw(fineBudget), restMilliseconds);
    });
  }

  showNumbers() {
    const here = (this.here = this.predictor.predict(this.point, this.quantile)),
      error = Math.sqrt(here.mse);
    for (const [name, value] of Object.entries({ ...here, error })) {
      if (name in this.outputs)
        fill(this.outputs[name], { title: value }, []).textContent = format(value, Math.max(error / 10, 1e-8 * Math.abs(value)));
    }
    this.fields.forEach(({ slider, box }, input) => {
      slider.value = this.point[input];
      if (box !== document.activeElement)
        box.value = format(this.point[input], (this.inputs[input].upper - this.inputs[input].lower) / 1e5);
    });
    const beyond = this.inputs.filter(({ data }, input) => this.point[input] !== clamp(this.point[input], ...padded(data, 0.02)));
    this.caution.textContent = beyond.length ? `This is an extrapolation in ${beyond.map(input => input.name).join(", ")}.` : "";
  }

  draw(budget) {
    if (!this.here) this.showNumbers();
    this.drawSlices(budget);
    if (this.hasMap) this.drawMap(budget);
  }

  levels(input, most) {
    const { lower, upper, isInteger } = this.inputs[input],
      count = isInteger ? Math.min(most, upper - lower + 1) : most;
    return Array.from({ length: count }, (_, i) => lower + ((upper - lower) * i) / (count - 1)).map(value =>
      isInteger ? Math.round(value) : value,
    );
  }

  // The design points, nearest first, with their largest gaps from the line or plane along these axes.
  nearby(axes) {
    return this.design
      .map((point, i) => {
        const shadow = this.project(
          axes,
          axes.map(input => point[input]),
        );
        const gaps = shadow.map((value, input) => Math.abs(value - point[input]) / this.predictor.inputs[input].width);
        return { point, mean: this.means[i], gap: Math.max(...gaps) };
      })
      .sort((a, b) => a.gap - b.gap);
  }

  addData(chart, axes, place) {
    const near = this.nearby(axes),
      off = near.filter(({ gap }) => gap > this.onSlice);
    chart.dots("off", off.slice(0, Math.ceil(near.length / 4)).map(place));
    chart.dots("on", near.filter(({ gap }) => gap <= this.onSlice).map(place));
  }

  drawSlices(budget) {
    const count = Math.floor(clamp(budget / this.predictor.cost(true) / this.varying.length, 9, 161));
    const curves = this.varying.map(input =>
      this.levels(input, count).map(x => ({ x, ...this.predictor.predict(this.project([input], [x]), this.quantile) })),
    );

    // The data's range keeps the scale still while a slider moves.
    const up = { range: padded(extent([...this.means, ...curves.flat().flatMap(at => [at.lower, at.upper])]), 0.04) };
    this.varying.forEach((input, i) => {
      const chart = this.slices[i],
        curve = curves[i],
        { name, lower, upper, isInteger } = this.inputs[input],
        x = this.point[input];
      chart.frame({ range: padded([lower, upper], 0.02), isInteger }, up);
      chart.element.setAttribute("aria-label", `${this.response} against ${name}`);
      chart.line("band", [...curve.map(at => [at.x, at.upper]), ...curve.map(at => [at.x, at.lower]).reverse()]);
      chart.line(
        "mean",
        curve.map(at => [at.x, at.mean]),
      );
      this.addData(chart, [input], ({ point, mean }) => [point[input], mean]);
      if (x >= lower && x <= upper)
        chart.line(
          "cursor",
          up.range.map(y => [x, y]),
        );
      chart.dots("halo", [[x, this.here.mean]]);
      chart.dots("here", [[x, this.here.mean]]);
    });
  }

  drawMap(budget) {
    const { map, axes } = this,
      ofError = this.quantity === "error",
      colours = ofError ? this.errorColours : this.meanColours;
    const most = Math.floor(clamp(Math.sqrt(budget / this.predictor.cost(ofError)), 9, budget === quickBudget ? 49 : 161));
    const [xs, ys] = axes.map(input => this.levels(input, most));
    const values = [...ys].reverse().flatMap(y =>
      xs.map(x => {
        const point = this.project(axes, [x, y]);
        return !this.isMixture(point)
          ? NaN
          : ofError
            ? Math.sqrt(this.predictor.predict(point, 1).mse)
            : this.predictor.predict(point).mean;
      }),
    );
    const scale = padded(values.some(Number.isFinite) ? extent(values) : [0, 1], 0),
      marks = ticks(scale, 6);
    paint(
      this.heat,
      values.map(value => (value - scale[0]) / (scale[1] - scale[0])),
      xs.length,
      colours,
    );
    paint(
      this.bar,
      Array.from({ length: 128 }, (_, i) => 1 - i / 127),
      1,
      colours,
    );

    // Each value lies at the middle of its pixel, so the picture reaches half a step beyond the range.
    const [across, up] = [xs, ys].map((levels, axis) => ({
      range: padded(extent(levels), 0.5 / (levels.length - 1)),
      isInteger: this.inputs[axes[axis]].isInteger,
    }));
    map.frame(across, up, 26 + roomFor(marks));
    const box = (left, width) => ({
      left: `${left}px`,
      top: `${map.top}px`,
      width: `${width}px`,
      height: `${map.bottom - map.top}px`,
    });
    Object.assign(this.heat.style, box(map.left, map.right - map.left));
    Object.assign(this.bar.style, box(map.right + 12, 14));
    for (const { value, text } of marks)
      map.add(
        "text",
        { x: map.right + 31, y: map.bottom + 4 - ((value - scale[0]) / (scale[1] - scale[0])) * (map.bottom - map.top) },
        text,
      );
    this.addData(map, axes, ({ point }) => axes.map(input => point[input]));
    map.dots("halo", [axes.map(input => this.point[input])]);
    map.dots("here", [axes.map(input => this.point[input])]);
    map.element.setAttribute("aria-label", `${ofError ? "Standard error of " : ""}${this.response} over two inputs`);
    axes.forEach((input, axis) => (this.mapNames[axis].textContent = this.inputs[input].name));
  }
}

// The fixed slices stay unless this browser reproduces the library's own predictions.
for (const root of document.querySelectorAll(".explorer")) {
  const view = JSON.parse(root.querySelector("script").textContent);
  if (!view.model.members.every(member => member.correlation in correlations)) continue;
  const predictor = new Predictor(view.model),
    [least, most] = extent(view.means);
  const agrees = ({ point, mean, mse, interval }) => {
    const found = predictor.predict(point, view.quantile),
      slack = 1e-3 * (most - least + Math.sqrt(mse)) + 1e-12 * Math.abs(mean);
    const wanted = [mean, Math.sqrt(mse), ...interval];
    return [found.mean, Math.sqrt(found.mse), found.lower, found.upper].every((value, i) => Math.abs(value - wanted[i]) <= slack);
  };
  if (!view.checks.every(agrees)) continue;
  root.classList.add("live");
  new Explorer(root, view, predictor);
}
