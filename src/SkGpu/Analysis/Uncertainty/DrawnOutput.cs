using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>A model's output over draws of its inputs: one run, or without the noise the mean response.</summary>
internal sealed class DrawnOutput(Metamodel model, RunDistribution distribution, bool includesNoise)
{
    /// <summary>Plausible surfaces are drawn jointly at so many of the points.</summary>
    public const int MostPathPoints = 512;

    private const int Paths = 200;

    public RunDistribution Distribution => distribution;

    /// <summary>One for each point.</summary>
    public RunForecast[] Forecasts(double[] points, RunContext context)
    {
        double[] mean = new double[points.Length / model.Data.InputCount], mse = new double[mean.Length];
        model.Surface.Predict(points, mean, mse, context);
        double[] noise = NoiseAt(points, mean, context);
        return [.. mean.Select((value, at) => distribution.At(new(value, mse[at], noise[at])))];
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
        double[][] paths = TryDrawPaths(points, seed, context) ?? Shifted(forecasts, random);

        // The logarithm of a variance from n skewed runs errs by about 2/√n, and the runs are shared among the inputs' effects.
        double runs = distribution.RunCount > 0 ? distribution.RunCount : model.Data.Replications;
        double noiseError = Math.Min(2 / Math.Sqrt(runs / (1 + model.Data.InputCount)), 1);
        double[][] drawn = Array.ConvertAll(paths, path =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] noise = NoiseAt(points, path, context);
            double factor = Math.Exp(noiseError * random.NextNormal());
            return statistics(Mix([.. path.Select((mean, at) => distribution.At(new(mean, 0, factor * noise[at])))]));
        });
        return [.. drawn[0].Select((_, at) => Vectors.Moments([.. drawn.Select(path => path[at])]).Variance)];
    }

    private double[][]? TryDrawPaths(double[] points, long seed, RunContext context) =>
        model.Latent.CanAffordCovariances(points.Length / model.Data.InputCount)
            ? model.Surface.TryDrawPaths(points, Paths, ~seed, context)
            : null;

    /// <summary>Where no surfaces can be drawn, all points err together. That can only overstate the error of a mean.</summary>
    private double[][] Shifted(RunForecast[] forecasts, RandomStream random)
    {
        double[] Shift(double score) => Array.ConvertAll(forecasts, forecast => Math.Clamp(
            forecast.Moments.Mean + score * Math.Sqrt(forecast.Moments.Mse), distribution.Support.Lower,
            distribution.Support.Upper));
        return [.. Enumerable.Range(0, Paths).Select(_ => Shift(random.NextNormal()))];
    }

    private double[] NoiseAt(double[] points, double[] mean, RunContext context)
    {
        var noise = new double[mean.Length];
        if (includesNoise)
            model.NoiseVariances(points, mean, noise, context);
        return noise;
    }
}
