using MathNet.Numerics.Distributions;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Surfaces;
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
    public static ModelWarning? Coverage(long covered, long count, string what)
    {
        double share = (double)covered / count, shrink = Math.Min(1, 1e6 / count);
        if (share >= 0.9 || Binomial.CDF(Level, (int)(count * shrink), covered * shrink) > 0.01)
            return null;
        return new(WarningKind.PoorCoverage,
            Invariant($"The 95% intervals cover only {share * 100:F0}% of the {what}, so the MSE is too small. ") +
            "Try the automatic correlation, noise and warp, a log response, or a bootstrap estimate of the uncertainty.");
    }

    private static IEnumerable<ModelWarning?> All(Metamodel model, RunContext context)
    {
        yield return OfJitter(model.Posterior.Terms.Jitter);
        yield return OfLateNoise(model);
        double[] responses = model.Responses, noise = model.Noise.Diagonal;
        double variance = Vectors.Moments(responses).Variance;
        if (responses.Length < 3 || variance == 0)
            yield break;

        // The median, since a few very noisy points get little weight and do no harm.
        double typicalNoise = Median(noise);
        ModelWarning? swamping = OfSwamping(typicalNoise / variance);
        yield return swamping;
        LeftOut leftOut = model.Latent.LeaveOneOut(context);
        if (!leftOut.IsKnown)
        {
            yield return new(WarningKind.PoorCoverage, $"The model's accuracy and its intervals are unchecked. {leftOut.Obstacle}");
            yield break;
        }

        double typicalMse = Median(leftOut.Mse);
        ModelWarning? reversion = OfReversion(model, variance, typicalMse);
        yield return reversion;
        yield return Coverage(CountCovered(responses, noise, leftOut), responses.Length, "design points that were left out");
        yield return UnidentifiedNoise(model, typicalNoise, typicalMse);

        double[] observed = [.. model.Data.Points.Select(point => point.Summary.Mean)], predicted = [.. leftOut.Mean];
        model.Link.ToResponse(predicted, [.. leftOut.Mse]);
        ModelWarning? bias = model.Link.HasRelativeErrors ? LogBias(observed, predicted) : null;
        bool isExplained = swamping is not null || reversion is not null;
        yield return bias ?? (isExplained ? null : WorseThanAverage(observed, predicted));
    }

    private static int CountCovered(double[] responses, double[] noise, LeftOut leftOut)
    {
        double z = Special.TwoSidedQuantile(Level);
        return responses.Where((y, i) => Math.Pow(y - leftOut.Mean[i], 2) <= z * z * (leftOut.Mse[i] + noise[i])).Count();
    }

    private static ModelWarning? OfJitter(double jitter) => jitter == 0 ? null
        : new(WarningKind.Jitter, "The covariance matrix was nearly singular, " +
            Invariant($"so its diagonal was raised by a share of {jitter:0e0}. The model smooths the data very slightly. ") +
            "To avoid it, merge design points that nearly coincide, or use a rougher correlation such as matern52.");

    private static ModelWarning? OfLateNoise(Metamodel model) => !model.ChoseNoNoise || VarianceFitter.Pooled(model.Data) == 0 ? null
        : new(WarningKind.DoubtfulNoise, "The model has no noise, because all replications agreed when it was fitted. " +
            "They now differ, so its MSE is too small. Fit again from all the runs.");

    private static ModelWarning? OfSwamping(double noiseShare) => !(noiseShare > 0.5) ? null
        : new(WarningKind.NoiseSwampsSignal, Invariant($"Noise accounts for about {Math.Min(noiseShare, 1) * 100:F0}% of the ") +
            "variation among the design points' means, so the surface is poorly known. Add replications, or make each run longer.");

    private static ModelWarning? OfReversion(Metamodel model, double variance, double leftOutMse)
    {
        double tau2 = model.Parameters.Tau2;
        if (tau2 < 1e-3 * variance && model.Problem.Trend.IsConstant)
        {
            return new(WarningKind.ReversionToMean, "The fit has reverted to the mean: it predicts nearly the same value everywhere. " +
                "Add replications, or widen the inputs' ranges.");
        }
        if (tau2 > 0.1 * variance && leftOutMse > ResponseSurface.Uninformed * tau2)
        {
            return new(WarningKind.ReversionToMean, "The fit reverts to the mean between design points, " +
                "because they are too far apart to inform each other. Add design points, or narrow the region.");
        }
        return null;
    }

    /// <summary>Noise that is small beside the error of interpolation leaves no trace in single runs.</summary>
    private static ModelWarning? UnidentifiedNoise(Metamodel model, double noise, double leftOutMse)
    {
        bool hasFewPoints = model.Data.Count <= FewPointsPerInput * model.Data.InputCount;
        bool isSaidAlready = model.Record.Warnings.Contains(BoundWarnings.NoNoise);
        if (!model.Noise.IsByLikelihood || !hasFewPoints || noise > leftOutMse / 2 || isSaidAlready)
            return null;
        return new(WarningKind.DoubtfulNoise,
            "With so few points and little or no replication, noise cannot be told from the surface. " +
            "It may be much larger than estimated, and the intervals far too narrow. Replicate a few points and fit again; " +
            "or, if the simulation is deterministic, use noise 'none'.");
    }

    /// <summary>
    /// The way back from logarithms takes the noise as lognormal. If it is, observed over predicted averages 1.
    /// </summary>
    private static ModelWarning? LogBias(double[] observed, double[] predicted)
    {
        (double ratio, double variance) = Vectors.Moments([.. observed.Zip(predicted, (y, mean) => y / mean)]);
        int freedom = observed.Length - 1;
        double bias = Math.Abs(Math.Log(ratio)), error = Math.Sqrt(variance / freedom) / ratio;
        return bias > 0.1 && bias > StudentT.InvCDF(0, 1, freedom, 0.995) * error
            ? new(WarningKind.PoorPrediction, "Predictions of design points that " +
                Invariant($"were left out are about {1 / ratio:F2} times the observed means. ") +
                "A log response takes each mean as lognormal, and these are not. " +
                "Fit without the log response, or add replications at each point.")
            : null;
    }

    private static ModelWarning? WorseThanAverage(double[] observed, double[] predicted)
    {
        // The average of the other points errs by k/(k − 1) times a point's deviation, so its own Q² is a little below zero.
        double count = observed.Length, spread = count * Vectors.Moments(observed).Variance;
        double q2 = Scoring.Q2(observed.Zip(predicted, (y, mean) => (y - mean) * (y - mean)).Sum(), spread);
        return 1 - q2 > 1.1 * Math.Pow(count / (count - 1), 2)
            ? new(WarningKind.PoorPrediction, Invariant($"Leave-one-out Q² is {q2:F2}: ") +
                "the model predicts a design point worse than the average of the others does. " +
                "Add design points or replications, look for outliers, or try other model options.")
            : null;
    }

    private static double Median(double[] values) => values.Order().ElementAt(values.Length / 2);
}
