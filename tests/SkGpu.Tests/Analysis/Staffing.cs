using MathNet.Numerics.Distributions;

namespace SkGpu.Tests.Analysis;

/// <summary>
/// A cost and a service level over a count, a speed and a policy. Two policies are alike, and the third is worse.
/// </summary>
internal static class Staffing
{
    public static readonly InputRange[] Region =
        [new("staff", 4, 12, isInteger: true), new("speed", 0.6, 1.4), InputRange.Category("policy", "fifo", "lifo", "random")];

    public static readonly double[][] Grid = Design.Lattice(Region, [9, 401, 3]);

    public static ModelSet Fitted { get; } = new(
        Fit("cost", p => p[0] * (120 + 80 * Math.Pow(p[1], 4)) + (p[2] == 2 ? 300 : 0), noise: 30),
        Fit("sl", p => 1 / (1 + Math.Exp(0.6 * (6 - p[0] * p[1]))), noise: 0.02));

    public static Prediction[] Predict(KrigingModel model, double[][] points)
    {
        double[] means = new double[points.Length], mses = new double[points.Length];
        model.Predict([.. points.SelectMany(point => point)], means, mses);
        return [.. means.Zip(mses, (mean, mse) => new Prediction(mean, mse))];
    }

    private static KrigingModel Fit(string name, Func<double[], double> mean, double noise)
    {
        double[][] rows = [.. Design.Create(Region, 36).SelectMany(point => Enumerable.Repeat(point, 3))];
        var normal = new Normal(0, noise, new Random(name.Length));
        double[] responses = [.. rows.Select(row => mean(row) + normal.Sample())];
        var data = Observations.FromReplications(rows, responses, Region.Select(range => range.Name), name);
        var options = new FitOptions { Correlation = Correlation.Gaussian, Warp = InputWarp.None, Noise = Noise.Constant };
        return StochasticKriging.Fit(data.WithKinds([.. Region.Select(range => range.Kind)]),
            options with { Estimation = EstimationMethod.Ml });
    }
}
