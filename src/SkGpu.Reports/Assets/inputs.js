// The kinds of input, and the region that they span.

// A value's place is where it stands on an axis: itself, its power of ten, or its level's rank.
class Input {
  // `choices` are a list's values or a category's indices, and `names` are what a person calls them.
  constructor(fields) {
    Object.assign(this, fields);
    this.count = this.choices.length || (this.isInteger ? this.upper - this.lower + 1 : Infinity);
    this.varies = this.upper > this.lower;
  }

  place(value) {
    return this.isCategory ? this.choices.indexOf(value) : this.isLog ? Math.log10(value) : value;
  }

  // The allowed value nearest to a place. It is rounded to what its box shows, so that the page's numbers can be reproduced.
  valueAt(place) {
    if (this.isCategory) return this.choices[clamp(Math.round(place), 0, this.count - 1)];
    const value = this.isLog ? 10 ** place : place;
    return clamp(this.allowed(this.count < Infinity ? value : Number(this.show(value, 1e-3))), this.lower, this.upper);
  }

  allowed(value) {
    return this.choices.length ? this.choices[nearest(this.choices, value)] : this.isInteger ? Math.round(value) : value;
  }

  // With the digits that resolve this share of the range.
  show(value, share) {
    const width = this.upper - this.lower;
    return format(value, share * (this.isLog ? Math.min(width, 10 * value) : width));
  }

  // Up to this many values from bound to bound, evenly spaced on the axis. A category has all its levels.
  levels(most) {
    if (this.choices.length) return this.choices;
    if (this.count <= most) return sequence(this.count, i => this.lower + i);
    const [from, to] = [this.place(this.lower), this.place(this.upper)];
    const places = sequence(most, i => from + ((to - from) * i) / (most - 1));
    return [...new Set(places.map(place => this.allowed(this.isLog ? 10 ** place : place)))];
  }

  axis(range = padded([this.place(this.lower), this.place(this.upper)], 0.02)) {
    if (this.isCategory) {
      const levels = this.names.map((text, place) => ({ place, text }));
      return { range: [-0.5, this.count - 0.5], ticks: () => levels, hasNames: true };
    }
    if (this.choices.length && !this.isLog) return { range, ticks: count => listedTicks(this.choices, range, count) };
    return { range, ticks: count => (this.isLog ? logTicks(range, count) : ticks(range, count, this.isInteger)) };
  }

  // As a share of the data's range. Levels are 1 apart.
  gap(one, other) {
    if (one === other || this.isCategory) return Number(one !== other);
    return Math.abs(this.place(one) - this.place(other)) / (this.place(this.data[1]) - this.place(this.data[0]) || 1);
  }

  isBeyondData(value) {
    if (this.isCategory) return false;
    const [from, to] = padded([this.place(this.data[0]), this.place(this.data[1])], 0.02);
    return this.place(value) < from || this.place(value) > to;
  }
}

class Region {
  // `fractions` are the inputs that sum to `whole`.
  constructor({ inputs, fractions, whole, onSlice }) {
    Object.assign(this, { inputs: inputs.map(fields => new Input(fields)), fractions, whole, onSlice });
    this.varying = this.inputs.flatMap((input, i) => (input.varies ? [i] : []));
  }

  // The point with these inputs moved. The other fractions of a mixture keep their proportions and share the rest.
  move(start, axes, values) {
    const point = [...start],
      sum = inputs => total(inputs.map(input => point[input]));
    axes.forEach((input, axis) => (point[input] = values[axis]));
    const moved = this.fractions.filter(input => axes.includes(input)),
      others = this.fractions.filter(input => !axes.includes(input));
    const rest = this.whole - sum(moved),
      share = sum(others);
    for (const input of moved.length ? others : [])
      point[input] = share > 0 ? (point[input] * rest) / share : rest / others.length;
    return point;
  }

  // Whether the model can be asked about it: a mixture has its total, and a log scale a positive value.
  admits(point) {
    const parts = this.fractions.map(input => point[input] / this.whole);
    const isMixture = !parts.length || (Math.min(...parts) >= -1e-9 && Math.abs(total(parts) - 1) < 0.011);
    return isMixture && this.inputs.every((input, i) => Number.isFinite(point[i]) && (point[i] > 0 || !input.isLog));
  }

  // The runs on the line or plane along these axes through a point, and the nearest quarter of the others.
  nearby(runs, through, axes) {
    const measured = run => {
      const shadow = this.move(through, axes, axes.map(input => run.point[input])),
        gaps = this.inputs.map((input, i) => input.gap(shadow[i], run.point[i]));
      return { ...run, gap: Math.max(...gaps), sum: total(gaps) };
    };
    const sorted = runs.map(measured).sort((a, b) => a.gap - b.gap || a.sum - b.sum);
    return {
      on: sorted.filter(({ gap }) => gap <= this.onSlice),
      off: sorted.filter(({ gap }) => !(gap <= this.onSlice)).slice(0, Math.ceil(runs.length / 4)),
    };
  }
}
