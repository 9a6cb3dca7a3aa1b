// The explorer's panel: each output's numbers, the constraints' verdicts, and a field for each input.

class Readout {
  constructor(explorer, output) {
    Object.assign(this, { explorer, output });
    this.numbers = Object.fromEntries(["mean", "error", "lower", "upper"].map(name => [name, html("output", { name })]));
    const { mean, error, lower, upper } = this.numbers;
    this.element = html(
      "div",
      { class: "readout" },
      html("div", { class: "name" }, html("span", {}, `Predicted ${output.name}`), mean),
      html("div", {}, "Standard error ", error),
      html("div", {}, `${explorer.level} interval `, lower, " to ", upper),
    );
  }

  show(predict) {
    const { mean, mse, valueAt } = predict(this.output),
      { quantile } = this.explorer,
      error = Math.sqrt(mse);
    for (const [name, value] of Object.entries({ mean, error, lower: valueAt(-quantile), upper: valueAt(quantile) }))
      fill(this.numbers[name], { title: value }, []).textContent = format(value, Math.max(error / 10, 1e-8 * Math.abs(value)));
  }
}

function verdict(constraint, point, predict) {
  const { isMet, chance } = constraint.judge(point, predict);
  if (isMet === undefined) return html("li", {}, html("b", {}, constraint.text), " cannot be checked on this page");
  const item = html("li", { class: isMet ? "met" : "missed" }, html("b", {}, constraint.text), isMet ? " is met" : " is not met");
  if (chance === undefined) return item;
  const odds = `Probability ${formatChance(chance)}; it needs ${format(100 * constraint.confidence)}%`;
  return fill(item, {}, [html("div", { class: "chance", title: chance }, odds)]);
}

// A category has a chooser; a list has a chooser and a slider that steps; any other number has a box and a slider.
class Field {
  constructor(input, onValue) {
    this.input = input;
    this.box = input.choices.length ? this.buildChooser(onValue) : this.buildBox(onValue);
    this.slider = input.isCategory ? null : this.buildSlider(onValue);
    const className = input.isCategory ? "field category" : "field";
    this.element = html("div", { class: className }, html("span", {}, input.name), this.box, this.slider ?? "");
  }

  buildChooser(onValue) {
    const { name, choices, names, isCategory } = this.input,
      options = names.map((text, rank) => [rank, text]);
    return chooser(isCategory ? name : `${name}, exactly`, options, 0, rank => onValue(choices[rank]));
  }

  buildBox(onValue) {
    const { input } = this,
      box = html("input", { type: "number", step: input.isInteger ? 1 : "any", "aria-label": `${input.name}, exactly` });
    box.addEventListener("input", () => onValue(input.allowed(box.valueAsNumber)));
    box.addEventListener("blur", () => this.show(this.value));
    return box;
  }

  buildSlider(onValue) {
    const { name, lower, upper, count, isLog, varies } = this.input,
      step = count < Infinity && !isLog ? 1 : "any",
      [min, max] = [this.position(lower), this.position(upper)];
    const slider = html("input", { type: "range", min, max, step, "aria-label": name });
    slider.disabled = !varies;
    slider.addEventListener("input", () => onValue(this.slid()));
    return slider;
  }

  position(value) {
    return this.input.choices.length ? this.input.choices.indexOf(value) : this.input.place(value);
  }

  slid() {
    return this.input.choices[this.slider.valueAsNumber] ?? this.input.valueAt(this.slider.valueAsNumber);
  }

  // A slider that already gives the value stays where it is, or small moves on a log scale would never reach the next number.
  show(value) {
    this.value = value;
    const text = this.input.show(value, 1e-5);
    if (this.input.choices.length) this.box.value = this.position(value);
    else if (this.box !== document.activeElement) this.box.value = text;
    if (this.slider && this.slid() !== value) this.slider.value = this.position(value);
    this.slider?.setAttribute("aria-valuetext", text);
  }
}

class Controls {
  constructor(explorer) {
    this.explorer = explorer;
    this.readouts = explorer.outputs.map(output => new Readout(explorer, output));
    this.fields = explorer.region.inputs.map((input, i) => new Field(input, value => explorer.move([i], [value])));
    this.verdicts = html("ul", { class: "verdicts" });
    this.caution = html("p", { class: "caution", role: "status" });
    this.button = explorer.best && html("button", { type: "button" }, `Go to the ${explorer.best.name}`);
    this.button?.addEventListener("click", () => explorer.go(explorer.best.point));

    // What changes its height comes last, so that no slider moves under the hand.
    const parts = [...this.readouts, ...this.fields].map(part => part.element);
    this.element = html("div", { class: "controls" }, ...parts, this.button ?? "", this.verdicts, this.caution);
  }

  show() {
    const { point, region, constraints } = this.explorer,
      predict = this.explorer.predictions(point);
    this.readouts.forEach(readout => readout.show(predict));
    this.fields.forEach((field, input) => field.show(point[input]));
    this.verdicts.replaceChildren(...constraints.map(constraint => verdict(constraint, point, predict)));
    const beyond = region.inputs.filter((input, i) => input.isBeyondData(point[i])).map(input => input.name);
    this.caution.textContent = beyond.length ? `This is an extrapolation in ${beyond.join(", ")}.` : "";
  }
}
