using static SkGpu.Numerics.Vectors;

namespace SkGpu.Tables;

/// <summary>How well some columns account for another.</summary>
/// <param name="Share">The share of its variance, adjusted for the number of terms.</param>
/// <param name="Score">The F statistic as a standard normal score: 3.1 is a chance of one in a thousand.</param>
internal readonly record struct Evidence(double Share, double Score)
{
    public bool IsClear => Score > 3.1;

    public bool IsLikely => Score > 2;
}

/// <summary>
/// Small statistical tests of whether one column follows others. Callers pass ranks, which outliers cannot sway.
/// </summary>
internal static class Dependence
{
    /// <summary>A regression on more columns than this gives no evidence.</summary>
    public const int MostTerms = 60;

    private const int MostRows = 400, LeastRows = 8, LeastStrata = 12;

    /// <summary>Ranks scaled into −1 to 1. Ties share theirs, and what is no number gets the middle.</summary>
    public static double[] Ranks(double[] values)
    {
        int[] order = [.. Enumerable.Range(0, values.Length).Where(row => double.IsFinite(values[row]))];
        Array.Sort(Array.ConvertAll(order, row => values[row]), order);
        double[] ranks = new double[values.Length];
        for (int from = 0, to = 0; from < order.Length; from = to)
        {
            while (to < order.Length && values[order[to]] == values[order[from]])
                to++;
            for (int i = from; i < to; i++)
                ranks[order[i]] = (from + to) / (double)order.Length - 1;
        }
        return ranks;
    }

    /// <summary>A one-way analysis of variance.</summary>
    public static Evidence OnGroups(double[] values, Grouping groups) =>
        Compare(SumOfSquares(Centre(values)), SumOfSquares(WithinGroups(values, groups)), values.Length, groups.Count - 1);

    /// <summary>A regression on the columns, and on their squares and products as far as the rows allow.</summary>
    public static Evidence OnColumns(double[] values, IReadOnlyList<double[]> columns, bool isLinear = false)
    {
        double[] thinned = Thin(values);
        (double[] residuals, int terms) = Regress(thinned, [.. columns.Take(MostTerms + 1).Select(Thin)], isLinear);
        return Compare(SumOfSquares(Centre(thinned)), SumOfSquares(residuals), thinned.Length, terms);
    }

    public static double[] Residuals(double[] values, IReadOnlyList<double[]> columns) =>
        Regress(values, columns, isLinear: values.Length is < 30 or > 25 * MostRows).Residuals;

    public static double[] WithinGroups(double[] values, Grouping groups)
    {
        double[] means = GroupMeans(values, groups);
        return [.. values.Select((value, row) => value - means[groups[row]])];
    }

    public static double[] GroupMeans(double[] values, Grouping groups)
    {
        double[] means = new double[groups.Count];
        for (int row = 0; row < values.Length; row++)
            means[groups[row]] += values[row] / groups.Sizes[groups[row]];
        return means;
    }

    /// <summary>Whether the values drift or wave along a column, by a trend or by the likeness of neighbours.</summary>
    public static bool Follows(double[] values, double[] column)
    {
        double[] ordered = Centre([.. Enumerable.Range(0, values.Length).OrderBy(row => column[row]).Select(row => values[row])]);
        double serial = ordered.Zip(ordered.Skip(1), (a, b) => a * b).Sum() / SumOfSquares(ordered);
        return OnColumns(values, [column]).Score > 2.3 || serial * Math.Sqrt(values.Length) > 2.5;
    }

    /// <summary>Whether a column could be drawn evenly from a range, on a plain or a log scale, by Kolmogorov's test.</summary>
    public static bool LooksUniform(FrameColumn column)
    {
        double[] levels = column.SortedLevels;
        bool Passes(Func<double, double> scale)
        {
            double low = scale(levels[0]), range = scale(levels[^1]) - low, margin = range / (levels.Length - 1) / 2;
            double distance = Enumerable.Range(0, column.Count).Where(row => column[row].IsNumber).Max(row =>
                Math.Abs((scale(column.Number(row)) - low + margin) / (range + 2 * margin) - (column.Ranks[row] + 1) / 2));
            return distance * Math.Sqrt(column.Count) < 1.36;
        }
        return levels.Length > 1
            && (Passes(value => value) || (levels[0] > 0 && levels[^1] > 50 * levels[0] && Passes(Math.Log)));
    }

