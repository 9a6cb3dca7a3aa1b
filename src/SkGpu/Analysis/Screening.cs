using SkGpu.Designs;

namespace SkGpu.Analysis;

/// <summary>A region's candidates, ranked on one landscape.</summary>
internal sealed class Screening
{
    // Starts differ by a level, or by at least this share of some input's range.
    private const double Apart = 0.1;

    private readonly FeasibleRegion region;

    public Screening(FeasibleRegion region, double[][] points, Merit[] merits, bool isComplete)
    {
        (this.region, IsComplete) = (region, isComplete);
        int[] order = [.. Enumerable.Range(0, points.Length).OrderBy(i => merits[i].Rank)];
        Points = Array.ConvertAll(order, i => points[i]);
        Merits = Array.ConvertAll(order, i => merits[i]);
    }

    /// <summary>The best first.</summary>
    public double[][] Points { get; }

    public Merit[] Merits { get; }

    /// <summary>Whether they are all that may be chosen, so that there is nothing to descend to.</summary>
    public bool IsComplete { get; }

    public static bool AreApart(InputRange range, double a, double b) =>
        range.Kind.IsCategory ? a != b : Math.Abs(range.ToUnit(a) - range.ToUnit(b)) > Apart;

    /// <summary>The best few that lie apart.</summary>
    public List<double[]> Starts(int count)
    {
        var starts = new List<double[]>();
        foreach (double[] point in Points.TakeWhile(_ => starts.Count < count))
        {
            if (starts.TrueForAll(start => region.Ranges.Where((range, i) => AreApart(range, start[i], point[i])).Any()))
                starts.Add(point);
        }
        return starts;
    }
}
