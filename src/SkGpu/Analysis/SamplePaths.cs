using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>The most points in one sample path. Their covariance is a dense matrix.</summary>
    internal const int MostPathPoints = 10_000;

    // A posterior variance below this share of τ² is rounding error.
    private const double NegligibleVariance = 1e-11;

    /// <summary>
    /// Draws plausible mean surfaces given the data, with the error of β included and no replication noise added.
    /// At a design point without noise, every path passes through its mean.
    /// </summary>
    /// <param name="points">Point after point; at most 10,000.</param>
    /// <param name="paths">How many surfaces to draw.</param>
    /// <param name="seed">One seed gives one answer, and more paths extend fewer.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>For each path, its value at each point.</returns>
    public double[][] Sample(ReadOnlySpan<double> points, int paths, long seed = 1,
        ComputeDevice? device = null, CancellationToken cancellationToken = default)
    {
        int inputs = Data.InputCount, count = points.Length / inputs;
        CheckPoints(points, count);
        if (count is 0 or > MostPathPoints || paths < 1 || (long)paths * count > 100_000_000)
        {
            throw new BadInputException($"Sample paths take from 1 to {MostPathPoints:N0} points, at least one path, " +
                $"and at most 100 million values in all. This asks for {paths:N0} paths at {count:N0} points.");
        }

        Work work = Work.On(device, null, cancellationToken);
        DensePosterior posterior = Dense("Drawing sample paths", work);

        // A point that is asked for twice gets one value, and the order of the points changes nothing.
        double[][] asked = [.. points.ToArray().Chunk(inputs)],
            distinct = [.. asked.Distinct(InputsComparer.Instance).Order(InputsComparer.Instance)];
        int[] places = [.. asked.Select(point => Array.BinarySearch(distinct, point, InputsComparer.Instance))];
        double[] flat = [.. distinct.SelectMany(point => point)], mean = new double[distinct.Length];
        int size = distinct.Length;
        DenseSolver.CheckMemory(size, 0, squares: 2);
        posterior.Predict(flat, mean, [], work.Device, cancellationToken);
        double[] covariance = new DenseCovariances(posterior, work).Between(flat, flat);
        using CholeskyFactor factor = FactorCovariance(covariance, size, work);

        var drawn = new double[paths][];
        Workers.ForEach(work.Threads, paths, path =>
        {
            double[] deviation = GaussianDraws.Draw(factor.Lower, size, Math.Sqrt(Tau2), new RandomStream(seed, path));
            drawn[path] = Array.ConvertAll(places, i =>
            {
                double value = mean[i] + (covariance[i * size + i] > NegligibleVariance + 2 * Jitter ? deviation[i] : 0);
                return Options.LogResponse ? Math.Exp(value) : value;
            });
        }, cancellationToken);
        foreach (double[] path in drawn)
            PointChecks.RequireFinite(path, points, Data.InputNames);
        return drawn;
    }

    /// <summary>Nearby points make the matrix singular to rounding, so its diagonal is raised by the least that works.</summary>
    private static CholeskyFactor FactorCovariance(double[] covariance, int size, Work work)
    {
        var factor = new CholeskyFactor(work.Device.Host.Kernels.Tiles, size, 0, pooled: false);
        for (double nugget = NegligibleVariance; nugget < 1e-2; nugget *= 100)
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
            if (factor.Factor(Fill, [], work.Threads, work.Cancellation) is { Failed: false, Jitter: <= 1e-8 })
                return factor;
        }
        throw new BadInputException("The covariance of these points cannot be factored. Some are too far outside the data.");
    }
}
