namespace SkGpu.Planning;

/// <summary>Squared distances in a region, with each input measured in shares of its range.</summary>
internal sealed class Neighbours(IReadOnlyList<InputRange> ranges)
{
    private readonly double[] scales = [.. ranges.Select(range => range.Width > 0 ? 1 / range.Width : 0)];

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
                double step = (point[input] - other[input]) * scales[input];
                sum += step * step;
            }
            if (sum < nearest.Distance)
                nearest = (i, sum);
        }
        return nearest;
    }
}
