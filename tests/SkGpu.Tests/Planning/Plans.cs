using MathNet.Numerics.LinearAlgebra;
using SkGpu.Numerics;

namespace SkGpu.Tests.Planning;

/// <summary>Small models, and their MSE by the textbook's bordered system.</summary>
internal static class Plans
{
    public const double Theta = 8, Tau2 = 2;

    /// <summary>A Gaussian model at fixed parameters, with the given variance and count at each point.</summary>
    public static KrigingModel Fixed(double[][] points, double[] variances, int[] counts, Noise noise = Noise.Sample,
        Trend trend = Trend.Constant) => StochasticKriging.Fit(
        Observations.FromSummaries(points,
            [.. points.Select((x, i) => new PointSummary(Math.Sin(5 * x.Sum()), variances[i], counts[i]))]),
        new()
        {
            Correlation = Correlation.Gaussian,
            Theta = [.. points[0].Select(_ => Theta)],
            Tau2 = Tau2,
            Noise = noise,
            Trend = trend
        });

    public static KrigingModel Fitted(double[][] points, int replications,
        Func<double[], double> mean, Func<double[], double> deviation,
        FitOptions options = null, string[] names = null)
    {
        var random = new RandomStream(5);
        double[][] rows = [.. points.SelectMany(point => Enumerable.Repeat(point, replications))];
        return StochasticKriging.Fit(
            Observations.FromReplications(rows,
                [.. rows.Select(x => mean(x) + deviation(x) * random.NextNormal())], names), options);
    }

    public static double[][] Line(params double[] values) => [.. values.Select(value => new[] { value })];

    /// <summary>The midpoints of equal slices of [0, 1].</summary>
    public static double[][] Slices(int count) => Line([.. Enumerable.Range(0, count).Select(i => (i + 0.5) / count)]);

    /// <summary>The MSE of <see cref="Fixed"/> with an estimated constant or linear trend, averaged over some points.</summary>
    public static double Mse(double[][] design, IEnumerable<double> noises, double[][] at, bool linear = false)
    {
        double[] Trend(double[] x) => linear ? [1, .. x] : [1];
        double[] Column(double[] x) =>
            [.. design.Select(point => Tau2 * Math.Exp(-Theta * point.Zip(x, (a, b) => (a - b) * (a - b)).Sum())), .. Trend(x)];
        int order = design.Length + Trend(at[0]).Length;
        var system = Matrix<double>.Build.Dense(order, order);
        foreach ((int i, double noise) in noises.Index())
        {
            system.SetColumn(i, Column(design[i]));
            system.SetRow(i, Column(design[i]));
            system[i, i] += noise;
        }
        var sides = Matrix<double>.Build.DenseOfColumnArrays(at.Select(Column));
        return Tau2 - system.LU().Solve(sides).PointwiseMultiply(sides).ColumnSums().Average();
    }
}
