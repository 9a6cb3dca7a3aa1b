using MathNet.Numerics.Distributions;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;
using static System.FormattableString;

namespace SkGpu.Validation;

/// <summary>The warnings that follow from a model as it stands, however it was fitted.</summary>
internal static class Diagnostics
{
    public const double Level = 0.95;

    // With fewer design points for each input, the likelihood often takes noise for a rougher surface.
    private const int FewPointsPerInput = 30;

    public static IEnumerable<ModelWarning> Of(Metamodel model, RunContext context) =>
        All(model, context).OfType<ModelWarning>();

    /// <summary>A warning where coverage is short by enough to matter, and by more than chance would explain.</summary>
    public static ModelWarning? Coverage(Metamodel model, long covered, long count, string what)
    {
        double share = (double)covered / count, shrink = Math.Min(1, 1e6 / count);
        if (share >= 0.9 || Binomial.CDF(Level, (int)(count * shrink), covered * shrink) > 0.01)
            return null;
        return new(WarningKind.PoorCoverage,
            Invariant($"The 95% intervals cover only {share * 100:F0}% of the {what}, so the MSE is too small. ") +
            Remedies.ForErrors(model));
    }

    private static IEnumerable<ModelWarning?> All(Metamodel model, RunContext context)
    {
        yield return OfJitter(model);
        yield return OfLateNoise(model);
        yield return SupportWarnings.OfShortTaper(model);
        if (model.Responses.Length < 3 || Vectors.Moments(model.Responses).Variance == 0)
            yield break;
        LeftOut leftOut = model.Latent.LeaveOneOut(context);
        if (!leftOut.IsKnown)
        {
            yield return Outliers.Warning(model, predicted: null) ?? SkillChecks.OfSwamping(model);
            yield return new(WarningKind.PoorCoverage,
                $"The model's accuracy and its intervals are unchecked. {leftOut.Obstacle}");
            yield break;
        }

        // One wild run makes the rest look flat or noisy, and the remedies for those would not help.
        var skill = new SkillChecks(model, leftOut);
        ModelWarning? outlier = Outliers.Warning(model, model.LeftOutWithinRegimes(context) ?? skill.Predicted);
        foreach (ModelWarning? warning in outlier is null ? skill.Warnings() : [outlier])
            yield return warning;
        yield return Coverage(model, CountCovered(model, leftOut), model.Responses.Length, "design points that were left out");
        yield return RegimeChecks.Warning(model, context);
        yield return UnidentifiedNoise(model, leftOut);
    }

    private static int CountCovered(Metamodel model, LeftOut leftOut)
    {
        double z = Special.TwoSidedQuantile(Level);
        double[] noise = model.Noise.Diagonal;
        return model.Responses.Where((y, i) => Math.Pow(y - leftOut.Mean[i], 2) <= z * z * (leftOut.Mse[i] + noise[i])).Count();
    }

    private static ModelWarning? OfJitter(Metamodel model) => model.Posterior.Terms.Jitter is not (> 0 and var jitter) ? null
        : new(WarningKind.Jitter, "The covariance matrix was nearly singular, " +
            Invariant($"so its diagonal was raised by a share of {jitter:0e0}. The model smooths the data very slightly. ") +
            Remedies.ForJitter(model));

    private static ModelWarning? OfLateNoise(Metamodel model) =>
        !model.ChoseNoNoise || VarianceFitter.Pooled(model.Data) == 0 ? null
        : new(WarningKind.DoubtfulNoise, "The model has no noise, because all replications agreed when it was fitted. " +
            "They now differ, so its MSE is too small. Fit again from all the runs.");

    /// <summary>Noise that is small beside the error of interpolation leaves no trace in single runs.</summary>
    private static ModelWarning? UnidentifiedNoise(Metamodel model, LeftOut leftOut)
    {
        bool hasFewPoints = model.Data.Count <= FewPointsPerInput * model.Data.InputCount;
        bool isSaidAlready = model.Record.Warnings.Contains(BoundWarnings.NoNoise);
        if (!model.Noise.IsByLikelihood || !hasFewPoints || isSaidAlready)
            return null;

        // Point by point, since under a link both grow with the response.
        int visible = model.Noise.Diagonal.Where((noise, point) => noise > leftOut.Mse[point] / 2).Count();
        return 2 * visible > model.Data.Count ? null : new(WarningKind.DoubtfulNoise,
            "With so few points and little or no replication, noise cannot be told from the surface. " +
            "It may be much larger than estimated, and the intervals far too narrow. Replicate a few points and fit again; " +
            "or, if the simulation is deterministic, use noise 'none'.");
    }
}
