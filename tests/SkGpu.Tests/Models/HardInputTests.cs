using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

public class HardInputTests
{
    private static readonly double[] Line = [.. Enumerable.Range(0, 401).Select(i => i / 400.0)];

    public static TheoryData<Correlation> Correlations => [Correlation.Auto, .. Families];

    [Theory]
    [MemberData(nameof(Correlations))]
    public void A_noiseless_dense_grid_is_interpolated(Correlation correlation)
    {
        Observations data = Line.Where((_, i) => i % 5 == 0).Select(x => (new[] { x }, Surface([x]))).Observe();
        KrigingModel model = StochasticKriging.Fit(data, new() { Correlation = correlation, Noise = Noise.None });
        (double[] mean, _) = Sound(model, Line);
        Close([.. Line.Select(x => Surface([x]))], mean, 0, 1e-3);
        Assert.Equal(model.Jitter > 0, model.Warnings.Any(warning => warning.Kind == WarningKind.Jitter));
    }

    [Theory]
    [MemberData(nameof(Correlations))]
    public void Points_a_billionth_apart_do_no_harm(Correlation correlation)
    {
        Observations data = Line.Where((_, i) => i % 20 == 0).SelectMany(x => new[] { x, x + 1e-9 })
            .Select(x => (new[] { x }, Surface([x]))).Observe();
        KrigingModel model = StochasticKriging.Fit(data, new() { Correlation = correlation, Noise = Noise.None });
        Close([.. Line.Select(x => Surface([x]))], Sound(model, Line).Mean, 0, 0.02);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(0.1, 3)]
    [InlineData(-4e12, 3)]
    public void A_constant_response_is_predicted(double value, int replications)
    {
        KrigingModel model = StochasticKriging.Fit(Runs(1, replications: replications).Select(run => (run.X, value)).Observe());
        (double[] mean, double[] mse) = Sound(model, Line[..400]);
        Assert.All(mean, predicted => Close(value, predicted, 1e-12));
        Assert.All(mse, error => Assert.True(Math.Sqrt(error) <= 1e-9 * Math.Abs(value) + 1e-30));
    }

    [Theory]
    [MemberData(nameof(Correlations))]
    public void A_query_at_a_billion_gets_the_trend_and_a_warning(Correlation correlation)
    {
        KrigingModel model =
            StochasticKriging.Fit(Noisy(2), ByLikelihood with { Correlation = correlation, Warp = InputWarp.Learned });
        double[] points = [1e9, 0.5, -1e9, 1e9, 1e300, -1e300];
        (double[] mean, double[] mse) = Sound(model, points);
        Assert.All(mean, predicted => Close(model.Beta[0], predicted, 1e-9));
        Assert.All(mse, error => Assert.True(error > model.Tau2));
        Assert.Contains(model.Predict(points, mean, mse).Warnings, warning => warning.Kind == WarningKind.Extrapolation);
    }

    [Fact]
    public void An_average_gives_every_far_query_one_answer_with_a_wide_error_and_a_warning()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(2));
        double[] points = [1e9, 0.5, -1e9, 1e9, 1e300, -1e300];
        (double[] mean, double[] mse) = Sound(model, points);
        Assert.All(mean, predicted => Close(mean[0], predicted, 1e-9));
        Assert.All(model.Data.Points, point => Close(point.Summary.Mean, mean[0], 0, 3 * Math.Sqrt(mse.Min())));
        Assert.Contains(model.Predict(points, mean, mse).Warnings, warning => warning.Kind == WarningKind.Extrapolation);
    }

    [Fact]
    public void An_input_that_never_varies_or_never_matters_is_harmless()
    {
        var random = new Random(40);
        KrigingModel model = StochasticKriging.Fit(Runs(4, points: 40, inputs: 1, replications: 1, noise: 0.02)
            .Select(run => (new[] { run.X[0], 7, random.NextDouble() }, run.Y)).Observe());
        Close([.. Line.Select(x => Surface([x]))], Sound(model, [.. Line.SelectMany(x => new[] { x, 7, 0.3 })]).Mean, 0, 0.15);
    }

    [Fact]
    public void Hundreds_of_inputs_are_fitted()
    {
        Observations data = new Random(8).Uniform(256 * 60).Chunk(256).Select(x => (x, 3 * x[100])).Observe();
        KrigingModel model = StochasticKriging.Fit(data,
            new() { Correlation = Correlation.Gaussian, Warp = InputWarp.None, Starts = 2 });
        Assert.Equal(100, model.Theta.Index().MaxBy(theta => theta.Item).Index);
    }

    [Fact]
    public void A_large_batch_is_checked_whole()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(1, inputs: 3));
        using var device = ComputeDevice.Open("cpu", new() { Threads = 3 });
        double[] points = [.. Enumerable.Repeat(0.5, 900_000)], mean = new double[300_000], mse = new double[300_000];
        (points[0], points[65_537], points[65_538], points[^1]) = (1e9, 1e9, 1e9, 1e9);
        Assert.Equal(new PredictionTally(300_000, 4, 4), model.Predict(points, mean, mse, device));
        (points[400_000], points[800_000]) = (double.NaN, double.PositiveInfinity);
        Refuses("Point 133333 ", () => model.Predict(points, mean, mse, device));
    }

    [Fact]
    public void What_cannot_be_done_is_refused_by_name()
    {
        Observations data = Noisy(1);
        KrigingModel model = StochasticKriging.Fit(data);
        Refuses("Too few design points", () => StochasticKriging.Fit(Noisy(1, points: 2)));
        Refuses("Too few design points", () => StochasticKriging.Fit(Noisy(1, points: 6), new() { Trend = Trend.Quadratic }));
        Refuses("needs a correlation", () => StochasticKriging.Fit(data, new() { Theta = [1, 1] }));
        Refuses("one for each input", () => StochasticKriging.Fit(data, new() { Correlation = Correlation.Cubic, Theta = [1] }));
        Refuses("at most 2",
            () => StochasticKriging.Fit(data, new() { Correlation = Correlation.PowerExponential, Shape = 2.5 }));
        Refuses("positive mean",
            () => StochasticKriging.Fit(Runs(1).Select(run => (run.X, run.Y - 3)).Observe(), new() { LogResponse = true }));
        Refuses("finite", () => model.Predict(0.5, double.NaN));
        Refuses("each point needs 2", () => model.Predict(0.5));
        Assert.Throws<OperationCanceledException>(() => StochasticKriging.Fit(data, cancellationToken: new(canceled: true)));
    }

    private static (double[] Mean, double[] Mse) Sound(KrigingModel model, double[] points)
    {
        (double[] mean, double[] mse) = model.At(points);
        Assert.All([.. mean, .. mse, model.LogLikelihood, model.Tau2, .. model.Theta],
            value => Assert.True(double.IsFinite(value)));
        Assert.All(mse, error => Assert.True(error >= 0));
        return (mean, mse);
    }
}
