using SkGpu.Models;
using SkGpu.Numerics;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>Predicts the mean response at many points.</summary>
    /// <param name="points">Point after point, each in the order of the data's inputs.</param>
    /// <param name="mean">Receives one prediction for each point.</param>
    /// <param name="mse">
    /// Receives each prediction's mean squared error. Leave it empty for the means alone, which is much faster.
    /// </param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>How many of the points deserve doubt.</returns>
    /// <exception cref="BadInputException">A coordinate is not finite, or the spans' lengths do not agree.</exception>
    public PredictionTally Predict(ReadOnlySpan<double> points, Span<double> mean,
        Span<double> mse = default, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        if (!mse.IsEmpty && mse.Length != mean.Length)
        {
            throw new BadInputException(
                $"There is room for {mean.Length} means and {mse.Length} MSEs. Give as many of each, or no MSEs.");
        }

        device ??= ComputeDevice.Default;
        int threads = device.Host.Threads;
        long outside = CheckPoints(points, mean.Length, threads);

        // The mean of a lognormal depends on the variance of its logarithm.
        if (Options.LogResponse && mse.IsEmpty)
            mse = new double[mean.Length];
        Posterior.Predict(points, mean, mse, device, cancellationToken);
        long uninformed = Tau2 > 1e-3 * Set.Scale * Set.Scale
            ? PointChecks.CountAbove(mse, Validation.Diagnostics.Uninformed * Tau2, threads)
            : 0;
        Restore(points, mean, mse, threads);
        return new(mean.Length, outside, uninformed);
    }

    /// <summary>Predicts at one point.</summary>
    public Prediction Predict(params ReadOnlySpan<double> point)
    {
        double mean = 0, mse = 0;
        Predict(point, new Span<double>(ref mean), new Span<double>(ref mse));
        return new(mean, mse);
    }

    /// <summary>
    /// V(x), the variance of one replication at each point. For data given with standard errors, that of one such mean.
    /// </summary>
    public void PredictNoiseVariance(ReadOnlySpan<double> points, Span<double> variance, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        CheckPoints(points, variance.Length);
        Set.Noise.Variances(points, variance, device ?? ComputeDevice.Default, cancellationToken);
        if (!Options.LogResponse)
            return;
        var mean = new double[variance.Length];
        Predict(points, mean, default, device, cancellationToken);
        for (int i = 0; i < mean.Length; i++)
            variance[i] = mean[i] * mean[i] * (Set.Noise.IsByLikelihood ? Math.Exp(variance[i]) - 1 : variance[i]);
        PointChecks.RequireFinite(variance, points, Data.InputNames);
    }

    /// <summary>An interval for the mean response, from a prediction: normal, or lognormal for a log response.</summary>
    public (double Lower, double Upper) Interval(Prediction prediction, double level = 0.95) =>
        Bounds(prediction, Special.TwoSidedQuantile(level));

    internal (double Lower, double Upper) Bounds(Prediction prediction, double quantile)
    {
        (double mean, double mse) = prediction;
        if (!Options.LogResponse)
            return (mean - quantile * Math.Sqrt(mse), mean + quantile * Math.Sqrt(mse));
        double variance = LogScale.LogVariance(mean, mse), reach = quantile * Math.Sqrt(variance);
        return (mean * Math.Exp(-variance / 2 - reach), mean * Math.Exp(-variance / 2 + reach));
    }

    /// <summary>Refuses points of the wrong shape or size, and counts those outside the data's range.</summary>
    internal long CheckPoints(ReadOnlySpan<double> points, int count, int threads = 1)
    {
        if (points.Length != (long)count * Data.InputCount)
        {
            throw new BadInputException(
                $"There are {points.Length} coordinates for {count} {(count == 1 ? "point" : "points")}, " +
                $"and each point needs {Data.InputCount}: {string.Join(", ", Data.InputNames)}.");
        }
        return PointChecks.CountOutside(points, DataBox, Data.InputNames, threads);
    }

    /// <summary>From the modelled scale to the user's.</summary>
    internal void Restore(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, int threads = 1)
    {
        if (Options.LogResponse)
            LogScale.Restore(mean, mse);
        PointChecks.RequireFinite(mean, points, Data.InputNames, threads);
        PointChecks.RequireFinite(mse, points, Data.InputNames, threads);
    }
}