    /// <summary>Whether each of as many equal bins as there are rows has one value, as in a Latin hypercube.</summary>
    public static bool IsStratified(FrameColumn column)
    {
        static bool FillBins(double[] levels)
        {
            double[] places = Centre([.. levels.Select((_, place) => (double)place)]), offsets = Centre(levels);
            double bin = Dot(offsets, places) / SumOfSquares(places);
            RemoveComponent(offsets, places);
            return offsets.Max() - offsets.Min() <= 1.25 * bin;
        }
        return column.Levels.IsUnique && column.SortedLevels is { Length: >= LeastStrata } levels
            && (FillBins(levels) || (levels[0] > 0 && FillBins(Array.ConvertAll(levels, Math.Log))));
    }

    /// <summary>Whether the levels are equal steps apart, or equal ratios, as far as rounding lets one tell.</summary>
    public static bool IsEvenlySpaced(FrameColumn column)
    {
        static bool AreEven(double[] levels)
        {
            double step = (levels[^1] - levels[0]) / (levels.Length - 1);
            return levels.Zip(levels.Skip(1), (a, b) => Math.Abs(b - a - step)).Max() <= 0.02 * step;
        }
        return column.SortedLevels is { Length: > 2 } levels
            && (AreEven(levels) || (levels[0] > 0 && AreEven(Array.ConvertAll(levels, Math.Log))));
    }

    /// <summary>Paulson's approximation turns the F statistic into a normal score.</summary>
    private static Evidence Compare(double total, double left, int rows, int terms)
    {
        int freedom = rows - terms - 1;
        if (terms < 1 || freedom < 3 || rows < LeastRows || !(total > 1e-20))
            return default;
        double unexplained = Math.Max(left, 1e-15 * total) / freedom;
        double root = Math.Cbrt(Math.Max(total - left, 0) / terms / unexplained);
        double above = 2.0 / (9 * terms), below = 2.0 / (9 * freedom);
        double score = ((1 - below) * root - (1 - above)) / Math.Sqrt(above + below * root * root);
        return new(1 - unexplained * (rows - 1) / total, score);
    }

    /// <summary>Least squares by Gram–Schmidt, which passes over terms that add nothing.</summary>
    private static (double[] Residuals, int Terms) Regress(double[] values, IReadOnlyList<double[]> columns, bool isLinear)
    {
        double[] residuals = Centre(values);
        List<double[]> basis = [];
        foreach (double[] term in Terms(columns, Math.Min(values.Length / 3, MostTerms), isLinear))
        {
            double[] direction = Centre(term);
            double size = SumOfSquares(direction);
            basis.ForEach(earlier => RemoveComponent(direction, earlier));
            if (!(SumOfSquares(direction) > 1e-12 * size))
                continue;
            basis.Add(direction);
            RemoveComponent(residuals, direction);
        }
        return (residuals, basis.Count);
    }

    private static IEnumerable<double[]> Terms(IReadOnlyList<double[]> columns, int room, bool isLinear)
    {
        int count = columns.Count;
        for (int i = 0; i < count && count <= room; i++)
        {
            yield return columns[i];
            if (isLinear || 2 * count > room)
                continue;
            bool hasRoomForProducts = count * (count + 3) / 2 <= room;
            for (int j = hasRoomForProducts ? 0 : i; j <= i; j++)
                yield return [.. columns[i].Zip(columns[j], (a, b) => a * b)];
        }
    }

    private static void RemoveComponent(double[] values, double[] direction) =>
        AddScaled(values, -Dot(values, direction) / Dot(direction, direction), direction);

    /// <summary>Steps of the golden ratio spread the chosen rows evenly, and fall in with no period of the design.</summary>
    private static double[] Thin(double[] values) => values.Length <= 2 * MostRows ? values
        : [.. Enumerable.Range(0, MostRows).Select(i => values[(int)(i * 0.6180339887498949 % 1 * values.Length)])];

    private static double[] Centre(double[] values)
    {
        double mean = values.Sum() / values.Length;
        return Array.ConvertAll(values, value => value - mean);
    }

    private static double SumOfSquares(double[] values) => Dot(values, values);
}
