// Whether a setting meets the constraints. It follows ChanceConstraint and FeasibleRegion.

// Φ(z) = 1/2 + φ(z) (z + z³/3 + z⁵/(3·5) + …). Beyond 8 standard deviations, it is 0 or 1 to rounding.
function normalCdf(z) {
  if (Math.abs(z) > 8) return Number(z > 0);
  let sum = z;
  for (let term = z, odd = 3; Math.abs(term) > 1e-17 * Math.abs(sum); odd += 2) sum += term *= (z * z) / odd;
  return clamp(0.5 + (sum * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI), 0, 1);
}

// The least standard normal score whose value passes a test. Bisection serves every link, and values that pile on a bound.
function firstScore(valueAt, passes) {
  let [below, above] = [-9, 9];
  for (let halving = 0; halving < 36; halving++) {
    const middle = (below + above) / 2;
    if (passes(valueAt(middle))) above = middle;
    else below = middle;
  }
  return above;
}

// Limits on an output's mean, which must hold with some probability.
class OutputLimit {
  constructor({ text, lower, upper }, output, confidence) {
    Object.assign(this, { text, output, confidence, lower: lower ?? -Infinity, upper: upper ?? Infinity });
    this.ends = [this.lower, this.upper].filter(Number.isFinite);
  }

  // `predict` gives an output's prediction at the point.
  judge(point, predict) {
    const { valueAt } = predict(this.output);
    const from = this.lower > -Infinity ? firstScore(valueAt, value => value >= this.lower) : -Infinity,
      to = this.upper < Infinity ? firstScore(valueAt, value => value > this.upper) : Infinity;
    const chance = Math.max(normalCdf(to) - normalCdf(from), 0);
    return { isMet: chance >= this.confidence - chanceSlack, chance };
  }
}

// Limits on a weighted sum of the inputs.
class InputLimit {
  constructor(fields) {
    Object.assign(this, fields, { lower: fields.lower ?? -Infinity, upper: fields.upper ?? Infinity });

    // Almost every point misses an equality, so shading it would hide the rest.
    this.isUnshaded = this.lower === this.upper;
  }

  judge(point) {
    const terms = this.weights.map((weight, input) => weight * point[input]),
      sum = total(terms),
      slack = 1e-9 * total(terms.map(Math.abs));
    const isAbove = this.excludesLower ? sum > this.lower + slack : sum >= this.lower - slack,
      isBelow = this.excludesUpper ? sum < this.upper - slack : sum <= this.upper + slack;
    return { isMet: isAbove && isBelow };
  }
}

// A limit on an output that the page cannot predict.
class UncheckedLimit {
  constructor({ text }) {
    Object.assign(this, { text, isUnshaded: true });
  }

  judge() {
    return {};
  }
}

function readConstraints({ outputLimits, inputLimits, confidence }, outputs) {
  const onOutput = fields =>
    fields.output < 0 ? new UncheckedLimit(fields) : new OutputLimit(fields, outputs[fields.output], confidence);
  return [...outputLimits.map(onOutput), ...inputLimits.map(fields => new InputLimit(fields))];
}
