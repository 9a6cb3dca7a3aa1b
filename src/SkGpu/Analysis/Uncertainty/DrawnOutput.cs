using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>A model's output over draws of its inputs: one run, or without the noise the mean response.</summary>
internal sealed class DrawnOutput(Metamodel model, RunDistribution distribution, bool includesNoise)
{
    // Plausible surfaces are drawn jointly at so many of the points.
    private const int MostPathPoints = 512;

    private const int Paths = 200;

    public RunDistribution Distribution => distribution;

    /// <summary>
    /// The standard error of the noise's logarithm. From n skewed runs it is about 2/√n, and the inputs' effects share the runs.
    /// </summary>
    private double NoiseError => Math.Min(2 * Math.Sqrt((1.0 + model.Data.InputCount) / model.Data.Replications), 1);

    public static DrawnOutput Of(Metamodel model, bool includesNoise, RunContext context) =>
        new(model, includesNoise ? RunDistribution.Of(model, context) : RunDistribution.OfMean(model), includesNoise);

    /// <summary>One for each point.</summary>
    public RunForecast[] Forecasts(double[] points, RunContext context)
    {
        double[] mean = new double[points.Length / model.Data.InputCount], mse = new double[mean.Length];
        model.Surface.Predict(points, mean, mse, context);
        double[] noise = NoiseAt(points, mean, context);
        return [.. mean.Select((value, at) => distribution.At(new(value, mse[at], noise[at])))];
    }

    /// <summary>The forecasts at some points, had all their means, and the noise, been off by so many standard errors.</summary>
    public RunForecast[] Moved(double[] points, RunForecast[] forecasts, double ofMean, double ofNoise, RunContext context)
    {
        double[] mean = Shifted(forecasts, ofMean), noise = NoiseAt(points, mean, context);
        double factor = Math.Exp(NoiseError * ofNoise);
        return [.. forecasts.Select((forecast, at) => distribution.At(new(mean[at], forecast.Moments.Mse, factor * noise[at])))];
    }

    public RunMixture Mix(RunForecast[] forecasts) => new(forecasts, distribution.Support);

    /// <summary>
    /// The variance of each of some statistics, for want of runs. The model's error is one surface that all the draws share, so
    /// it does not average away: the statistics are worked out on whole plausible surfaces, each with a plausible size of the
    /// noise.
    /// </summary>
    public double[] ModelVariances(double[] points, Func<RunMixture, double[]> statistics, long seed, RunContext context)
    {
        points = points[..Math.Min(points.Length, MostPathPoints * model.Data.InputCount)];
        RunForecast[] forecasts = Forecasts(points, context);
        var random = new RandomStream(seed, stream: -1);

        // Where no surfaces can be drawn, all points err together. That can only overstate the error of a mean.
        double[][] paths = TryDrawPaths(points, seed, context)
            ?? [.. Enumerable.Range(0, Paths).Select(_ => Shifted(forecasts, random.NextNormal()))];

        double[][] drawn = Array.ConvertAll(paths, path =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] noise = NoiseAt(points, path, context);
            double factor = Math.Exp(NoiseError * random.NextNormal());
            return statistics(Mix([.. path.Select((mean, at) => distribution.At(new(mean, 0, factor * noise[at])))]));
        });
        return [.. drawn[0].Select((_, at) => Vectors.Moments([.. drawn.Select(path => path[at])]).Variance)];
    }

    private double[][]? TryDrawPaths(double[] points, long seed, RunContext context) =>
        model.Latent.CanAffordCovariances(points.Length / model.Data.InputCount)
            ? model.Surface.TryDrawPaths(points, Paths, ~seed, context)
            : null;

    private double[] Shifted(RunForecast[] forecasts, double standardErrors) => Array.ConvertAll(forecasts, forecast =>
    {
        double mean = forecast.Moments.Mean + standardErrors * Math.Sqrt(forecast.Moments.Mse);
        return Math.Clamp(mean, distribution.Support.Lower, distribution.Support.Upper);
    });

    private double[] NoiseAt(double[] points, double[] mean, RunContext context)
    {
        var noise = new double[mean.Length];
        if (includesNoise)
            model.NoiseVariances(points, mean, noise, context);
        return noise;
    }
}
