using Xunit.Abstractions;

namespace SkGpu.Tests.Analysis;

public class SensitivityTests(ITestOutputHelper output)
{
    private static readonly InputRange[] Cube = [new("a", 0, 1), new("b", 0, 1), new("c", 0, 1)];
    private static readonly FitOptions Quadratic =
        new()
        {
            Trend = Trend.Quadratic,
            Correlation = Correlation.Gaussian,
            Theta = [1, 1, 1],
            Tau2 = 1e-12,
            Noise = Noise.None
        };

    /// <summary>First-order indices, then totals.</summary>
    private static double[] ExactIshigami()
    {
        double a = Math.Pow(1 + 0.1 * Math.Pow(Math.PI, 4) / 5, 2) / 2, b = 49.0 / 8,
            ac = 0.01 * Math.Pow(Math.PI, 8) * (1.0 / 18 - 1.0 / 50);
        return [.. new[] { a, b, 0, a + ac, b, ac }.Select(part => part / (a + b + ac))];
    }

    private static double[] Indices(SensitivityResult result) =>
        [.. result.Indices.Select(index => index.FirstOrder), .. result.Indices.Select(index => index.Total)];

    private static double[] Errors(SensitivityResult result) =>
        [.. result.Indices.Select(index => index.FirstOrderError), .. result.Indices.Select(index => index.TotalError)];

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void The_indices_of_a_noisy_Ishigami_function_are_within_three_hundredths(int seed)
    {
        KrigingModel model = KnownSurface.Fit(KnownSurface.IshigamiRegion, 300, KnownSurface.Ishigami, noise: 1, new(), seed);
        double worst = Indices(model.Sensitivity()).Zip(ExactIshigami(), (found, exact) => Math.Abs(found - exact)).Max();
        output.WriteLine($"Largest miss: {worst:F4}");
        Assert.InRange(worst, 0, 0.03);
    }

    [Fact]
    public void The_errors_are_about_the_size_of_the_misses_on_scarce_data()
    {
        double[] scores = [.. Enumerable.Range(1, 8).SelectMany(seed =>
        {
            SensitivityResult result = KnownSurface.Fit(KnownSurface.IshigamiRegion, 100,
                KnownSurface.Ishigami, noise: 2, seed: seed).Sensitivity();
            Assert.True(result.IncludesModelError);
            return Indices(result).Zip(ExactIshigami(), Errors(result))
                .Select(index => (index.First - index.Second) / index.Third);
        })];
        double size = Math.Sqrt(scores.Average(score => score * score));
        output.WriteLine($"Root mean square of miss over error: {size:F2}");
        Assert.InRange(size, 0.5, 1.5);
    }

    [Theory, InlineData(0, 1), InlineData(1e6, 1e-2)]
    public void A_polynomial_has_its_closed_form_in_any_unit(double origin, double unit)
    {
        // Of 2a + 6ab on the unit square: a alone gives 25/12, b alone 9/12, and the two together 3/12.
        SensitivityResult result = KnownSurface.Fit(Cube, 30, p => origin + unit * (2 * p[0] + 6 * p[0] * p[1]),
            options: Quadratic).Sensitivity();
        Assert.Equal([25 / 37.0, 9 / 37.0, 0, 28 / 37.0, 12 / 37.0, 0], Indices(result), (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Equal(2.5, (result.Mean - origin) / unit, 1e-3);
        Assert.Equal(37 / 12.0, result.Variance / unit / unit, 3e-3);
        Func<double, double>[] effects = [a => 5 * a, b => 1 + 3 * b, _ => 2.5];
        Assert.All([0, 1, 2], input => Assert.Equal(result.MainEffects[input].Values.Select(effects[input]),
            result.MainEffects[input].Means.Select(mean => (mean - origin) / unit), (a, b) => Math.Abs(a - b) < 5e-3));
    }

    [Fact]
    public void Bounds_hold_inputs_and_make_them_whole()
    {
        // A fair coin has variance 3/12, against 1/12 for the uniform.
        KrigingModel model = KnownSurface.Fit(Cube, 30, p => p.Sum(), options: Quadratic);
        SensitivityResult result = model.Sensitivity(new() { Region = [new("a", 0, 1, isInteger: true), new("c", 0.5, 0.5)] });
        Assert.Equal([0.75, 0.25, 0, 0.75, 0.25, 0], Indices(result), (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Equal(["a", "b"], result.MainEffects.Select(effect => effect.Input));
        Assert.Equal([0, 1], result.MainEffects[0].Values);
        Assert.Equal(WarningKind.Extrapolation,
            Assert.Single(model.Sensitivity(new() { Region = [new("b", 0, 2)] }).Warnings).Kind);
        Assert.Throws<BadInputException>(() =>
            model.Sensitivity(new() { Region = [.. Cube.Select(range => new InputRange(range.Name, 1, 1))] }));
        Assert.Throws<BadInputException>(() => model.Sensitivity(new() { Samples = 0 }));
        Assert.Contains("at most 100,000,000",
            Assert.Throws<BadInputException>(() => model.Sensitivity(new() { Samples = 2_000_000_000 })).Message);
    }

    [Fact]
    public void The_fractions_of_a_mixture_share_one_index()
    {
        // One of three uniform fractions has variance 1/18.
        KrigingModel model = KnownSurface.Fit([.. Cube, new("load", 0, 1)], 40, p => p[0] + p[3], mixture: ["a", "b", "c"]);
        SensitivityResult result = model.Sensitivity(new() { Region = [.. Cube] });
        Assert.Equal(["load", "a+b+c"], result.Indices.Select(index => index.Input));
        Assert.Equal([0.6, 0.4, 0.6, 0.4], Indices(result), (a, b) => Math.Abs(a - b) < 5e-3);
    }

    [Fact]
    public void A_flat_surface_has_indices_of_zero_and_a_warning()
    {
        SensitivityResult result = KnownSurface.Fit(Cube, 30, _ => 7, options: Quadratic).Sensitivity();
        Assert.Equal(new double[6], Indices(result));
        Assert.Contains("same throughout", Assert.Single(result.Warnings).Message);
    }
}
