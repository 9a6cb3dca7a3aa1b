using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Solvers;

namespace SkGpu.Analysis;

/// <summary>What the model says of one run at a point.</summary>
/// <param name="Mean">The predicted mean.</param>
/// <param name="Mse">That of the prediction.</param>
/// <param name="Noise">The variance of one replication.</param>
internal readonly record struct RunMoments(double Mean, double Mse, double Noise)
{
    public double Variance => Mse + Noise;

    /// <summary>The share of the variance that is the model's own error.</summary>
    public double Doubt => Variance > 0 ? Mse / Variance : 1;
}

/// <summary>A run at a design point, and what the model would have said without it.</summary>
internal readonly record struct HeldOutRun(int Point, double Value, RunMoments Moments);

internal static class HeldOutRuns
{
    // The model's own level of the noise counts as so many degrees of freedom.
    private const double PriorFreedom = 20;

    /// <summary>
    /// Each run that a model file keeps, so that a loaded model answers as the fitted one does; and the factor by which their
    /// noise differs from the model's.
    /// </summary>
    public static (HeldOutRun[] Runs, double NoiseFactor) Of(Metamodel model, RunContext context)
    {
        Observations data = model.Data;
        if (data.HasStandardErrors)
            return ([], 1);
        double[] points = data.Coordinates(), mean = new double[data.Count], mse = new double[data.Count];
        model.Surface.Predict(points, mean, mse, context);
        (double[] outMean, double[] outMse) = LeftOut(model, points, context) ?? (mean, mse);

        // The noise follows the mean, and a single run must not inform its own.
        double[] level = [.. data.Points.Select((point, at) => point.Summary.Replications == 1 ? outMean[at] : mean[at])];
        var noise = new double[data.Count];
        model.NoiseVariances(points, level, noise, context);
        double factor = NoiseFactor(data, noise);
        return ([.. KeptRuns.Points(data)
            .SelectMany(at => At(at, data.Points[at], new(outMean[at], outMse[at], factor * noise[at])))], factor);
    }

    /// <summary>
    /// A fit scales the noise to suit the scatter of the points' means. That of their replications says far more.
    /// </summary>
    private static double NoiseFactor(Observations data, double[] noise)
    {
        (double squares, double freedom) = (PriorFreedom, PriorFreedom);
        foreach ((PointRuns point, double variance) in data.Points.Zip(noise).Where(each => each.Second > 0))
        {
            squares += point.Summary.SumOfSquares / variance;
            freedom += point.Summary.Replications - 1;
        }
        return squares / freedom;
    }

    private static (double[] Mean, double[] Mse)? LeftOut(Metamodel model, double[] points, RunContext context)
    {
        if (model.Data.Count < 2 || model.Latent.LeaveOneOut(context) is not LeftOut { IsKnown: true } leftOut)
            return null;
        double[] mean = [.. leftOut.Mean], mse = [.. leftOut.Mse];
        model.Surface.ToResponse(points, mean, mse);
        return (mean, mse);
    }

    /// <summary>The prediction from the other design points, updated by the mean of the point's other runs.</summary>
    private static IEnumerable<HeldOutRun> At(int at, PointRuns point, RunMoments prior)
    {
        int others = point.Summary.Replications - 1;
        double precision = others * prior.Mse;
        double gain = precision > 0 ? precision / (precision + prior.Noise) : 0;
        foreach (double value in point.Values!)
        {
            double othersMean = point.Summary.Mean + (point.Summary.Mean - value) / Math.Max(others, 1);
            yield return new(at, value, new(prior.Mean + gain * (othersMean - prior.Mean), (1 - gain) * prior.Mse, prior.Noise));
        }
    }
}
