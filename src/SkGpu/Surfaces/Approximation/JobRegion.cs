using SkGpu.Data;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Surfaces;

/// <summary>The values that one input takes in a job: a few levels, or else any within a range.</summary>
internal sealed record InputSpan(double Lower, double Upper, double[]? Levels)
{
    private const int MostLevels = 16;

    // A sample falls short of its range by about this share, and a stray value may lie this many widths beyond the rest.
    private const double Margin = 0.006, Stray = 0.25;

    /// <param name="values">All of them, or a sample.</param>
    /// <param name="isSample">Whether others may lie a little beyond.</param>
    public static InputSpan Of(double[] values, bool isSample)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        if (sorted.Distinct().Take(MostLevels + 1).ToArray() is { Length: <= MostLevels } levels)
            return new(sorted[0], sorted[^1], levels);
        if (!isSample)
            return new(sorted[0], sorted[^1], null);
        (double low, double high) = (sorted[sorted.Length / 100], sorted[^(sorted.Length / 100 + 1)]);
        (low, high) = (Math.Max(sorted[0], low - Stray * (high - low)), Math.Min(sorted[^1], high + Stray * (high - low)));
        return new(low - Margin * (high - low), high + Margin * (high - low), null);
    }

    /// <summary>
    /// This span, or a wider one if later points have left it. A job that moves, as a sorted file does, is likely to go on: so
    /// the new span takes in the data's range, and beyond that it doubles.
    /// </summary>
    public InputSpan Holding(InputSpan later, InputBox box, int input)
    {
        double slack = Levels is null ? 2 * Margin * (Upper - Lower) : 0, width = Upper - Lower;
        double[]? levels = Levels is null || later.Levels is null ? null : [.. Levels.Union(later.Levels).Order()];
        if (levels?.Length <= MostLevels)
            return levels.Length == Levels!.Length ? this : new(levels[0], levels[^1], levels);
        if (box.Kinds[input].Form == InputForm.Category && Levels?.Length == box.Kinds[input].Levels.Count)
            return this;
        if (Levels is null && later.Lower >= Lower - slack && later.Upper <= Upper + slack)
            return this;
        (double lower, double upper) = (Math.Min(Lower, box.Lower[input]), Math.Max(Upper, box.Upper[input]));
        lower = later.Lower < lower - slack ? later.Lower - width : lower;
        upper = later.Upper > upper + slack ? later.Upper + width : upper;
        return new(lower, upper, null);
    }

    /// <summary>Nothing lies between a category's levels, or at zero on a log scale.</summary>
    public InputSpan Within(InputKind kind, double least) =>
        Levels is null && kind.Form == InputForm.Category ? new(0, kind.Levels.Count - 1, [.. kind.Values])
        : Levels is null && kind.IsLog && Lower <= 0 ? this with { Lower = least / 2 }
        : this;

    public double Nearest(double value) => Levels?.MinBy(level => Math.Abs(level - value)) ?? Math.Clamp(value, Lower, Upper);
}

/// <summary>
/// Where a job's points lie, with exact values at a sample of them and at the places nearest to the design points.
/// </summary>
internal sealed class JobRegion
{
    public const int SampleSize = 1024;

    // The first table has so many knots on each smooth axis: the fewest that show the next term twice.
    public const int FewestKnots = KnotAxis.Order + 2;

    // Its knots lie this far from even steps toward Chebyshev's, which tame a polynomial at the ends.
    private const double Crowding = 0.6;

    private readonly ExactSurface exact;
    private readonly double[] sample;
    private (double[] Points, double[] Pairs)? probes;

    public JobRegion(ExactSurface exact, InputSpan[] spans, double[] sample)
    {
        (this.exact, Spans, this.sample) = (exact, spans, sample);
        Inputs = [.. Enumerable.Range(0, spans.Length).OrderBy(input => spans[input].Levels is null)];
    }

    public InputSpan[] Spans { get; }

    /// <summary>The input of each of a table's axes. The discrete ones come first.</summary>
    public int[] Inputs { get; }

    public int SmoothAxes => Spans.Count(span => span.Levels is null);

    public int SampleCount => sample.Length / Spans.Length;

    /// <summary>The knots of the first table.</summary>
    public double[][] FirstKnots => Array.ConvertAll(Inputs, input => Spans[input].Levels ?? Crowded(Spans[input]));

    /// <summary>The region of a batch, and of its whole grid if it has one. It holds the region before it.</summary>
    public static JobRegion Of(ExactSurface exact, PointBatch batch, JobRegion? before)
    {
        PointBatch whole = batch.Grid is null ? batch : new(batch.Grid, 0, 0);
        double[] sample = whole.Pick(PointBatch.Spread(SampleSize, batch.Grid?.Count ?? batch.Count));
        double[][] columns = [.. Vectors.Transpose(sample, exact.Inputs).Chunk(SampleSize)];
        var spans = new InputSpan[exact.Inputs];
        for (int input = 0; input < spans.Length; input++)
        {
            double[] values = batch.Grid is { } grid ? grid.Axes[Array.IndexOf(grid.Inputs, input)] : columns[input];
            var own = InputSpan.Of(values, isSample: batch.Grid is null);
            InputSpan span = before?.Spans[input].Holding(own, exact.Box, input) ?? own;
            spans[input] = span == before?.Spans[input] ? span : span.Within(exact.Box.Kinds[input], values.Min());
        }
        return before is not null && spans.SequenceEqual(before.Spans) ? before : new(exact, spans, sample);
    }

    /// <summary>The sample comes first.</summary>
    public (double[] Points, double[] Pairs) Probes(RunContext context)
    {
        if (probes is null)
        {
            double[] points = [.. sample, .. exact.DesignPoints.Select((value, at) => Spans[at % Spans.Length].Nearest(value))];
            probes = (points, exact.Pairs(new(points, Spans.Length), context));
        }
        return probes.Value;
    }

    private static double[] Crowded(InputSpan span) => [.. Enumerable.Range(0, FewestKnots).Select(knot =>
    {
        double even = knot / (FewestKnots - 1.0);
        return double.Lerp(span.Lower, span.Upper, double.Lerp(even, (1 - double.CosPi(even)) / 2, Crowding));
    })];
}
