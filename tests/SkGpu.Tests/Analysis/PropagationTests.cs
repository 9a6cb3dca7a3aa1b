using MathNet.Numerics.Distributions;
using SkGpu.Analysis;

namespace SkGpu.Tests.Analysis;

public class PropagationTests
{
    private static readonly InputRange[] Square = [new("a", -5, 5), new("b", -5, 5)];

    // 3a − 2b, exactly.
    private static readonly KrigingModel Plane = KnownSurface.Fit(Square, 20, x => 3 * x[0] - 2 * x[1], options: new()
    {
        Trend = Trend.Linear,
        Correlation = Correlation.Gaussian,
        Theta = [1, 1],
        Tau2 = 1e-12,
        Noise = Noise.None,
    });

    private static readonly KrigingModel Noisy = KnownSurface.Fit(Square, 100, x => 3 * x[0] + 4 * Math.Sin(x[1] / 2), noise: 2);

    private static PropagationOptions Drawing(params string[] uncertain) =>
        new() { Uncertain = Array.ConvertAll(uncertain, UncertainInput.Parse), Samples = 4096 };

    [Fact]
    public void Normal_inputs_to_a_plane_give_the_normal_distribution()
    {
        PropagationResult result = Plane.Propagate(Drawing("a=normal:1:0.5", "b=normal:0:1") with { Thresholds = [6] });
        var exact = new Normal(3, 2.5);
        Assert.Equal(3, result.Mean.Value, 0.005);
        Assert.Equal(2.5, result.StandardDeviation.Value, 0.005);
        Assert.Equal(exact.InverseCumulativeDistribution(0.05), result.Quantiles[0].Value, 0.04);
        Assert.Equal(exact.InverseCumulativeDistribution(0.95), result.Quantiles[2].Value, 0.04);
        Assert.Equal(1 - exact.CumulativeDistribution(6), result.Probabilities[0].Value, 0.003);
        Assert.Equal(0, result.NoiseVariance + result.ModelVariance, 1e-9);
        Assert.Empty(result.Warnings);
    }

    [Theory]
    [InlineData("normal:1:0.5", 1, 0.25)]
    [InlineData("normal:0:1:0:", 0.7978845608, 0.3633802276)]
    [InlineData("lognormal:2:0.5", 2, 0.25)]
    [InlineData("uniform:1:4", 2.5, 0.75)]
    [InlineData("loguniform:1:2.718281828", 1.718281828, 0.2420356)]
    [InlineData("triangular:0:1:5", 2, 21.0 / 18)]
    [InlineData("pert:0:1:5", 1.5, 0.75)]
    [InlineData("beta:2:3", 0.4, 0.04)]
    [InlineData("beta:2:3:1:3", 1.8, 0.16)]
    [InlineData("gamma:3:0.5", 1.5, 0.75)]
    [InlineData("gamma:0.2:2", 0.4, 0.8)]
    [InlineData("gamma:10000:0.0002", 2, 0.0004)]
    [InlineData("exponential:0.5", 0.5, 0.25)]
    [InlineData("weibull:2:1", 0.8862269255, 0.2146018366)]
    [InlineData("poisson:2", 2, 2)]
    [InlineData("poisson:1:1:2", 4.0 / 3, 2.0 / 9)]
    [InlineData("binomial:4:0.25", 1, 0.75)]
    [InlineData("1:3|5:1", 2, 3)]
    public void Each_distribution_has_its_mean_and_variance(string text, double mean, double variance)
    {
        double[] points = new InputDraws(Plane.Metamodel, [UncertainInput.Parse($"a={text}")]).Around([0, 0], 8192, seed: 1);
        (double foundMean, double foundVariance) = SkGpu.Numerics.Vectors.Moments([.. points.Where((_, at) => at % 2 == 0)]);
        Assert.Equal(mean, foundMean, 0.002 * Math.Sqrt(variance));
        Assert.Equal(variance, foundVariance, 0.02 * variance);
    }

