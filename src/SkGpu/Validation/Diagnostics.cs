using MathNet.Numerics.Distributions;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Validation;

/// <summary>The warnings that follow from a model as it stands, however it was fitted.</summary>
internal static class Diagnostics
{
    /// <summary>A prediction whose MSE is this share of τ² has learned next to nothing from its neighbours.</summary>
    public const double Uninformed = 0.9;

    public const double Level = 0.95;

    public static IEnumerable<ModelWarning> Of(KrigingModel model)
    {
        if (model.Jitter > 0)
        {
            yield return new(WarningKind.Jitter, Invariant($"The covariance matrix was nearly singular, so its diagonal was raised by a share of {model.Jitter:0e0}. ") +
                "The model smooths the data very slightly. To avoid it, merge design points that nearly coincide, or use a rougher correlation such as matern52.");
        }
        double[] responses = model.Set.Responses, noise = model.Set.Noise.Diagonal;
        double variance = Vectors.Moments(responses).Variance;
        if (responses.Length < 3 || variance == 0)
            yield break;

        // The median, since a few very noisy points get little weight and do no harm.
        double typicalNoise = Median(noise);
        if (typicalNoise > variance / 2)
        {
            yield return new(WarningKind.NoiseSwampsSignal, Invariant($"Noise accounts for about {Math.Min(typicalNoise / variance, 1) * 100:F0}% of the ") +
                "variation among the design points' means, so the surface is poorly known. Add replications, or make each run longer.");
        }
        if (model.TryLeaveOneOut() is not var (mean, mse))
            yield break;
        bool isFlat = model.Tau2 < 1e-3 * variance && model.TrendTerms.Count == 1 && model.Options.Basis is null;
        if (isFlat || (model.Tau2 > 0.1 * variance && Median(mse) > Uninformed * model.Tau2))
        {
            yield return new(WarningKind.ReversionToMean, isFlat
                ? "The fit has reverted to the mean: it predicts nearly the same value everywhere. Add replications, or widen the inputs' ranges."
                : "The fit reverts to the mean between design points, because they are too far apart to inform each other. Add design points, or narrow the region.");
        }
        double z = Special.TwoSidedQuantile(Level);
        int covered = responses.Where((y, i) => (y - mean[i]) * (y - mean[i]) <= z * z * (mse[i] + noise[i])).Count();
        if (Coverage(covered, responses.Length, "design points that were left out") is { } warning)
            yield return warning;
    }

    /// <summary>A warning where coverage is short by enough to matter, and by more than chance would explain.</summary>
    public static ModelWarning? Coverage(long covered, long count, string what)
    {
        double share = (double)covered / count, shrink = Math.Min(1, 1e6 / count);
        if (share >= 0.9 || Binomial.CDF(Level, (int)(count * shrink), covered * shrink) > 0.01)
            return null;
        return new(WarningKind.PoorCoverage, Invariant($"The 95% intervals cover only {share * 100:F0}% of the {what}, so the MSE is too small. ") +
            "Try the automatic correlation, noise and warp, a log response, or a bootstrap estimate of the uncertainty.");
    }

    private static double Median(double[] values) => values.Order().ElementAt(values.Length / 2);
}
