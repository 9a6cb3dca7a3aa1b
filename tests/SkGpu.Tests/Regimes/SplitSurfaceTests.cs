using MathNet.Numerics.Statistics;
using SkGpu.Surfaces;

namespace SkGpu.Tests.Regimes;

/// <summary>Two given surfaces, and a boundary in the first of two inputs that may lie from 2 to 8 on a log scale.</summary>
public sealed class SplitSurfaceTests
{
    private static readonly RunContext Host = RunContext.On(null);
    private static readonly IJointSurface Low = Given(level: 0), High = Given(level: 3);
    private static readonly Boundary Doubt = new(0, InputKind.Log, [2, 4, 8], [1, 0.4, 0]);
    private static readonly SplitSurface Surface = new(Doubt, Low, High, 5, leftOut: null);
    private static readonly double[] Points = [1.5, 0.3, Math.Sqrt(8), 0.6, 3.5, 0.1, Math.Sqrt(32), 0.8, 9, 0.5];

    [Fact]
    public void The_mean_and_the_MSE_are_the_moments_of_the_mixture()
    {
        double[] shares = [1, 0.7, 1 - 0.6 * Math.Log2(3.5 / 2), 0.2, 0];
        var (low, high, mixed) = (Low.Predict(Points, Host), High.Predict(Points, Host), Surface.Predict(Points, Host));
        foreach ((int i, double p) in shares.Index())
        {
            double mean = p * low.Mean[i] + (1 - p) * high.Mean[i];
            double square = p * (low.Mse[i] + Math.Pow(low.Mean[i], 2)) + (1 - p) * (high.Mse[i] + Math.Pow(high.Mean[i], 2));
            Assert.Equal(mean, mixed.Mean[i], 1e-12);
            Assert.Equal(square - mean * mean, mixed.Mse[i], 1e-12);
        }
        Assert.Equal(Math.Sqrt(8), Doubt.Quantile(0.3), 1e-12);
    }

    [Fact]
    public void The_covariances_are_those_of_the_paths()
    {
        double[][] paths = Surface.TryDraw(Points, [.. Enumerable.Range(0, 20_000)], 1, Host);
        double[] covariances = Surface.Covariances(Points, Points, Host);
        (double[] mean, double[] mse) = Surface.Predict(Points, Host);
        for (int a = 0; a < mean.Length; a++)
        {
            Assert.Equal(mean[a], paths.Average(path => path[a]), 0.03 * Math.Sqrt(mse[a]));
            Assert.Equal(mse[a], Surface.Variance * covariances[a * mean.Length + a], 1e-9);
            for (int b = 0; b < mean.Length; b++)
            {
                double drawn = paths.Select(path => path[a]).Covariance(paths.Select(path => path[b]));
                Assert.Equal(drawn, Surface.Variance * covariances[a * mean.Length + b], 0.04 * Math.Sqrt(mse[a] * mse[b]));
            }
        }
        Assert.Equal(paths[7], Surface.TryDraw(Points, [7], 1, Host)[0]);
    }

    [Fact]
    public void The_gradients_match_finite_differences()
    {
        const double Step = 1e-6;
        double[] ofMean = new double[Points.Length], ofMse = new double[Points.Length];
        Surface.Gradients(Points, ofMean, ofMse, Host);
        for (int at = 0; at < Points.Length; at++)
        {
            (double[] Mean, double[] Mse) Moved(double by) =>
                Surface.Predict([.. Points.Select((value, i) => i == at ? value + by : value)], Host);
            var (up, down) = (Moved(Step), Moved(-Step));
            Assert.Equal((up.Mean[at / 2] - down.Mean[at / 2]) / (2 * Step), ofMean[at], 1e-6);
            Assert.Equal((up.Mse[at / 2] - down.Mse[at / 2]) / (2 * Step), ofMse[at], 1e-6);
        }
    }

    private static IJointSurface Given(double level)
    {
        var data = Observations.FromReplications([1, 0, 3, 1, 6, 0.2, 10, 0.9], [level, level + 1, 2 * level, 0.5]);
        FitOptions options = new() { Correlation = Correlation.Gaussian, Theta = [0.1, 1], Tau2 = 1 + level, Noise = Noise.None };
        return StochasticKriging.Fit(data, options).Metamodel.Latent;
    }
}
