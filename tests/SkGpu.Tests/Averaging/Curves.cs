using MathNet.Numerics.Distributions;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Averaging;

/// <summary>Runs of one input from 0 to 1, whose true mean is known.</summary>
internal static class Curves
{
    public static double Wave(double x) => 2 + Math.Sin(5 * x);

    public static double Rate(double x) => Math.Exp(5 * x - 2);

    public static double Chance(double x) => 1 / (1 + Math.Exp(5 - 10 * x));

    public static double[] Even(int count, double from = 0, double to = 1) =>
        [.. Enumerable.Range(0, count).Select(i => from + (to - from) * i / (count - 1))];

    public static Observations Simulate(double[] points, int replications, Func<double, Random, double> run, int seed = 1)
    {
        var random = new Random(seed);
        return points.SelectMany(x => Enumerable.Range(0, replications).Select(_ => (new[] { x }, run(x, random)))).Observe();
    }

    public static double Count(double x, Random random) => Poisson.Sample(random, Rate(x));

    public static Observations Counts(int seed = 1) => Simulate(Even(15), 5, Count, seed);

    public static Observations Outcomes(int seed = 1) =>
        Simulate(Even(12), 10, (x, random) => random.NextDouble() < Chance(x) ? 1 : 0, seed);

    /// <summary>On both sides of zero, so that no bound is suggested.</summary>
    public static Observations Signed(int seed = 1) =>
        Simulate(Even(15), 4, (x, random) => Wave(x) - 2 + 0.2 * random.Normal(), seed);

    public static KrigingModel Fit(this Observations data, FitOptions options = null) => StochasticKriging.Fit(data, options);

    public static (double Lower, double Upper) IntervalAt(this KrigingModel model, params double[] point) =>
        model.Interval(model.Predict(point));

    public static double NoiseAt(this KrigingModel model, params double[] point)
    {
        var variance = new double[1];
        model.PredictNoiseVariance(point, variance);
        return variance[0];
    }

    /// <summary>The share of 41 points at which the 95% interval holds the truth.</summary>
    public static double Coverage(this KrigingModel model, Func<double, double> truth) =>
        Even(41).Average(x => model.IntervalAt(x) is var (lower, upper) && lower <= truth(x) && truth(x) <= upper ? 1.0 : 0);

    public static double Rmse(this KrigingModel model, Func<double, double> truth) =>
        Math.Sqrt(Even(41).Average(x => Math.Pow(model.Predict(x).Mean - truth(x), 2)));

    /// <summary>Means, limits and paths, well beyond the data too.</summary>
    public static void StaysWithin(this KrigingModel model, double lower, double upper)
    {
        double[] points = Even(31, -1, 2);
        foreach (double x in points)
        {
            (double from, double to) = model.IntervalAt(x);
            Assert.InRange(from, lower, to);
            Assert.InRange(to, from, upper);
            Assert.InRange(model.Predict(x).Mean, lower, upper);
        }
        Assert.All(model.Sample(points, 50).SelectMany(path => path), value => Assert.InRange(value, lower, upper));
    }

    public static KrigingModel SavedAndLoaded(this KrigingModel model)
    {
        string path = Path.Combine(Path.GetTempPath(), $"skgpu-{Guid.NewGuid():N}.json");
        try
        {
            model.Save(path);
            return KrigingModel.Load(path);
        }
        finally
        {
            File.Delete(path);
        }
    }
}
