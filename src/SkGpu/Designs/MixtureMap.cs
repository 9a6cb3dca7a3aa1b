using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Designs;

/// <summary>
/// Maps a unit cube onto the fractions that have some total within their bounds, so that uniform points stay uniform.
/// Beyond their lower bounds the fractions share a fixed slack. Each in turn takes a quantile of its distribution given
/// the slack r that is left: its density at x is that of the later fractions' sum at r − x, were they independent and uniform.
/// </summary>
internal sealed class MixtureMap
{
    public const int MostFractions = 100;

    private const int Cells = 8192;
    private const double Rounding = 1e-12;

    private readonly InputRange[] ranges;
    private readonly double slack;
    private readonly bool isWhole;

    // The slack is measured down from the upper bounds where that makes it smaller. This keeps the tables
    // in their lower tails, where they are precise.
    private readonly bool fromUpper;

    // The fractions that can vary, widest last, so that every table is at least that wide and spans many cells.
    private readonly int[] order;

    // For each but the last of those: a multiple of the distribution function of the later ones' sum, on [0, slack].
    private readonly double[][] laterSums;

    public MixtureMap(InputRange[] ranges, double total = 1)
    {
        Check(ranges, total);
        this.ranges = ranges;
        isWhole = ranges.All(range => range.IsInteger) && double.IsInteger(total);
        double above = total - ranges.Sum(range => range.Lower), below = ranges.Sum(range => range.Upper) - total;
        fromUpper = below < above;
        slack = Math.Min(above, below);
        bool canVary = slack > Rounding * total;
        order = [.. Enumerable.Range(0, ranges.Length).Where(i => canVary && ranges[i].Width > 0).OrderBy(Width)];

        laterSums = new double[Math.Max(order.Length - 1, 0)][];
        double[] table = [.. Enumerable.Repeat(1.0, Cells + 1)];
        for (int step = Dimensions - 1; step >= 0; step--)
            table = laterSums[step] = AddUniform(table, Width(order[step + 1]) / slack * Cells);
    }

    /// <summary>The cube's dimensions: one fewer than the fractions that can vary.</summary>
    public int Dimensions => laterSums.Length;

    public double[] FromUnit(ReadOnlySpan<double> unit)
    {
        double[] fractions = Array.ConvertAll(ranges, range => fromUpper ? range.Upper : range.Lower);
        double left = slack, laterWidth = order.Sum(Width);
        for (int step = 0; step < order.Length; step++)
        {
            int i = order[step];
            laterWidth -= Width(i);
            double share = left;
            if (step < Dimensions)
            {
                double most = Math.Min(Width(i), left), least = Math.Clamp(left - laterWidth, 0, most), cell = slack / Cells;
                double top = ValueAt(laterSums[step], (left - least) / cell);
                double bottom = ValueAt(laterSums[step], (left - most) / cell);
                share = Math.Clamp(left - cell * PositionOf(laterSums[step], top - unit[step] * (top - bottom)), least, most);
            }
            share = isWhole ? Math.Round(share) : share;
            left -= share;
            fractions[i] = Math.Clamp(fractions[i] + (fromUpper ? -share : share), ranges[i].Lower, ranges[i].Upper);
        }
        return fractions;
    }

    public static void Check(InputRange[] ranges, double total)
    {
        if (ranges.Length is < 2 or > MostFractions)
            throw new BadInputException($"A mixture takes from 2 to {MostFractions} fractions, and there are {ranges.Length}.");
        double lowest = ranges.Sum(range => range.Lower), highest = ranges.Sum(range => range.Upper);
        if (lowest > total * (1 + Rounding) || highest < total * (1 - Rounding))
        {
            throw new BadInputException(Invariant($"The fractions of the mixture must sum to {total}, ") +
                $"and their bounds allow sums from {Readable.Number(lowest, 12)} to {Readable.Number(highest, 12)}.");
        }
    }

    /// <summary>
    /// Convolves a tabulated distribution function with a uniform density this many cells wide, and rescales it.
    /// </summary>
    private static double[] AddUniform(double[] table, double width)
    {
        double[] areas = new double[Cells + 1], result = new double[Cells + 1];
        for (int end = 1; end <= Cells; end++)
        {
            areas[end] = areas[end - 1] + (table[end - 1] + table[end]) / 2;
            int whole = (int)Math.Min(width, end);
            double part = Math.Min(width, end) - whole;
            result[end] = areas[end] - areas[end - whole] + part * ValueAt(table, end - whole - part / 2);

            // Rounding must not break the order that the search relies on.
            result[end] = Math.Max(result[end], result[end - 1]);
        }
        return Array.ConvertAll(result, value => value / result[Cells]);
    }

    private static double ValueAt(double[] table, double position)
    {
        int cell = Math.Min((int)position, Cells - 1);
        return table[cell] + (position - cell) * (table[cell + 1] - table[cell]);
    }

    private static double PositionOf(double[] table, double value)
    {
        int found = Array.BinarySearch(table, value);
        if (found >= 0)
            return found;
        int cell = Math.Clamp(~found - 1, 0, Cells - 1);
        double rise = table[cell + 1] - table[cell];
        return rise > 0 ? cell + (value - table[cell]) / rise : cell;
    }

    private double Width(int fraction) => ranges[fraction].Width;
}
