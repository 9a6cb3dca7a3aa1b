// Kriging's mean and MSE from the weights that the library wrote. It follows InputCoding, PredictionModel, MemberLink,
// AveragedSurface and ResponseRange.
// CorrelationScript writes `correlations`: for each member, a function of the scaled distance in one input.

function readDoubles(base64) {
  const text = atob(base64),
    bytes = new DataView(new ArrayBuffer(text.length));
  for (let i = 0; i < text.length; i++) bytes.setUint8(i, text.charCodeAt(i));
  return new Float64Array(text.length / 8).map((_, i) => bytes.getFloat64(8 * i, true));
}

// Outside [0, 1] the warp goes on as a straight line.
function warp(u, bend) {
  if (bend === 0) return u;
  const inside = Math.min(Math.max(u, 0), 1),
    rise = Math.expm1(bend),
    blend = 1 - inside + Math.exp(bend) * inside;
  return ((Math.abs(bend) < 1 ? Math.log1p(rise * inside) : Math.log(blend)) + ((u - inside) * rise) / blend) / bend;
}

const softplus = latent => Math.max(latent, 0) + Math.log1p(Math.exp(-Math.abs(latent))),
  logistic = latent => 1 / (1 + Math.exp(-latent));

// The mean and variance of a function of a normal variable. Differences from the middle keep a small variance's digits.
function moments(shape, latent, variance, { nodes, weights }) {
  const middle = shape(latent),
    deviation = Math.sqrt(variance);
  let sum = 0,
    squares = 0;
  for (let i = 0; i < nodes.length; i++) {
    const difference = shape(latent + nodes[i] * deviation) - middle;
    sum += weights[i] * difference;
    squares += weights[i] * difference * difference;
  }
  return { mean: middle + sum, variance: Math.max(squares - sum * sum, 0) };
}

// One Gaussian surface, seen through its link.
class Member {
  constructor(member, design, linking) {
    Object.assign(this, member, { linking, isLinear: member.link.kind === "identity" });
    this.design = Float64Array.from([...design, ...readDoubles(member.virtualPoints)]);
    for (const name of ["weights", "whitening"]) this[name] = readDoubles(member[name]);
    this.count = this.design.length / this.inputs.length;
    this.scaled = this.design.map((value, at) => this.place(value, at % this.inputs.length));
    this.known = this.inputs.map(() => new Map());
    this.features = new Float64Array(this.weights.length);
  }

  unit(value, input) {
    return (value - this.inputs[input].lower) / this.inputs[input].width;
  }

  place(value, input) {
    return this.inputs[input].scale * warp(this.unit(value, input), this.inputs[input].bend);
  }

  // One input's correlations with the design points. Slices and maps use the same values again and again.
  factors(value, input) {
    const known = this.known[input];
    if (!known.has(value)) {
      if (known.size > 1024) known.clear();
      const place = this.place(value, input),
        correlation = correlations[this.correlation],
        factors = new Float64Array(this.count);
      for (let i = 0; i < this.count; i++) factors[i] = correlation(place - this.scaled[i * this.inputs.length + input]);
      known.set(value, factors);
    }
    return known.get(value);
  }

  // Operations for each prediction.
  cost(withMse) {
    const overhead = this.isLinear ? 200 : 1000;
    return this.count * (this.inputs.length + 1) + (withMse || !this.isLinear ? this.whitening.length : 0) + overhead;
  }

  // An MSE that is neither wanted nor needed is zero.
  predict(point, withMse) {
    const { count, features, weights } = this;
    features.fill(1);
    point.forEach((value, input) => {
      const factors = this.factors(value, input);
      for (let i = 0; i < count; i++) features[i] *= factors[i];
    });
    this.terms.forEach((term, at) => {
      for (const input of term.factors)
        features[count + at] *= this.inputs[input].varies ? 2 * this.unit(point[input], input) - 1 : 0;
    });
    let sum = 0;
    for (let i = 0; i < features.length; i++) sum += weights[i] * features[i];
    const mean = this.offset + sum;
    const mse = withMse || !this.isLinear ? this.variance * Math.max(this.unexplained(), 0) : 0;
    return this.isLinear ? { mean, mse } : this.throughLink(mean, mse);
  }

