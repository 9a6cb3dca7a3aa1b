using SkGpu.NoiseModels;
using static System.FormattableString;

namespace SkGpu.Models;

/// <summary>
/// A log-response model is of ln E[Y], so that it returns the mean and not the median. Each point's mean is taken as
/// lognormal, which needs only its summary, and allows single replications of zero.
/// </summary>
internal static class LogScale
{
    /// <summary>
    /// The data as the model sees it: logarithms of the means, with their variances. Raw values stay as they are.
    /// </summary>
    public static Observations Apply(Observations data, FitOptions options) =>
        !options.LogResponse ? data : data.With(data.Points.Select(point =>
    {
        (double mean, double variance, int count) = point.Summary;
        double least = point.Values?.Min() ?? mean;
        if (least < 0 || mean <= 0)
        {
            throw new BadInputException(
                Invariant($"'{data.ResponseName}' is {least} at {Observations.Describe(data.InputNames, point.Inputs)}. ") +
                "A log response needs a positive mean at every design point, and no negative value.");
        }
        return point with { Summary = new(Math.Log(mean), count * LogVariance(mean, variance / count), count) };
    }));

    /// <summary>The logarithm of a noisy mean is too low by half its variance. That waits until the variance is known.</summary>
    public static double Centre(double logMean, NoiseModel noise, int point) =>
        logMean + (noise.ScaleRange is null ? noise.Diagonal[point] / 2 : 0);

    /// <summary>Turns the mean and variance of a normal logarithm into those of its exponential.</summary>
    public static void Restore(Span<double> mean, Span<double> mse)
    {
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] = Math.Exp(mean[i] + mse[i] / 2);
            mse[i] = mean[i] * mean[i] * (mse[i] < 1e-6 ? mse[i] * (1 + mse[i] / 2) : Math.Exp(mse[i]) - 1);
        }
    }

    /// <summary>The variance of the logarithm of a lognormal with this mean and variance.</summary>
    public static double LogVariance(double mean, double variance)
    {
        double relative = variance == 0 ? 0 : Math.Min(variance / mean / mean, 1e300);
        return relative < 1e-6 ? relative * (1 - relative / 2) : Math.Log(1 + relative);
    }
}
