// One output's mean or standard error over two inputs, as colours with labelled contour lines.

// One side of the map's grid. A level is a strip with a gap after it, so that nothing is drawn between two levels.
class Side {
  constructor(input, most) {
    const levels = input.levels(most);
    this.values = input.isCategory ? levels.flatMap(level => [level, level, NaN]) : levels;
    this.places = input.isCategory
      ? levels.flatMap((_, rank) => [rank - 0.46, rank + 0.46, rank + 0.5])
      : levels.map(value => input.place(value));
    this.edges = input.isCategory
      ? [...levels.flatMap((_, rank) => [rank - 0.48, rank, rank + 0.48]), levels.length - 0.5]
      : cellEdges(this.places);
    this.axis = input.axis([this.edges[0], this.edges.at(-1)]);

    // The node that each pixel shows. The browser blends a few pixels smoothly, and many keep a discrete input's steps.
    const [from, to] = this.axis.range,
      cellAt = place => this.edges.findLastIndex(edge => edge <= place);
    this.pixels =
      input.count < Infinity ? sequence(360, i => cellAt(from + ((i + 0.5) / 360) * (to - from))) : levels.map((_, i) => i);
  }
}

class HeatMap {
  constructor(explorer, axes) {
    Object.assign(this, { explorer, axes, output: explorer.outputs[0], ofError: false });
    const { inputs, varying, fractions } = explorer.region;
    if (fractions.length === 2 && axes.every(input => fractions.includes(input)))
      axes[1] = varying.find(input => !fractions.includes(input));
    this.chart = new Chart((...places) => explorer.move(axes, axes.map((input, axis) => inputs[input].valueAt(places[axis]))));
    [this.heat, this.bar] = [html("canvas", { class: "heat" }), html("canvas")];
    this.names = [html("figcaption"), html("span", { class: "upright" })];
    const layers = html("div", {}, this.heat, this.bar, this.chart.element);
    this.elements = [this.buildChoices(), html("figure", { class: "map" }, this.names[1], layers, this.names[0])];
  }

  buildChoices() {
    const { explorer, axes } = this,
      { outputs, region } = explorer;
    const choose = (label, options, chosen, apply) =>
      chooser(label, options, chosen, value => {
        apply(value);
        explorer.refresh();
      });
    const names = region.varying.map(input => [input, region.inputs[input].name]);
    const sides = ["Across", "Up"].map((label, axis) =>
      choose(label, names, axes[axis], value => {
        if (Number(value) === axes[1 - axis]) axes[1 - axis] = sides[1 - axis].value = axes[axis];
        axes[axis] = Number(value);
      }),
    );
    const quantities = [["mean", "Mean"], ["error", "Standard error"]];
    const quantity = choose("Show", quantities, "mean", value => (this.ofError = value === "error")),
      output = choose("Output", outputs.map(({ name }, i) => [i, name]), 0, value => (this.output = outputs[value]));
    return html(
      "p",
      { class: "choices" },
      html("label", {}, "Show", quantity),
      outputs.length > 1 ? html("label", {}, "of", output) : "",
      html("label", {}, "across", sides[0]),
      html("label", {}, "up", sides[1]),
    );
  }

  draw(budget, mostNodes) {
    const { explorer, chart, axes, output, ofError } = this,
      inputs = axes.map(input => explorer.region.inputs[input]);
    const limited = new Set(explorer.shaded.flatMap(constraint => constraint.output ?? []));
    const cost = output.predictor.cost(ofError) + total([...limited].map(each => each.predictor.cost(true)));

    // What a side with few values does not need goes to the other.
    const affordable = budget / cost,
      most = axis => Math.floor(clamp(affordable / Math.min(inputs[1 - axis].count, Math.sqrt(affordable)), 9, mostNodes));
    const [across, up] = inputs.map((input, axis) => new Side(input, most(axis))),
      nodes = up.values.map(y => across.values.map(x => this.evaluate(x, y, limited.has(output))));
    const values = nodes.map(row => row.map(node => node.value)),
      scale = padded(values.flat().some(Number.isFinite) ? extent(values.flat()) : [0, 1], 0);

    chart.frame(across.axis, up.axis, 26 + roomFor(ticks(scale, 6)));
    this.addColours(across, up, values, scale);
    const infeasible = nodes.flatMap((row, j) =>
      stretches(across.edges, row.map(node => node.isInfeasible)).map(ends => [ends, up.edges.slice(j, j + 2)]),
    );
    chart.boxes("infeasible", infeasible);
    const contours = ticks(scale, 10).map(({ place, text }) => [text, contourPieces(across.places, up.places, values, place)]);
    for (const [, pieces] of contours) chart.lines(ofError ? "contour dark" : "contour", pieces);
    const place = point => inputs.map((input, axis) => input.place(point[axes[axis]])),
      { on, off } = explorer.region.nearby(output.runs, explorer.point, axes);
    chart.dots("off", off.map(run => place(run.point)));
    chart.dots("on", on.map(run => place(run.point)));
    this.addLabels(contours, inputs, values);
    chart.here(...place(explorer.point));
    chart.element.setAttribute("aria-label", `${ofError ? "Standard error of " : ""}${output.name} over two inputs`);
    inputs.forEach((input, axis) => (this.names[axis].textContent = input.name));
  }

  evaluate(x, y, isLimited) {
    const { explorer, output, ofError } = this,
      point = explorer.region.move(explorer.point, this.axes, [x, y]);
    if (!explorer.region.admits(point)) return { value: NaN };
    const predict = explorer.predictions(point),
      value = ofError ? Math.sqrt(predict(output).mse) : isLimited ? predict(output).mean : output.predictor.mean(point);
    return { value, isInfeasible: explorer.isInfeasible(point, predict) };
  }

  addColours(across, up, values, [from, to]) {
    const { chart } = this,
      colours = this.ofError ? this.explorer.errorColours : this.explorer.meanColours,
      share = value => (value - from) / (to - from);
    const shares = [...up.pixels].reverse().flatMap(j => across.pixels.map(i => share(values[j]?.[i])));
    paint(this.heat, shares, across.pixels.length, colours);
    paint(this.bar, sequence(128, i => 1 - i / 127), 1, colours);
    const height = chart.bottom - chart.top,
      box = (left, width) => ({ left: `${left}px`, top: `${chart.top}px`, width: `${width}px`, height: `${height}px` });
    Object.assign(this.heat.style, box(chart.left, chart.right - chart.left));
    Object.assign(this.bar.style, box(chart.right + 12, 14));
    for (const { place, text } of ticks([from, to], 6))
      chart.add("text", { x: chart.right + 31, y: chart.bottom + 4 - share(place) * height }, text);
  }

  // Two categories have no contour lines, so each pair of levels shows its own value.
  addLabels(contours, [across, up], values) {
    const labels = new Labels(this.chart, across.isCategory || up.isCategory ? 25 : 260),
      middle = ([from, to]) => from.map((start, axis) => (start + to[axis]) / 2);
    for (const [text, pieces] of contours) labels.add(text, pieces.map(middle));
    if (across.isCategory && up.isCategory)
      up.choices.forEach((_, j) => across.choices.forEach((_, i) => labels.add(format(values[3 * j][3 * i]), [[i, j + 0.25]])));
  }
}
