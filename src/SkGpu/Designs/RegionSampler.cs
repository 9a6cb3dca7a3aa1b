using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// Spreads points evenly over a feasible region. It keeps those of a Sobol' sequence that fall inside. Where too few do, as under
/// an equality, random walks place the constrained inputs.
/// </summary>
internal sealed class RegionSampler(FeasibleRegion region, Lazy<RegionWalk> walk, RandomStream random,
    CancellationToken cancellation)
{
    // Rejection goes on while it keeps one point in so many, and is first judged after so many tries.
    private const int TriesPerPoint = 64, FirstTries = 2048;

    // Walks start from the nearest points to so many of the sequence's. Sweeps are counted in moves for each constrained input.
    private const int Walks = 128, FirstSweeps = 24, LaterSweeps = 3;

    private readonly SobolSequence sequence = new(region.Map.Axes.Length, random);

    public double[][] Take(int count)
    {
        // A mixture's map rounds whole parts, which would slight the boundary.
        bool isWholeEquality = region.Constraints.Any(each => each.IsEquality && region.Ranges[each.Inputs[0]].IsDiscrete);
        if (isWholeEquality)
            return Walk(count);
        var points = new List<double[]>(count);
        for (int tried = 0; points.Count < count; tried++)
        {
            if (tried > FirstTries + (long)TriesPerPoint * points.Count)
                return Walk(count);
            if (Mapped(tried) is var point && (region.IsCoveredByMap || region.Contains(point)))
                points.Add(point);
        }
        return [.. points];
    }

    private double[] Mapped(int index)
    {
        cancellation.ThrowIfCancellationRequested();
        var unit = new double[sequence.Dimensions];
        sequence.Fill(index, unit);
        return region.Map.FromUnit(unit);
    }

    private double[][] Walk(int count)
    {
        var points = new double[count][];
        for (int i = 0; i < count; i++)
        {
            points[i] = Mapped(i);
            double[] walker = i < Walks ? region.Nearest(points[i]) : points[i - Walks];
            for (int move = 0; move < (i < Walks ? FirstSweeps : LaterSweeps) * region.Constrained.Length; move++)
                walker = walk.Value.Next(walker, random);
            foreach (int input in region.Constrained)
                points[i][input] = walker[input];
        }
        return points;
    }
}
