using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Papers;

/// <summary>
/// Figure 1 of Ankenman, Nelson and Staum, "Stochastic kriging for simulation metamodeling": what it costs to estimate V.
/// All pairs of design points have correlation r, and each has r₀ with the point predicted. τ² is 1, so γ is V.
/// </summary>
internal static class AnkenmanInflation
{
    /// <summary>The design points are the unit vectors, and the point predicted is their centre.</summary>
    public const double SimplexCorrelation = 0.2;

    private const int K = 10, N = 10;

    private static readonly double[] Gammas = [0.1, 1, 10, 30, 100, 1000];
    private static readonly double Theta = -Math.Log(SimplexCorrelation) / 2;

    public static double CentreCorrelation { get; } = Math.Exp(-Theta * (K - 1) / K);

    public static IEnumerable<Table> Report(Trials trials)
    {
        string[] header = [.. Gammas.Select(gamma => $"γ = {gamma}")];
        yield return new("Equation 15 over equation 14, with r₀ at 95% of its largest value.", ["r", .. header],
        [
            .. ((double[])[0, 0.1, 0.2]).Select(r => (string[])[Table.Number(r, 1),
                .. Gammas.Select(gamma => Table.Number(Exact(r, 0.95 * Math.Sqrt((1 + (K - 1) * r) / K), gamma), 4))]),
        ]);

        string[] Row(string name, Noise noise, bool isShared) =>
            [name, .. Gammas.Select(gamma => Measure(gamma, noise, isShared, trials).Format(3))];
        yield return new($"Fitted models on a simplex, with r = {SimplexCorrelation} and r₀ = {CentreCorrelation:F3}.",
            ["Variance", .. header],
        [
            ["Equations 15 and 14",
                .. Gammas.Select(gamma => Table.Number(Exact(SimplexCorrelation, CentreCorrelation, gamma), 3))],
            Row("One s² for all points", Noise.Sample, isShared: true),
            Row("Each point's own s²", Noise.Sample, isShared: false),
            Row("`--noise auto`", Noise.Auto, isShared: false),
        ]);
    }

    /// <summary>The inflation by quadrature over the chi-squared distribution of one V̂ for all points.</summary>
    public static double Exact(double r, double r0, double gamma) => Integrate.GaussLegendre(
        square => ChiSquared.PDF(N - 1, square) * Inflation(EqualWeights(r, r0, gamma * square / (N - 1)), r, r0, gamma),
        0, 10 * N, 256);

    /// <summary>The inflation of fitted models, from their weights. θ, τ² and β are known, as in the paper.</summary>
    public static Estimate Measure(double gamma, Noise noise, bool isShared, Trials trials)
    {
        double[][] corners = [.. Enumerable.Range(0, K).Select(corner => Generate.Impulse(K, 1, corner))];
        var options = new FitOptions
        {
            Correlation = Correlation.Gaussian,
            Theta = Generate.Repeat(K, Theta),
            Tau2 = 1,
            Beta = [0],
            Noise = noise,
        };
        return Estimate.Mean(trials.Repeat(random =>
        {
            double shared = SampleVariance(gamma, random);
            PointSummary[] summaries = [.. corners.Select(_ =>
                new PointSummary(random.NextNormal(), isShared ? shared : SampleVariance(gamma, random), N))];
            KrigingModel model = StochasticKriging.Fit(Observations.FromSummaries(corners, summaries), options, Trials.Device);
            return Inflation(model.Weights(Generate.Repeat(K, 1.0 / K), Trials.Device)[0].Values,
                SimplexCorrelation, CentreCorrelation, gamma);
        }));
    }

    private static double SampleVariance(double variance, RandomStream random) =>
        variance * Enumerable.Range(0, N - 1).Average(_ => Math.Pow(random.NextNormal(), 2));

    private static double[] EqualWeights(double r, double r0, double gamma) =>
        Generate.Repeat(K, r0 / (1 + (K - 1) * r + gamma / N));

    /// <summary>The true MSE of a predictor with these weights, over that of the best weights.</summary>
    private static double Inflation(IReadOnlyList<double> weights, double r, double r0, double gamma)
    {
        double Mse(IReadOnlyList<double> w) =>
            1 - 2 * r0 * w.Sum() + r * w.Sum() * w.Sum() + (1 - r + gamma / N) * w.Sum(v => v * v);
        return Mse(weights) / Mse(EqualWeights(r, r0, gamma));
    }
}
