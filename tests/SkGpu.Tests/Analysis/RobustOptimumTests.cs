using MathNet.Numerics.Distributions;

namespace SkGpu.Tests.Analysis;

/// <summary>The setting b is chosen, and a is uncertain.</summary>
public class RobustOptimumTests
{
    private static readonly InputRange[] Square = [new("a", 0, 2), new("b", 0, 4)];

    private static readonly UncertainInput[] Uniform = [UncertainInput.Uniform("a", 0, 2)];

    private static readonly KrigingModel Miss = Exact("miss", x => Math.Pow(x[1] - x[0] * x[0], 2));

    private static readonly KrigingModel Noisy = KnownSurface.Fit(Square, 30, x => Math.Pow(x[1] - 2 * x[0], 2), noise: 1);

    /// <summary>A model of a smooth function, from a lattice without noise.</summary>
    private static KrigingModel Exact(string name, Func<double[], double> mean)
    {
        double[][] points = Design.Lattice(Square, [9, 7]);
        return StochasticKriging.Fit(
            Observations.FromReplications(points, Array.ConvertAll(points, x => mean(x)), ["a", "b"], name),
            new() { Correlation = Correlation.Gaussian, Theta = [0.3, 0.1], Noise = Noise.None, Warp = InputWarp.None });
    }

    [Fact]
    public void The_best_on_average_is_not_the_best_at_the_average_input()
    {
        // E(b − a²)² is least at b = E[a²] = 4/3, where it is the variance of a², 64/45. At a = 1 the best is b = 1.
        Optimum best = Miss.Optimize(new() { Uncertain = Uniform });
        Assert.Equal(4 / 3.0, best.Point[1], 0.01);
        Assert.Equal(64 / 45.0, best.Prediction.Mean, 0.02);
    }

    [Fact]
    public void The_best_quantile_is_that_of_the_shortest_interval()
    {
        // a² is densest near 0, so the shortest interval with 75% of it is from 0 to 1.5², and b is its middle.
        Optimum best = Miss.Optimize(new() { Uncertain = Uniform, Quantile = 0.75 });
        Assert.Equal(1.125, best.Point[1], 0.05);
        Assert.Equal(1.125 * 1.125, best.Prediction.Mean, 0.1);
    }

    [Fact]
    public void A_constraint_limits_the_average_of_another_output()
    {
        // E[a²b] = 4b/3, which is 1 at b = 0.75.
        var models = new ModelSet(Miss, Exact("load", x => x[0] * x[0] * x[1]));
        Optimum best = models.Optimize("miss", new() { Uncertain = Uniform, Constraints = [Constraint.Parse("load<=1")] });
        Assert.True(best.Setting.IsFeasible);
        Assert.Equal(0.75, best.Point[1], 0.01);
    }

    [Fact]
    public void The_answer_has_the_figures_and_errors_that_propagation_gives_there()
    {
        PropagationResult At(Optimum best) => Noisy.Propagate(new()
        {
            Uncertain = Uniform,
            At = new Dictionary<string, double> { ["b"] = best.Point[1] },
            Quantiles = [0.9],
            Samples = 256,
        });
        Optimum average = Noisy.Optimize(new() { Uncertain = Uniform });
        OutputStatistic mean = At(average).Mean;
        Assert.Equal(mean.Value, average.Prediction.Mean, 0.03);
        Assert.InRange(Math.Sqrt(average.Prediction.Mse) / mean.StandardError, 0.8, 1.5);

        Optimum cautious = Noisy.Optimize(new() { Uncertain = Uniform, Quantile = 0.9 });
        OutputStatistic quantile = At(cautious).Quantiles[0];
        Assert.Equal(quantile.Value, cautious.Prediction.Mean, 0.05);
        Assert.InRange(Math.Sqrt(cautious.Prediction.Mse) / quantile.StandardError, 0.8, 2);
    }

    [Fact]
    public void With_nothing_uncertain_a_quantile_is_that_of_the_noise()
    {
        Optimum best = Noisy.Optimize(new() { Region = [new("a", 1, 1)], Quantile = 0.1 });
        Assert.Equal(Normal.InvCDF(0, 1, 0.1), best.Prediction.Mean, 0.4);
        Assert.Contains(best.Warnings, warning => warning.Message.Contains("ask for the 0.9 quantile"));
    }

    [Fact]
    public void An_uncertain_input_cannot_be_bounded_or_constrained()
    {
        Assert.Throws<BadInputException>(() => Miss.Optimize(new() { Uncertain = Uniform, Region = [new("a", 0, 1)] }));
        Assert.Throws<BadInputException>(() =>
            Miss.Optimize(new() { Uncertain = Uniform, Constraints = [Constraint.Parse("a<=b")] }));
    }

    [Fact]
    public void The_manuals_example_runs()
    {
        KrigingModel model = Miss;
        var quantiles = new double[2];
        model.PredictQuantiles([1, 0], [0.05, 0.95], quantiles);
        PropagationResult result = model.Propagate(new()
        {
            Uncertain = [UncertainInput.Normal("a", 1, 0.5)],
            At = new Dictionary<string, double> { ["b"] = 0 },
        });
        Optimum safest = model.Optimize(new() { Uncertain = [UncertainInput.Parse("a=uniform:0:2")], Quantile = 0.9 });
        Assert.Equal(1, quantiles[1], 0.01);
        Assert.Equal(1, result.Quantiles[1].Value, 0.02);
        Assert.Equal(1.8 * 1.8 / 2, safest.Point[1], 0.05);
    }
}
