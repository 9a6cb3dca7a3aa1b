// Contour lines by marching squares, and their labels.

// The pieces of one level's lines, each with two ends. `values` go by row, then by column. A cell with a NaN has none.
function contourPieces(xs, ys, values, level) {
  const pieces = [];
  for (let j = 0; j + 1 < ys.length; j++) {
    for (let i = 0; i + 1 < xs.length; i++) {
      const heights = [values[j][i], values[j][i + 1], values[j + 1][i + 1], values[j + 1][i]];
      if (!(Math.min(...heights) < level && Math.max(...heights) >= level)) continue;
      const corners = [[xs[i], ys[j]], [xs[i + 1], ys[j]], [xs[i + 1], ys[j + 1]], [xs[i], ys[j + 1]]];
      const crossings = corners.flatMap((from, side) => {
        const next = (side + 1) % 4,
          share = (level - heights[side]) / (heights[next] - heights[side]);
        const crosses = heights[side] < level !== heights[next] < level;
        return crosses ? [from.map((start, axis) => start + share * (corners[next][axis] - start))] : [];
      });

      // At a saddle, the middle of the cell says which corners are joined.
      if (crossings.length === 4 && total(heights) / 4 < level !== heights[0] < level) crossings.push(crossings.shift());
      for (let at = 0; at < crossings.length; at += 2) pieces.push(crossings.slice(at, at + 2));
    }
  }
  return pieces;
}

// Writes on a chart where no earlier label is.
class Labels {
  // A line is labelled again `apart` pixels from its other labels.
  constructor(chart, apart) {
    Object.assign(this, { chart, apart, taken: [] });
  }

  // Pixels between a label here and the nearest edge or label. It is negative where there is no room.
  clearance({ x, y, half }) {
    const { left, right, top, bottom } = this.chart,
      gaps = this.taken.map(other => Math.max(Math.abs(x - other.x) - half - other.half, Math.abs(y - other.y) - 16));
    return Math.min(x - half - left, right - half - x, y - 8 - top, bottom - 8 - y, ...gaps);
  }

  // At the roomiest of these places, and again at others that lie far away.
  add(text, places) {
    const { chart } = this,
      half = 3 + 3.1 * text.length;
    let spots = places.map(([x, y]) => ({ x: chart.x(x), y: chart.y(y), half }));
    while (spots.length) {
      const room = spots.map(spot => this.clearance(spot)),
        most = extent(room)[1],
        best = spots[room.indexOf(most)];
      if (!(most >= 0)) return;
      this.taken.push(best);
      chart.add("rect", { class: "label", x: best.x - half, y: best.y - 7, width: 2 * half, height: 14, rx: 3 });
      chart.add("text", { class: "label", x: best.x, y: best.y + 4 }, text);
      spots = spots.filter(({ x, y }) => Math.hypot(x - best.x, y - best.y) > this.apart);
    }
  }
}
