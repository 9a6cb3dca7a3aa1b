using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>Latin hypercubes on the unit cube: along every axis, each of n equal slices holds one of the n points.</summary>
internal static class LatinHypercube
{
    public static double[][] Random(int count, int dimensions, RandomStream random)
    {
        double[][] points = [.. Enumerable.Range(0, count).Select(_ => new double[dimensions])];
        int[] slices = [.. Enumerable.Range(0, count)];
        for (int axis = 0; axis < dimensions; axis++)
        {
            random.Shuffle(slices.AsSpan());
            for (int i = 0; i < count; i++)
                points[i][axis] = (slices[i] + random.NextDouble()) / count;
        }
        return points;
    }

    /// <summary>
    /// Starts from the ranks of a Sobol' sequence, so that a design too large to search for long is even already.
    /// Coordinates that are <paramref name="settled"/> already follow the axes' own, and stay as they are.
    /// </summary>
    public static double[][] Maximin(int count, InputRange?[] axes, RandomStream random, CancellationToken cancellationToken,
        double[][]? settled = null)
    {
        double[][] points = new SobolSequence(axes.Length, random).First(count);
        for (int axis = 0; axis < axes.Length; axis++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            double[] keys = Array.ConvertAll(points, point => point[axis]);
            int[] byRank = [.. Enumerable.Range(0, count)];
            Array.Sort(keys, byRank);
            for (int rank = 0; rank < count; rank++)
                points[byRank[rank]][axis] = Position(rank, count, axes[axis]);
        }
        if (settled is not null)
            points = [.. points.Zip(settled, (own, more) => (double[])[.. own, .. more])];
        new MaximinSearch(points, axes.Length, random).Run(cancellationToken);
        return points;
    }

    private static double Position(int rank, int count, InputRange? axis)
    {
        // Kriging extrapolates badly, so a design reaches the bounds. A mixture's axes do not, as their ends are its corners.
        double middle = (rank + 0.5) / count;
        if (axis is null || count == 1)
            return middle;
        if (!axis.IsDiscrete)
            return rank / (count - 1.0);

        // Points that share a value share a position, so that the search sees their true distance.
        double value = count <= axis.ValueCount ? axis.Level(rank, count) : axis.FromUnit(middle);
        return axis.ToUnit(value);
    }
}
