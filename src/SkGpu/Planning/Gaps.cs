using SkGpu.Data;

namespace SkGpu.Planning;

/// <summary>
/// Candidates for the resampled criteria. Their variance is largest right beside a noisy design point, so Kleijnen offers them
/// only points that fill the space: with one input, those halfway between neighbours.
/// </summary>
internal static class Gaps
{
    /// <summary>For each design point, the farthest of the points that are nearer to it than to any other.</summary>
    /// <param name="design">The design points.</param>
    /// <param name="points">None is a design point.</param>
    /// <param name="ranges">Distances are in shares of these.</param>
    /// <param name="context">For its cancellation.</param>
    public static double[][] Find(IReadOnlyList<double[]> design, IEnumerable<double[]> points,
        IReadOnlyList<InputRange> ranges, RunContext context)
    {
        var neighbours = new Neighbours(ranges);
        var farthest = new (double[]? Point, double Distance)[design.Count];
        foreach (double[] point in points)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            (int owner, double nearest) = neighbours.Nearest(point, design);
            if (nearest >= farthest[owner].Distance)
                farthest[owner] = (point, nearest);
        }

        // Neighbours find the same gap from its two sides.
        var gaps = new List<double[]>();
        foreach ((double[]? point, double distance) in farthest.OrderByDescending(gap => gap.Distance))
        {
            if (point is not null && neighbours.Nearest(point, gaps).Distance > distance / 4)
                gaps.Add(point);
        }
        return [.. gaps.Order<double[]>(InputsComparer.Instance)];
    }
}
