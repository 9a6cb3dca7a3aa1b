using SkGpu.Data;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>Draws from a Gaussian surface.</summary>
internal static class SamplePaths
{
    /// <summary>In one path. Their covariance is a dense matrix.</summary>
    public const int MostPoints = 10_000;

    public const int MostValues = 100_000_000;

    /// <summary>
    /// As <see cref="IJointSurface.TryDraw"/>. An MSE below <paramref name="resolution"/> times τ² counts as none.
    /// </summary>
    public static double[][]? TryDraw(IJointSurface surface, double resolution, ReadOnlySpan<double> points, int[] paths,
        long seed, RunContext context)
    {
        // A point that is asked for twice gets one value, and the order of the points changes nothing.
        double[][] asked = [.. points.ToArray().Chunk(surface.Inputs)];
        double[][] distinct = [.. asked.Distinct(InputsComparer.Instance).Order(InputsComparer.Instance)];
        int[] places = Array.ConvertAll(asked, point => Array.BinarySearch(distinct, point, InputsComparer.Instance));
        int size = distinct.Length;
        Require.NoObstacle(DenseMemory.Obstacle(size, 0, squares: 2, what: "points"));

        double[] flat = Vectors.Flatten(distinct), mean = new double[size];
        surface.Predict(flat, mean, [], context);
        double[] covariance = surface.Covariances(flat, flat, context);
        using var factor = new CholeskyFactor(context.Device.Host.Kernels.Tiles, size, 0, pooled: false);
        if (!TryFactor(factor, covariance, size, context))
            return null;

        var drawn = new double[paths.Length][];
        Workers.ForEach(context.Threads, paths.Length, path =>
        {
            var random = new RandomStream(seed, paths[path]);
            double[] deviation = GaussianDraws.Draw(factor.Lower, size, Math.Sqrt(surface.Variance), random);
            double ValueAt(int i) => mean[i] + (covariance[i * size + i] > resolution ? deviation[i] : 0);
            drawn[path] = Array.ConvertAll(places, ValueAt);
        }, context.Cancellation);
        return drawn;
    }

    /// <summary>Nearby points make the matrix singular to rounding, so its diagonal is raised by the least that works.</summary>
    private static bool TryFactor(CholeskyFactor factor, double[] covariance, int size, RunContext context)
    {
        for (double nugget = SingleSurface.NegligibleVariance; nugget < 1e-2; nugget *= 100)
        {
            void Fill(RowBlock rows, int columns)
            {
                rows.ClearColumns(0, columns);
                for (int row = rows.FirstRealRow; row < columns; row++)
                {
                    for (int column = 0; column <= row; column++)
                        rows[row, column] = covariance[row * size + column] + (row == column ? nugget : 0);
                }
            }
            if (factor.Factor(Fill, [], context.Threads, context.Cancellation) is { Failed: false, Jitter: <= 1e-8 })
                return true;
        }
        return false;
    }
}
