// A chart for each output along each input. The levels of one category, the split, each have a colour and a line.

class Slices {
  constructor(explorer) {
    this.explorer = explorer;
    const { region, outputs } = explorer;
    this.levels = region.inputs[explorer.split]?.choices ?? [];
    const press = input => place => explorer.move([input], [region.inputs[input].valueAt(place)]);
    this.charts = outputs.map(() => region.varying.map(input => new Chart(press(input))));
    this.elements = [this.buildKeys(), ...outputs.map((output, i) => this.buildRow(output, this.charts[i]))];
  }

  buildKeys() {
    const { region, split, level, constraints } = this.explorer,
      category = region.inputs[split];
    return html(
      "p",
      { class: "keys" },
      ...this.levels.map((value, rank) => key("mean", `${category.name} = ${category.names[rank]}`, this.colour(value))),
      category ? "" : key("mean", "Predicted mean"),
      key("band", `${level} interval`, category && "var(--muted)"),
      category ? key("on", "Simulated mean, in its level's colour", this.colour(this.levels[0])) : key("on", "Simulated mean"),
      region.inputs.length > 1 ? key("off", "Simulated nearby") : "",
      constraints.some(constraint => constraint.output) ? key("limit", "Limit") : "",
      this.explorer.shaded.length ? key("infeasible", "A constraint is not met") : "",
    );
  }

  buildRow(output, charts) {
    const { inputs, varying } = this.explorer.region;
    const figures = varying.map((input, i) => {
      charts[i].element.setAttribute("aria-label", `${output.name} against ${inputs[input].name}`);
      const className = inputs[input].isCategory && inputs[input].count > 4 ? "wide" : "";
      return html("figure", { class: className }, charts[i].element, html("figcaption", {}, inputs[input].name));
    });
    return html("section", {}, html("h3", {}, output.name), html("div", { class: `slices of-${figures.length}` }, ...figures));
  }

  colour(level) {
    return this.explorer.levelColours[this.levels.indexOf(level)];
  }

  draw(budget) {
    const { region, outputs } = this.explorer,
      others = Math.max(this.levels.length - 1, 0);
    const cost = total(outputs.map(({ predictor }) => predictor.cost(true) + others * predictor.cost(false)));
    const count = Math.floor(clamp(budget / cost / region.varying.length, 9, 161));
    const slices = region.varying.map(input => this.slice(input, count));
    outputs.forEach((output, row) => this.drawRow(output, this.charts[row], slices));
  }

  // What all the outputs share along one input.
  slice(input, count) {
    const { explorer } = this,
      { region } = explorer,
      values = region.inputs[input].levels(count);
    const points = values.map(value => region.move(explorer.point, [input], [value])),
      places = values.map(value => region.inputs[input].place(value)),
      predictions = points.map(point => explorer.predictions(point));
    const flags = points.map((point, i) => explorer.isInfeasible(point, predictions[i]));
    return { input, points, places, predictions, infeasible: stretches(cellEdges(places), flags) };
  }

  curves(output, { input, points, places, predictions }) {
    const { quantile, split, point, region } = this.explorer;
    const own = predictions.map((predict, i) => {
      const { mean, valueAt } = predict(output);
      return { x: places[i], mean, lower: valueAt(-quantile), upper: valueAt(quantile), colour: this.colour(points[i][split]) };
    });
    const levels = input === split ? [] : this.levels.filter(level => level !== point[split]);
    const others = levels.map(level => ({
      colour: this.colour(level),
      line: points.map((at, i) => [places[i], output.predictor.mean(region.move(at, [split], [level]))]),
    }));
    return { own, others };
  }

  drawRow(output, charts, slices) {
    const { region, constraints } = this.explorer,
      curves = slices.map(slice => this.curves(output, slice));
    const limits = constraints.filter(constraint => constraint.output === output).flatMap(constraint => constraint.ends);
    const heights = curves.flatMap(({ own, others }) => [
      ...own.flatMap(at => [at.lower, at.upper]),
      ...others.flatMap(({ line }) => line.map(([, y]) => y)),
    ]);

    // The data's range keeps the scale still while a slider moves.
    const up = linearAxis(padded(extent([...output.means, ...limits, ...heights]), 0.04));
    slices.forEach(({ input, infeasible }, i) => {
      const chart = charts[i];
      chart.frame(region.inputs[input].axis(), up);
      chart.boxes("infeasible", infeasible.map(ends => [ends, up.range]));
      if (region.inputs[input].isCategory) this.addLevels(chart, curves[i]);
      else this.addCurves(chart, curves[i], region.inputs[input].count <= this.explorer.mostMarked);
      chart.lines("limit", limits.map(limit => chart.across.map(x => [x, limit])));
      this.addData(chart, output, input);
    });
  }

  addCurves(chart, { own, others }, marksValues) {
    const { colour } = own[0],
      means = own.map(at => [at.x, at.mean]);
    chart.lines("band", [[...own.map(at => [at.x, at.upper]), ...own.map(at => [at.x, at.lower]).reverse()]], colour);
    for (const other of others) chart.lines("other", [other.line], other.colour);
    chart.lines("mean", [means], colour);
    if (!marksValues) return;
    chart.dots("value", means, colour);
    chart.dots("hole", means);
  }

  // Nothing lies between two levels, so each has a bar of its own.
  addLevels(chart, { own, others }) {
    const bar = (x, y) => [[x - 0.2, y], [x + 0.2, y]];
    for (const { x, lower, upper, colour } of own) chart.boxes("band", [[[x - 0.2, x + 0.2], [lower, upper]]], colour);
    for (const { line, colour } of others) chart.lines("other", line.map(([x, y]) => bar(x, y)), colour);
    for (const { x, mean, colour } of own) chart.lines("mean", [bar(x, mean)], colour);
  }

  addData(chart, output, index) {
    const { region, point, split } = this.explorer,
      input = region.inputs[index],
      { on, off } = region.nearby(output.runs, point, [index]);
    const place = run => [input.place(run.point[index]) + (input.isCategory ? 0.32 : 0), run.mean];
    chart.dots("off", off.map(place));
    for (const colour of new Set(on.map(run => this.colour(run.point[split]))))
      chart.dots("on", on.filter(run => this.colour(run.point[split]) === colour).map(place), colour);
    const x = input.place(point[index]);
    if (x === clamp(x, ...chart.across)) chart.lines("cursor", [chart.up.map(y => [x, y])]);
    chart.here(x, output.predictor.mean(point));
  }
}
