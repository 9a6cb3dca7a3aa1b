using SkGpu.Kernels.Host;
using SkGpu.Solvers;

namespace SkGpu.Fitting;

/// <summary>The noise covariance of design points whose replications share random-number streams.</summary>
internal static class CommonRandomNumbers
{
    /// <summary>Each stream's column, in the order of the labels.</summary>
    public static Dictionary<string, int> Streams(Observations data) =>
        data.Points.SelectMany(point => point.Labels!).Distinct().Order(StringComparer.Ordinal)
            .Index().ToDictionary(s => s.Item, s => s.Index);

    /// <summary>
    /// The sample correlations across streams, scaled to the given variances. A stream that a point did not use counts as a
    /// deviation of zero, which keeps the matrix positive semidefinite and weakens a pair by its share of unpaired streams.
    /// </summary>
    public static double[] Covariance(Observations data, double[] variances, bool shrink, RunContext context)
    {
        Dictionary<string, int> streams = Streams(data);
        int count = data.Count;
        Require.NoObstacle(DenseMemory.Obstacle(count, 0, squares: 2));
        if ((long)count * streams.Count > 64 * data.Replications + 1_000_000)
        {
            throw new BadInputException(
                $"The {streams.Count:N0} random-number streams are hardly shared among the {count:N0} design points. " +
                "The pairing column (--crn) should hold the same labels at every point.");
        }
        var deviations = new double[checked(count * streams.Count)];
        foreach ((int point, Data.PointRuns runs) in data.Points.Index())
        {
            PointSummary raw = PointSummary.Of(runs.Values);
            for (int i = 0; i < runs.Values!.Length && raw.SumOfSquares > 0; i++)
            {
                deviations[point * streams.Count + streams[runs.Labels![i]]] =
                    (runs.Values[i] - raw.Mean) / Math.Sqrt(raw.SumOfSquares);
            }
        }
        double[] matrix = context.Device.Host.MultiplyTransposed(deviations, deviations, streams.Count, context.Cancellation);
        double kept = shrink ? 1 - Shrinkage(matrix, count, (double)data.Replications / count) : 1;
        for (int a = 0; a < count; a++)
        {
            for (int b = 0; b < count; b++)
            {
                matrix[a * count + b] = a == b
                    ? variances[a]
                    : kept * matrix[a * count + b] * Math.Sqrt(variances[a]) * Math.Sqrt(variances[b]);
            }
        }
        return matrix;
    }

    /// <summary>
    /// With fewer streams than points the sample matrix is singular, and claims that some contrasts have no noise.
    /// Shrinking correlations by their total sampling variance over their total square minimises the expected squared error.
    /// </summary>
    private static double Shrinkage(double[] correlations, int count, double replications)
    {
        double variance = 0, squares = 0;
        for (int a = 0; a < count; a++)
        {
            foreach (double r in correlations.AsSpan(a * count, a))
                (variance, squares) = (variance + (1 - r * r) * (1 - r * r), squares + r * r);
        }
        return replications < 3 || squares == 0 ? 1 : Math.Min(variance / (replications - 1) / squares, 1);
    }
}