    [Fact]
    public void Rows_of_draws_keep_their_dependence()
    {
        UncertainInput together = UncertainInput.FromDraws(["b", "a"], [-3, -2, 0, 0, 3, 2]);
        Assert.Equal(0, Plane.Propagate(new() { Uncertain = [together] }).InputVariance, 1e-9);
    }

    [Fact]
    public void The_variance_splits_into_inputs_noise_and_model()
    {
        PropagationOptions options = Drawing("a=normal:0:1") with { At = new Dictionary<string, double> { ["b"] = 0 } };
        PropagationResult result = Noisy.Propagate(options);
        Assert.Equal(9, result.InputVariance, 1.0);
        Assert.Equal(4, result.NoiseVariance, 0.7);
        Assert.Equal(result.Draws.Average(draw => Noisy.Predict([.. draw.Point]).Mse), result.ModelVariance, 1e-9);
        Assert.Equal(Normal.InvCDF(0, Math.Sqrt(13), 0.95), result.Quantiles[2].Value, 3 * result.Quantiles[2].StandardError);
        Assert.Equal(0.05, result.Draws.Average(draw => draw.Output > result.Quantiles[2].Value ? 1 : 0), 0.01);

        PropagationResult ofMean = Noisy.Propagate(options with { IncludesNoise = false });
        Assert.Equal(Math.Sqrt(result.InputVariance + result.ModelVariance), ofMean.StandardDeviation.Value, 1e-12);
    }

    [Fact]
    public void The_models_error_is_shared_by_the_draws_and_does_not_average_away()
    {
        PropagationResult result = Noisy.Propagate(Drawing("a=uniform:-4:4", "b=uniform:-4:4") with { Quantiles = [] });
        double[] points = [.. result.Draws.Take(256).SelectMany(draw => draw.Point)];
        var surface = Noisy.Metamodel.Latent;
        double exact = Math.Sqrt(surface.Covariances(points, points, Noisy.Metamodel.Home).Average() * surface.Variance);
        Assert.Equal(exact, result.Mean.StandardError, 0.15 * exact);
        Assert.True(exact > 20 * Math.Sqrt(result.ModelVariance / result.Draws.Count));
    }

    [Fact]
    public void Warnings_say_how_many_draws_leave_the_data_and_what_was_held()
    {
        string[] warnings = [.. Plane.Propagate(Drawing("a=0:3|9:1")).Warnings.Select(warning => warning.Message)];
        Assert.Contains(warnings, warning => warning.StartsWith("25% of the draws of 'a'", StringComparison.Ordinal));
        Assert.Contains(warnings, warning => warning.Contains("-5 to 5: they go up to 9"));
        Assert.Contains(warnings, warning => warning.Contains("'b' is held at"));
    }

    [Theory]
    [InlineData("normal:1:2", "needs a name")]
    [InlineData("a=cauchy:1:2", "not a distribution")]
    [InlineData("a=normal:1", "normal:MEAN:SD")]
    [InlineData("a=normal:1:0", "above 0")]
    [InlineData("a=normal:1:x", "not a finite number")]
    [InlineData("a=triangular:0:6:5", "in that order")]
    [InlineData("a=normal:0:1:50:60", "next to none")]
    [InlineData("a=binomial:2.5:0.5", "whole number")]
    [InlineData("a=1:0.5|2", "every level a weight")]
    [InlineData("a=1:-1|2:2", "not negative")]
    [InlineData("a=1|1", "twice")]
    [InlineData("a=low|high", "is a number")]
    [InlineData("c=normal:0:1", "not one of the model's inputs: a, b")]
    public void A_bad_distribution_is_refused(string text, string phrase) =>
        Assert.Contains(phrase, Assert.Throws<BadInputException>(() => Plane.Propagate(Drawing(text))).Message);

    [Fact]
    public void An_input_is_given_once()
    {
        Assert.Throws<BadInputException>(() => Plane.Propagate(Drawing("a=normal:0:1", "a=uniform:0:1")));
        Assert.Throws<BadInputException>(() =>
            Plane.Propagate(Drawing("a=normal:0:1") with { At = new Dictionary<string, double> { ["a"] = 0 } }));
    }
}
