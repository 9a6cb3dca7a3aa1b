using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Surfaces;

/// <summary>
/// Foresees what finer tables would achieve. Each stretch of each axis gets knots in proportion to its need, and a
/// <em>fineness</em> multiplies them all. An error is taken to fall as a power of its cell's width.
/// </summary>
internal sealed class Refinement
{
    // At a design point with no noise, no number of knots is enough. Such a cell counts as if its share were this.
    private const double LargestShare = 1e6;

    // A cell grows by at most the inverse of this in one step, and is at most so many times as wide as its neighbour.
    private const double LeastNeed = 0.7, Grading = 1.6;

    // A point counts as served below this share of the limit, since the forecast is rough.
    private const double Served = 0.7;

    // The needs are taken from at most so many cells.
    private const int MostCells = 1 << 15;

    private readonly CheckedTable table;
    private readonly double order;
    private readonly int firstSmooth;

    // For each smooth axis, how many new cells each present one becomes at a fineness of one.
    private readonly double[][] needs;

    // For each point of the sample that has a cell, each smooth axis's share of the limit at that fineness.
    private readonly double[][] forecasts;

    public Refinement(CheckedTable table, double order)
    {
        (this.table, this.order) = (table, order);
        firstSmooth = table.Axes.Length - table.Region.SmoothAxes;
        needs = Needs();
        forecasts = [.. table.Sample.Where(point => point.Cell >= 0).Select(point =>
        {
            var shares = new double[needs.Length];
            table.Blame(point.Cell, point.Mse, shares);
            for (int axis = needs.Length - 1, rest = point.Cell; axis >= 0; rest /= needs[axis--].Length)
                shares[axis] /= Math.Pow(needs[axis][rest % needs[axis].Length], order);
            return shares;
        })];
    }

    public double Nodes(double fineness) =>
        table.Axes.Select((axis, i) => axis.IsDiscrete ? axis.Cells : Cells(i - firstSmooth, fineness) + 1)
            .Aggregate((a, b) => a * b);

    public double MissedShare(double fineness)
    {
        double[] falls = Falls(fineness);
        return 1 - forecasts.Count(shares => Vectors.Dot(shares, falls) <= Served) / (double)table.Sample.Length;
    }

    /// <summary>The median share of the limit that is foreseen at a fineness.</summary>
    public double TypicalShare(double fineness) => Median(forecasts.Select(shares => Vectors.Dot(shares, Falls(fineness))));

    /// <summary>The same in a table as it stands.</summary>
    public static double TypicalShare(CheckedTable table)
    {
        var shares = new double[table.Region.SmoothAxes];
        return Median(table.Sample.Where(point => point.Cell >= 0).Select(point =>
        {
            table.Blame(point.Cell, point.Mse, shares);
            return shares.Sum();
        }));
    }

    public double[][] Knots(double fineness) => [.. table.Axes.Select((axis, i) => axis.IsDiscrete
        ? axis.Knots
        : Divide(axis, needs[i - firstSmooth], (int)Cells(i - firstSmooth, fineness)))];

    private static double Median(IEnumerable<double> values) => Vectors.Quantile(values, 0.5);

    /// <summary>Cuts an axis into cells of equal need.</summary>
    private static double[] Divide(KnotAxis axis, double[] needs, int cells)
    {
        double[] knots = [.. Enumerable.Repeat(axis.Knots[^1], cells + 1)];
        double step = needs.Sum() / cells, before = 0;
        for (int knot = 0, cell = 0; knot < cells; knot++)
        {
            while (cell + 1 < needs.Length && before + needs[cell] <= knot * step)
                before += needs[cell++];
            knots[knot] = axis.Knots[cell] + axis.Width(cell) * (knot * step - before) / needs[cell];
        }
        return knots;
    }

    private double Cells(int smoothAxis, double fineness) =>
        Math.Max(Math.Round(fineness * needs[smoothAxis].Sum()), JobRegion.FewestKnots - 1);

    /// <summary>By how much each axis's errors fall from those of the forecasts.</summary>
    private double[] Falls(double fineness) =>
        [.. needs.Select((own, axis) => Math.Pow(own.Sum() / Cells(axis, fineness), order))];

    /// <summary>
    /// A stretch's need comes from the mean root of its cells' shares, which lies between the typical and the worst.
    /// </summary>
    private double[][] Needs()
    {
        KnotAxis[] axes = table.Axes[firstSmooth..];
        double[][] roots = Array.ConvertAll(axes, axis => new double[axis.Cells]);
        double[][] counts = Array.ConvertAll(axes, axis => new double[axis.Cells]);
        var shares = new double[axes.Length];
        foreach (int cell in PointBatch.Spread(Math.Min(table.Cells, MostCells), table.Cells).Select(cell => (int)cell))
        {
            table.Blame(cell, null, shares);
            for (int axis = axes.Length - 1, rest = cell; axis >= 0; rest /= axes[axis--].Cells)
            {
                roots[axis][rest % axes[axis].Cells] += Math.Sqrt(double.MinNumber(axes.Length * shares[axis], LargestShare));
                counts[axis][rest % axes[axis].Cells]++;
            }
        }
        double Need(double sum, double count) => Math.Max(Math.Pow(sum / Math.Max(count, 1), 2 / order), LeastNeed);
        return [.. axes.Select((axis, i) => Graded(axis, [.. roots[i].Zip(counts[i], Need)]))];
    }

    private static double[] Graded(KnotAxis axis, double[] needs)
    {
        double[] widths = [.. needs.Select((need, cell) => axis.Width(cell) / need)];
        for (int cell = 1; cell < widths.Length; cell++)
            widths[cell] = Math.Min(widths[cell], Grading * widths[cell - 1]);
        for (int cell = widths.Length - 2; cell >= 0; cell--)
            widths[cell] = Math.Min(widths[cell], Grading * widths[cell + 1]);
        return [.. widths.Select((width, cell) => axis.Width(cell) / width)];
    }
}