  throughLink(latent, variance) {
    const { linking } = this,
      { kind, origin, size } = this.link,
      shape = kind === "logit" ? logistic : softplus;
    const whole = moments(shape, latent, variance, linking),
      capped = variance > linking.largestVariance ? moments(shape, latent, linking.largestVariance, linking) : whole;
    return { mean: origin + size * capped.mean, mse: linking.widening * size * size * whole.variance };
  }

  // The design points' rows lower the variance, and the trend's raise it.
  unexplained() {
    const { count, features, whitening } = this;
    let share = 1;
    for (let row = 0, at = 0; row < features.length; at += ++row) {
      let even = 0,
        odd = 0,
        i = 0;
      for (; i < row; i += 2) {
        even += whitening[at + i] * features[i];
        odd += whitening[at + i + 1] * features[i + 1];
      }
      const sum = even + odd + (i === row ? whitening[at + i] * features[i] : 0);
      share += row < count ? -sum * sum : sum * sum;
    }
    return share;
  }
}

// The mixture of the members, on the response's scale and within its range.
class Predictor {
  constructor({ coding, design, members, linking, range, logResponse }) {
    Object.assign(this, { coding, logResponse });
    const coordinates = readDoubles(design);
    this.members = members.map(member => new Member(member, coordinates, linking));
    this.skewedAt = range.skewedAt;
    this.limits = [range.lower ?? -Infinity, range.upper ?? Infinity];
  }

  hold(response) {
    return Math.min(Math.max(response, this.limits[0]), this.limits[1]);
  }

  cost(withMse) {
    return this.members.reduce((sum, member) => sum + member.cost(withMse || this.logResponse), 0);
  }

  // The coordinates that the members see: an input itself, its logarithm, or whether it is at one of some levels.
  encode(point) {
    return this.coding.map(({ input, isLog, levels }) =>
      levels ? Number(levels.includes(point[input])) : isLog ? Math.log(point[input]) : point[input],
    );
  }

  mean(point) {
    return this.logResponse ? this.predict(point).mean : this.mix(this.encode(point), false).mean;
  }

  // `valueAt` gives the response that lies so many standard deviations above the middle, and so intervals and probabilities.
  predict(point) {
    const { mean, mse } = this.mix(this.encode(point), true),
      error = Math.sqrt(mse);
    if (!this.logResponse) return { mean, mse, valueAt: this.errorShape(mean, error) };
    const level = Math.exp(mean + mse / 2);
    return { mean: level, mse: level * level * Math.expm1(mse), valueAt: score => Math.exp(mean + score * error) };
  }

  mix(point, withMse) {
    let mean = 0,
      mse = 0,
      total = 0;
    for (const member of this.members) {
      total += member.share;
      const own = member.predict(point, withMse),
        share = member.share / total,
        shift = own.mean - mean;
      mse = (1 - share) * (mse + share * shift * shift) + share * own.mse;
      mean += share * shift;
    }
    return { mean: this.hold(mean), mse };
  }

  // If skewed, the distance to the nearer bound is taken as gamma, by the cube root of Wilson and Hilferty.
  errorShape(mean, error) {
    const gaps = this.skewedAt.map(({ value, inward }) => inward * (mean - value)),
      gap = Math.min(...gaps);
    if (!gaps.length || !(gap > 0)) return score => this.hold(mean + score * error);
    const { value, inward } = this.skewedAt[gaps.indexOf(gap)];
    return score => {
      const spread = Math.min(error / (3 * gap), Math.abs(score) / 2);
      return this.hold(value + inward * gap * Math.max(1 - spread * spread + inward * score * spread, 0) ** 3);
    };
  }
}
