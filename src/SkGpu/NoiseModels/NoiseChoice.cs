using SkGpu.Estimation;
using SkGpu.Models;
using SkGpu.Numerics;

namespace SkGpu.NoiseModels;

/// <summary>Settles the noise model from the replications, before the surface is fitted.</summary>
internal static class NoiseChoice
{
    /// <summary>How many times the normal theory's variance ln s² may be found to have.</summary>
    public const double LargestScatter = 10;

    // From here on s² is within about 14% of V, and smoothing it could only add bias.
    private const int TrustedReplications = 100;

    // A pooled variance with fewer degrees of freedom says less than the scatter of the means does.
    private const int FewestDegreesOfFreedom = 5;

    // Residuals say so little each that fewer cannot show a variance that changes.
    private const int FewestResiduals = 20;

    public static NoiseModel Choose(Observations data, Noise asked, List<ModelWarning> warnings, Work work)
    {
        int singles = data.Points.Count(point => !NoiseModel.HasVariance(data, point));
        double pooled = VarianceFitter.Pooled(data);
        if (asked == Noise.None || (pooled == 0 && singles == 0))
            return new(data, asked == Noise.Auto ? Noise.None : asked, new(0), work);
        if (pooled == 0 ||
            (asked == Noise.Auto && singles > data.Count / 2 && VarianceFitter.DegreesOfFreedom(data) < FewestDegreesOfFreedom))
        {
            if (asked == Noise.Sample)
            {
                warnings.Add(
                    new(WarningKind.Data, "No design point has replications that differ, so there is no sample variance. " +
                    "One constant variance was estimated by likelihood instead. " +
                    "If the simulation is deterministic, use noise 'none'."));
            }
            return ByLikelihood(data, work);
        }
        if (asked == Noise.Constant)
            return new(data, Noise.Constant, new(pooled), work);
        if (asked == Noise.Sample || (asked == Noise.Auto && TrustsSamples(data)))
        {
            WarnOfZeros(data, warnings);
            return new(data, Noise.Sample, singles > 0 ? VarianceFitter.Fit(data, work) : null, work);
        }
        VarianceFunction function = VarianceFitter.Fit(data, work);
        return asked == Noise.Smoothed || VarianceFitter.Varies(function)
            ? new(data, Noise.Smoothed, function, work)
            : new(data, Noise.Constant, new(pooled), work);
    }

    /// <summary>
    /// Where little or nothing is replicated, a variance that changes shows only in the residuals of a first fit.
    /// Returns the noise for a second fit, or null to keep the first.
    /// </summary>
    public static NoiseModel? Reconsider(KrigingModel first, Noise asked, Work work)
    {
        NoiseModel noise = first.Set.Noise;
        if (!noise.IsByLikelihood || asked is not (Noise.Auto or Noise.Smoothed) ||
            first.Data.Count < FewestResiduals + first.Set.Trend.EstimatedCount)
        {
            return null;
        }

        if (first.Warps.All(bend => bend == 0))
            return FromResiduals(first, asked, work);

        // A warp can pass off a noisy end of the region as a rough surface, and leave no residuals there. So the residuals
        // come from a fit without one, and the two accounts of the data are then compared.
        KrigingModel Refit(NoiseModel with, InputWarp warp, Work part)
        {
            Correlation family = first.Options.Correlation == Correlation.Auto ? Correlation.Matern52 : first.Correlation;
            FitOptions options =
                first.Options with { Correlation = family, Warp = warp, Starts = Math.Min(first.Options.Starts, 4) };
            return Fitter.Fit(new TrainingSet(first.Data, options, first.Set.Box, with), [], part, Fitter.Rough);
        }
        KrigingModel straight = Refit(ByLikelihood(noise.Data, work), InputWarp.None, work.Part(0, 0.2));
        if (FromResiduals(straight, asked, work.Part(0.2, 0.4)) is not { } varying)
            return FromResiduals(first, asked, work.Part(0.4, 1));
        KrigingModel second = Refit(varying, first.Options.Warp, work.Part(0.4, 0.8));
        if (Merit(second) - VarianceFitter.ParameterCount(varying.FittedFunction!) <= Merit(first))
            return FromResiduals(first, asked, work.Part(0.8, 1));

        // The straight fit's residuals held its lack of fit too.
        return FromResiduals(second, asked, work.Part(0.8, 1)) ?? varying;
    }

    /// <summary>The log-likelihood, less Schwarz's charge for the bends.</summary>
    private static double Merit(KrigingModel model) =>
        model.LogLikelihood - model.Warps.Count(bend => bend != 0) * Math.Log(model.Data.Count) / 2;

    private static NoiseModel? FromResiduals(KrigingModel model, Noise asked, Work work)
    {
        NoiseModel noise = model.Set.Noise;
        if (model.TryLeaveOneOut() is not var (mean, mse) || noise.Diagonal.Average() < mse.Average() / 4)
            return null;

        // A residual has variance C + mse; the share C of it is noise.
        double[] squares = [.. model.Set.Responses.Select((y, i) =>
            (y - mean[i]) * (y - mean[i]) * noise.Data.Summary(i).Replications * noise.Diagonal[i] /
            (noise.Diagonal[i] + mse[i]))];
        VarianceFunction function = VarianceFitter.FitResiduals(noise.Data, squares, work);
        return asked == Noise.Smoothed || VarianceFitter.Varies(function)
            ? new(noise.Data, Noise.Smoothed, function, work) { ScaleRange = (0.1, 10) }
            : null;
    }

    private static NoiseModel ByLikelihood(Observations data, Work work)
    {
        (double mean, double variance) = Vectors.Moments([.. data.Points.Select(point => point.Summary.Mean)]);
        return new(data, Noise.Constant, new(1), work,
            scale: variance > 0 ? variance : 1e-24 * mean * mean)
        { ScaleRange = (1e-10, 100) };
    }

    private static bool TrustsSamples(Observations data) => data.HasStandardErrors ||
        data.Points.All(point => point.Summary is { Replications: >= TrustedReplications, SampleVariance: > 0 } summary &&
            (!data.HasCommonRandomNumbers || summary.Replications > 2 * data.Count));

    private static void WarnOfZeros(Observations data, List<ModelWarning> warnings)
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
