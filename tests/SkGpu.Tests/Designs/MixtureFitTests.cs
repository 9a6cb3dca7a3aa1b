using SkGpu.Tests.Planning;

namespace SkGpu.Tests.Designs;

/// <summary>A mixture's fractions sum to one, so a polynomial trend in them has dependent terms.</summary>
public class MixtureFitTests
{
    private static readonly InputRange[] Region = [new("a", 0, 1), new("b", 0, 1), new("c", 0, 1)];

    public static TheoryData<Trend> Trends => [.. Enum.GetValues<Trend>()];

    [Theory]
    [MemberData(nameof(Trends))]
    public void A_polynomial_trend_predicts_as_Scheffes_independent_terms_do(Trend trend)
    {
        int terms = trend switch { Trend.Constant => 1, Trend.Linear => 3, _ => 6 };
        var scheffe = new TrendBasis([.. Enumerable.Range(0, terms).Select(term => $"t{term}")], (x, values) =>
            (terms == 1 ? [1] : new[] { x[0], x[1], x[2], x[0] * x[1], x[0] * x[2], x[1] * x[2] }[..terms]).CopyTo(values));
        FitOptions options = new() { Correlation = Correlation.Gaussian, Theta = [2, 3, 4], Tau2 = 1, Noise = Noise.Sample };
        KrigingModel polynomial = Fit(Mixtures(20, 1), options with { Trend = trend });
        KrigingModel independent = Fit(Mixtures(20, 1), options with { Basis = scheffe });
        Assert.All(Mixtures(10, 2), point =>
        {
            Assert.Equal(independent.Predict(point).Mean, polynomial.Predict(point).Mean, 1e-9);
            Assert.Equal(independent.Predict(point).Mse, polynomial.Predict(point).Mse, 1e-9);
        });
    }

    [Theory]
    [MemberData(nameof(Trends))]
    public void Fitting_copes_with_exact_and_with_rounded_fractions(Trend trend)
    {
        foreach (int digits in new[] { 15, 6, 4, 3, 2 })
        {
            KrigingModel model =
                Fit([.. Mixtures(30, 1).Select(point => Array.ConvertAll(point, value => Math.Round(value, digits)))],
                new()
                {
                    Trend = trend,
                    Correlation = Correlation.Matern52,
                    Warp = InputWarp.None,
                    Noise = Noise.Constant,
                    Starts = 2
                });
            Assert.InRange(Math.Sqrt(Mixtures(50, 2).Average(point => Math.Pow(model.Predict(point).Mean - Blend(point), 2))),
                0, 0.05);
            Assert.All(model.Allocate(200, new() { NewPoints = 2 }).Points.Skip(30),
                point => Assert.Equal(1, point.Inputs.Sum(), 1e-12));
        }
    }

    private static double Blend(double[] x) => Math.Sin(3 * x[0]) + 4 * x[1] * x[2];

    private static double[][] Mixtures(int count, int seed) =>
        Design.Create(Region, count, new() { Mixture = ["a", "b", "c"], Seed = seed });

    private static KrigingModel Fit(double[][] points, FitOptions options) => Plans.Fitted(points, 4, Blend, _ => 0.05, options);
}
