// Numbers as a person reads them, and round values for axes. `format` follows Readable.Resolving.

const clamp = (value, lower, upper) => Math.min(Math.max(value, lower), upper);
const total = values => values.reduce((sum, value) => sum + value, 0);
const sequence = (length, at) => Array.from({ length }, (_, i) => at(i));
const extent = values =>
  values.reduce(
    ([from, to], value) => (Number.isFinite(value) ? [Math.min(from, value), Math.max(to, value)] : [from, to]),
    [Infinity, -Infinity],
  );

// The index of the value that lies nearest.
const nearest = (values, wanted) =>
  values.reduce((best, value, i) => (Math.abs(value - wanted) < Math.abs(values[best] - wanted) ? i : best), 0);

// Four digits, or as many as tell apart values that differ by the step. Only a huge or tiny number has an exponent.
function format(value, step = Infinity) {
  if (value === 0 || !Number.isFinite(value)) return String(value);
  const digits = clamp(Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step) + 1e-9) + 1, 4, 15);
  const [mantissa, power] = value.toExponential(digits - 1).split("e").map(Number);
  if (power < -4 || power > Math.max(8, digits - 1)) return `${mantissa}e${power}`;
  return String(Number(value.toFixed(Math.max(digits - 1 - power, 0))));
}

// The best setting often lies just on a limit, which rounding in the page must not move it across.
const chanceSlack = 1e-6;

// Rounded down, so that it never seems certain, or enough where it is not. It follows Words.Chance.
function formatChance(chance) {
  return chance > 0.999 ? "over 99.9%" : chance < 0.001 ? "under 0.1%" : `${Math.floor(1000 * (chance + chanceSlack)) / 10}%`;
}

// The range with a share to spare at each end; some room around a single value.
function padded([from, to], margin) {
  const size = Math.max(Math.abs(from), Math.abs(to)),
    spare = to - from > 1e-12 * size ? margin * (to - from) : 0.1 * size || 1;
  return [from - spare, to + spare];
}

function ticks([from, to], count, isInteger) {
  const rough = (to - from) / count,
    unit = 10 ** Math.floor(Math.log10(rough)),
    ratio = rough / unit;
  const step = Math.max(unit * (ratio < 1.5 ? 1 : ratio < 3.3 ? 2 : ratio < 7 ? 5 : 10), isInteger ? 1 : 0);
  const first = Math.ceil(from / step - 1e-9),
    length = Math.floor(to / step + 1e-9) - first + 1;
  return sequence(length || 0, i => ({ place: (first + i) * step, text: format((first + i) * step, step) }));
}

// The range and the places are powers of ten.
function logTicks([from, to], count) {
  if (to - from < 1) return ticks([10 ** from, 10 ** to], count).map(({ place, text }) => ({ place: Math.log10(place), text }));
  const powers =
    to - from >= count / 2 + 0.5
      ? ticks([from, to], count, true).map(tick => tick.place)
      : sequence(Math.ceil(to - from) + 1, i => Math.floor(from) + i).flatMap(power => [power, power + Math.log10(3)]);
  return powers.filter(place => place >= from && place <= to).map(place => ({ place, text: format(10 ** place) }));
}

// A list's own values, but none whose label would crowd the one before it.
function listedTicks(values, [from, to], count) {
  const kept = [values[0]];
  for (const value of values) if (value - kept.at(-1) >= (0.4 * (to - from)) / count) kept.push(value);
  return kept.map(place => ({ place, text: format(place) }));
}

const linearAxis = range => ({ range, ticks: count => ticks(range, count) });
