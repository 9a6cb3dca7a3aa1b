namespace SkGpu.Tests.Analysis;

/// <summary>Models of functions whose optima and indices are known.</summary>
internal static class KnownSurface
{
    public static readonly InputRange[] IshigamiRegion =
        [.. new[] { "a", "b", "c" }.Select(name => new InputRange(name, -Math.PI, Math.PI))];

    public static double Ishigami(double[] x) => Math.Sin(x[0]) * (1 + 0.1 * Math.Pow(x[2], 4)) + 7 * Math.Pow(Math.Sin(x[1]), 2);

    public static KrigingModel Fit(InputRange[] region, int points, Func<double[], double> mean, double noise = 0,
        FitOptions options = null, int seed = 1, string[] mixture = null)
    {
        double[][] design = Design.Create(region, points, new() { Seed = seed, Mixture = mixture ?? [] });
        double[][] rows = [.. design.SelectMany(point => Enumerable.Repeat(point, noise > 0 ? 4 : 1))];
        var normal = new MathNet.Numerics.Distributions.Normal(0, noise, new Random(seed));
        var data = Observations.FromReplications(rows, [.. rows.Select(row => mean(row) + normal.Sample())],
            region.Select(range => range.Name));
        return StochasticKriging.Fit(data, options ?? new()
        {
            Correlation = Correlation.Gaussian,
            Warp = InputWarp.None,
            Noise = noise > 0 ? Noise.Constant : Noise.None,
        });
    }
}
