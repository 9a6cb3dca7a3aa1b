using SkGpu.Data;
using static System.FormattableString;

namespace SkGpu.Structure;

/// <summary>
/// A model of ln E[Y], so that it returns the mean and not the median. Each point's mean is taken as lognormal, which needs only
/// its summary, and allows single replications of zero.
/// </summary>
internal sealed class LogLink : Link
{
    // Below this, a series is more precise than exp(v) − 1 or ln(1 + v).
    private const double Slight = 1e-6;

    public override bool IsLinear => false;

    public override string ScaleName => "log";

    public override bool HasRelativeErrors => true;

    public override string? Obstacle(Observations data)
    {
        foreach (PointRuns point in data.Points)
        {
            double least = point.Values?.Min() ?? point.Summary.Mean;
            if (least >= 0 && point.Summary.Mean > 0)
                continue;
            return Invariant($"'{data.ResponseName}' is {least} at {data.Describe(point.Inputs)}. ") +
                "A log response needs a positive mean at every design point, and no negative value.";
        }
        return null;
    }

    public override Observations ToModelled(Observations data)
    {
        Require.NoObstacle(Obstacle(data));
        return data.With(data.Points.Select(ToModelled));
    }

    /// <summary>The logarithm of a noisy mean is too low by half its variance.</summary>
    public override double Unbiased(double modelledMean, double noiseVariance) => modelledMean + noiseVariance / 2;

    /// <summary>A point's mean, and each of its derivatives, is divided by that mean.</summary>
    public override double LogJacobian(Observations modelled) =>
        -(1 + modelled.GradientInputs.Count) * modelled.Points.Sum(point => point.Summary.Mean);

    public override double ToResponse(double latent) => Math.Exp(latent);

    public override void ToResponse(Span<double> mean, Span<double> mse)
    {
        for (int i = 0; i < mean.Length; i++)
        {
            mean[i] = Math.Exp(mean[i] + mse[i] / 2);
            mse[i] = ResponseVariance(mean[i], mse[i]);
        }
    }

    public override double Amplification(double latentVariance) => 1 + Math.Sqrt(latentVariance) + 2 * latentVariance;

    public override double Derivative(double mean) => mean;

    public override double MeanDerivative(double mean, double ofLatentMean, double ofLatentVariance) =>
        mean * (ofLatentMean + ofLatentVariance / 2);

    public override double ResponseVariance(double mean, double latentVariance)
    {
        double relative = latentVariance < Slight ? latentVariance * (1 + latentVariance / 2) : Math.Exp(latentVariance) - 1;
        return mean * mean * relative;
    }

    public override double LatentVariance(double mean, double variance)
    {
        double relative = variance == 0 ? 0 : Math.Min(variance / mean / mean, 1e300);
        return relative < Slight ? relative * (1 - relative / 2) : Math.Log(1 + relative);
    }

    public override double KeepMean(double latentMean, double oldVariance, double newVariance) =>
        latentMean + (oldVariance - newVariance) / 2;

    /// <summary>A mean of zero counts as half of one typical replication among the rest.</summary>
    public override double LatentChange(PointSummary runs, double change) =>
        Math.Log(Math.Max(1 + change / runs.Mean, 0.5 / runs.Replications));

    public override (double Lower, double Upper) Interval(Prediction prediction, double quantile)
    {
        double variance = LatentVariance(prediction.Mean, prediction.Mse);
        double reach = quantile * Math.Sqrt(variance);
        return (prediction.Mean * Math.Exp(-variance / 2 - reach), prediction.Mean * Math.Exp(-variance / 2 + reach));
    }

    public override (double Error, double Variance) Residual(double observed, Prediction prediction, double noiseVariance)
    {
        if (observed <= 0)
            return base.Residual(observed, prediction, noiseVariance);
        double variance = LatentVariance(prediction.Mean, prediction.Mse) + LatentVariance(prediction.Mean, noiseVariance);
        return (Math.Log(observed / prediction.Mean) + variance / 2, variance);
    }

    private PointRuns ToModelled(PointRuns point)
    {
        (double mean, double variance, int count) = point.Summary;
        var summary = new PointSummary(Math.Log(mean), count * LatentVariance(mean, variance / count), count);
        if (point.Gradients is not { } runs)
            return point with { Summary = summary };

        // The derivative of ln E[Y] is that of E[Y], over E[Y]. So its error holds the response's too: to first order,
        // replication j adds (gⱼ − ḡ·yⱼ/ȳ)/ȳ.
        int width = runs.Width;
        double[] slopes = [0, .. runs.Means.Skip(1).Select(derivative => derivative / mean)];
        double Element(int a, int b) => runs.Covariance[a * width + b] - slopes[a] * runs.Covariance[b]
            - slopes[b] * runs.Covariance[a] + slopes[a] * slopes[b] * runs.Covariance[0];
        double[] covariance = [.. runs.Covariance.Select((_, at) => Element(at / width, at % width) / mean / mean)];
        GradientRuns gradients = runs with { Means = [summary.Mean, .. slopes[1..]], Covariance = covariance };
        return point with { Summary = summary, Gradients = gradients };
    }
}
