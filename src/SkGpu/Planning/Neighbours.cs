namespace SkGpu.Planning;

/// <summary>Squared distances in a region, with each input in shares of its range. Different levels are 1 apart.</summary>
internal sealed class Neighbours(IReadOnlyList<InputRange> ranges)
{
    private readonly InputKind[] kinds = [.. ranges.Select(range => range.Kind)];
    private readonly double[] scales =
        [.. ranges.Select(range => range.Width > 0 ? 1 / Gap(range.Kind, range.Upper, range.Lower) : 0)];

    /// <summary>With no others, the distance is infinite.</summary>
    public (int Index, double Distance) Nearest(double[] point, IReadOnlyList<double[]> others)
    {
        (int Index, double Distance) nearest = (0, double.PositiveInfinity);
        for (int i = 0; i < others.Count; i++)
        {
            double[] other = others[i];
            double sum = 0;
            for (int input = 0; input < point.Length; input++)
            {
                double step = Gap(kinds[input], point[input], other[input]) * scales[input];
                sum += step * step;
            }
            if (sum < nearest.Distance)
                nearest = (i, sum);
        }
        return nearest;
    }

    private static double Gap(InputKind kind, double a, double b) =>
        kind.IsCategory ? (a == b ? 0 : 1) : kind.IsLog ? Math.Log(a / b) : a - b;
}
