// Kriging's mean and MSE from the weights that the library wrote. It follows PredictionModel.
// CorrelationScript writes `correlations`: for each model, a function of the scaled distance in one input.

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

class Predictor {
  constructor(model) {
    Object.assign(this, model);
    for (const name of ["design", "weights", "whitening"]) this[name] = readDoubles(model[name]);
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
    return this.count * (this.inputs.length + 1) + (withMse || this.logResponse ? this.whitening.length : 0) + 200;
  }

  // With a quantile, the result has the MSE and an interval as well as the mean.
  predict(point, quantile) {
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
    if (!quantile && !this.logResponse) return { mean };

    const mse = this.variance * Math.max(this.unexplained(), 0),
      reach = quantile * Math.sqrt(mse);
    if (!this.logResponse) return { mean, mse, lower: mean - reach, upper: mean + reach };
    const level = Math.exp(mean + mse / 2);
    return { mean: level, mse: level * level * Math.expm1(mse), lower: Math.exp(mean - reach), upper: Math.exp(mean + reach) };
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
