using SkGpu.Estimation;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Fitting;

/// <summary>Settles the noise model from the replications, before the surface is fitted.</summary>
internal static class NoiseChoice
{
    /// <summary>How many times the normal theory's variance ln s² may be found to have.</summary>
    public const double LargestScatter = 10;

    // From here on s² is within about 14% of V, and smoothing it could only add bias.
    private const int TrustedReplications = 100;

    // A pooled variance with fewer degrees of freedom says less than the scatter of the means does.
    public const int FewestDegreesOfFreedom = 5;

    // Residuals say so little each that fewer cannot show a variance that changes.
    private const int FewestResiduals = 20;

    private const int RefitStarts = 4;

    public static ModelWarning NoSampleVariance { get; } = new(WarningKind.Data,
        "No design point has replications that differ, so there is no sample variance. " +
        "One constant variance was estimated by likelihood instead. If the simulation is deterministic, use noise 'none'.");

    public static NoiseModel Choose(Observations data, Noise asked, List<ModelWarning> warnings, RunContext context)
    {
        int singles = data.Points.Count(point => !NoiseModel.HasVariance(data, point));
        double pooled = VarianceFitter.Pooled(data);
        if (asked == Noise.None || (pooled == 0 && singles == 0))
            return new(data, asked == Noise.Auto ? Noise.None : asked, new(0), context);
        bool isHardlyReplicated = singles > data.Count / 2 && VarianceFitter.DegreesOfFreedom(data) < FewestDegreesOfFreedom;
        if (pooled == 0 || (asked == Noise.Auto && isHardlyReplicated))
        {
            if (asked == Noise.Sample)
                warnings.Add(NoSampleVariance);
            return ByLikelihood(data, context);
        }
        if (asked == Noise.Constant)
            return new(data, Noise.Constant, new(pooled), context);
        if (asked == Noise.Sample || (asked == Noise.Auto && TrustsSamples(data)))
        {
            WarnOfZeros(data, warnings);
            bool hasUnknown = singles > 0 || data.Points.Any(point => NoiseModel.HasZeroError(data, point));
            return new(data, Noise.Sample, hasUnknown ? VarianceFitter.Fit(data, context) : null, context);
        }
        VarianceFunction function = VarianceFitter.Fit(data, context);
        return asked == Noise.Smoothed || VarianceFitter.Varies(function)
            ? new(data, Noise.Smoothed, function, context)
            : new(data, Noise.Constant, new(pooled), context);
    }

    /// <summary>
    /// Where little or nothing is replicated, a variance that changes shows only in the residuals of a first fit.
    /// Returns the noise for a second fit, or null to keep the first.
    /// </summary>
    public static NoiseModel? Reconsider(PlugInModel first, RunContext context)
    {
        if (first.Data.Count < FewestResiduals + first.Problem.TrendCount)
            return null;
        if (first.WarpedInputs == 0 || first.Training.Given.Bends is not null)
            return FromResiduals(first, context);

        // A warp can pass off a noisy end of the region as a rough surface, and leave no residuals there. So the residuals
        // come from a fit without one, and the two accounts of the data are then compared.
        PlugInModel Refit(NoiseModel noise, InputWarp warp, RunContext phase) =>
            Fitter.Fit(first.Training.Narrowed(warp, RefitStarts).With(noise), Tolerance.Rough, phase);
        PlugInModel straight = Refit(ByLikelihood(first.Noise.Data, context), InputWarp.None, context.Phase(0, 0.2));
        if (FromResiduals(straight, context.Phase(0.2, 0.4)) is not { } varying)
            return FromResiduals(first, context.Phase(0.4, 1));
        PlugInModel second = Refit(varying, first.Training.Options.Warp, context.Phase(0.4, 0.8));
        if (Merit(second) - VarianceFitter.ParameterCount(varying.FittedFunction!) <= Merit(first))
            return FromResiduals(first, context.Phase(0.8, 1));

        // The straight fit's residuals held its lack of fit too.
        return FromResiduals(second, context.Phase(0.8, 1)) ?? varying;
    }

    /// <summary>The log-likelihood, less Schwarz's charge for the bends.</summary>
    private static double Merit(PlugInModel model) => model.LogLikelihood - model.WarpedInputs * Math.Log(model.Data.Count) / 2;

    private static NoiseModel? FromResiduals(PlugInModel model, RunContext context)
    {
        NoiseModel noise = model.Noise;
        LeftOut leftOut = model.Latent.LeaveOneOut(context);
        if (!leftOut.IsKnown || noise.Diagonal.Average() < leftOut.Mse.Average() / 4)
            return null;

        // A residual has variance C + mse; the share C of it is noise.
        double Square(double response, int i)
        {
            double residual = response - leftOut.Mean[i];
            return residual * residual * noise.Data.Summary(i)
                .Replications * noise.Diagonal[i] / (noise.Diagonal[i] + leftOut.Mse[i]);
        }
        VarianceFunction function = VarianceFitter.FitResiduals(noise.Data, [.. model.Problem.Responses.Select(Square)], context);
        bool isWanted = model.Training.Options.Noise == Noise.Smoothed || VarianceFitter.Varies(function);
        return isWanted ? new(noise.Data, Noise.Smoothed, function, context) { ScaleRange = (0.1, 10) } : null;
    }

    private static NoiseModel ByLikelihood(Observations data, RunContext context)
    {
        (double mean, double variance) = Vectors.Moments([.. data.Points.Select(point => point.Summary.Mean)]);
        double scale = variance > 0 ? variance : 1e-24 * mean * mean;
        return new(data, Noise.Constant, new(1), context, scale) { ScaleRange = (1e-10, 100) };
    }

    private static bool TrustsSamples(Observations data) => data.HasStandardErrors ||
        data.Points.All(point => point.Summary is { Replications: >= TrustedReplications, SampleVariance: > 0 } summary &&
            (!data.HasCommonRandomNumbers || summary.Replications > 2 * data.Count));

    public static void WarnOfZeros(Observations data, List<ModelWarning> warnings)
    {
        int zeros = data.Points.Count(point => point.Summary is { Replications: > 1, SampleVariance: 0 });
        if (zeros > 0)
        {
            warnings.Add(
                new(WarningKind.Data, $"At {zeros} of {data.Count} design points all replications agree, so sample noise takes " +
                "their means as exact. " +
                "If they agree by chance, as a few discrete outcomes can, use noise 'auto' or 'smoothed'."));
        }
    }
}
