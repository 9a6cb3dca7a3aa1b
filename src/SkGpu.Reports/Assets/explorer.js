// One setting of the inputs, with every output's numbers, slices and map. Each change is drawn at once within a budget of
// operations, and again more finely when the hand rests.

const quickly = { budget: 2e7, mostNodes: 49 },
  finely = { budget: 6e8, mostNodes: 161 },
  restMilliseconds = 200;

class Output {
  constructor({ name, model, points, means, checks }) {
    Object.assign(this, { name, means, checks, predictor: new Predictor(model) });
    const design = readDoubles(points),
      width = design.length / means.length;
    this.runs = means.map((mean, i) => ({ mean, point: design.subarray(i * width, (i + 1) * width) }));
  }

  // Whether this browser reproduces the library's own predictions.
  agrees(quantile) {
    const [least, most] = extent(this.means);
    return this.checks.every(({ point, mean, mse, interval }) => {
      const found = this.predictor.predict(point),
        wanted = [mean, Math.sqrt(mse), ...interval],
        slack = 1e-3 * (most - least + Math.sqrt(mse)) + 1e-12 * Math.abs(mean);
      const numbers = [found.mean, Math.sqrt(found.mse), found.valueAt(-quantile), found.valueAt(quantile)];
      return numbers.every((value, i) => Math.abs(value - wanted[i]) <= slack);
    });
  }
}

class Explorer {
  constructor(root, view, outputs) {
    Object.assign(this, view, { outputs, region: new Region(view), constraints: readConstraints(view, outputs) });
    const { inputs, varying, fractions } = this.region;
    this.point = view.point.map((value, i) => (inputs[i].choices.length ? inputs[i].allowed(value) : value));
    this.shaded = this.constraints.filter(constraint => !constraint.isUnshaded);
    this.controls = new Controls(this);
    this.views = [new Slices(this)];
    if (varying.length > (fractions.length === 2 ? 2 : 1)) this.views.push(new HeatMap(this, view.axes));
    const charts = html("div", { class: "views" }, hatching(), ...this.views.flatMap(each => each.elements));
    root.replaceChildren(this.controls.element, charts);
    this.controls.show();
    this.draw(quickly);
    new ResizeObserver(() => this.refresh()).observe(charts);
  }

  // Gives any output's prediction at a point, and works each out only once.
  predictions(point) {
    const known = new Map();
    return output => known.get(output) ?? known.set(output, output.predictor.predict(point)).get(output);
  }

  isInfeasible(point, predict) {
    return this.shaded.some(constraint => !constraint.judge(point, predict).isMet);
  }

  move(axes, values) {
    this.go(this.region.move(this.point, axes, values));
  }

  go(point) {
    if (this.region.admits(point)) this.point = point;
    this.refresh();
  }

  refresh() {
    this.controls.show();
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.frame = requestAnimationFrame(() => {
      this.draw(quickly);
      this.rest = setTimeout(() => this.draw(finely), restMilliseconds);
    });
  }

  draw({ budget, mostNodes }) {
    this.views.forEach(each => each.draw(budget, mostNodes));
  }
}

// The fixed slices stay unless every output agrees with the library.
for (const root of document.querySelectorAll(".explorer")) {
  const view = JSON.parse(root.querySelector("script").textContent),
    outputs = view.outputs.map(output => new Output(output));
  if (!outputs.every(output => output.agrees(view.quantile))) continue;
  root.classList.add("live");
  new Explorer(root, view, outputs);
}
