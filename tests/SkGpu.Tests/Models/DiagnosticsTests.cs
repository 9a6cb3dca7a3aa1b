using SkGpu.Numerics;

namespace SkGpu.Tests.Models;

public class DiagnosticsTests
{
    private static FitOptions Options(bool averages) =>
        new() { Correlation = averages ? Correlation.Auto : Correlation.Matern52 };

    /// <summary>The response is given the inputs, a standard normal draw and the run's number.</summary>
    private static Observations Sample(int inputs, int points, int replications, Func<double[], double, int, double> response)
    {
        var random = new RandomStream(7);
        double[][] design = Design.Create([.. Enumerable.Range(1, inputs).Select(i => new InputRange($"x{i}", 0, 1))], points);
        double[][] rows = [.. design.SelectMany(point => Enumerable.Repeat(point, replications))];
        return Observations.FromReplications(rows, [.. rows.Select((x, run) => response(x, random.NextNormal(), run))]);
    }

    [Theory]
    [InlineData(true, 4, -9999)]
    [InlineData(false, 4, -9999)]
    [InlineData(true, 2, 250)]
    [InlineData(true, 1, -9999)]
    public void A_wild_run_is_named_and_not_taken_for_a_flat_or_noisy_surface(bool averages, int replications, double wild)
    {
        Observations data =
            Sample(2, 30, replications, (x, z, run) => run == 17 ? wild : 3 + Math.Sin(4 * x[0]) + x[1] + 0.1 * z);
        IReadOnlyList<ModelWarning> warnings = StochasticKriging.Fit(data, Options(averages)).Warnings;
        string message = Assert.Single(warnings, warning => warning.Kind == WarningKind.Outlier).Message;
        Assert.StartsWith($"One run is far out of line with the rest: 'y' is {wild} at x1 = ", message);
        Assert.DoesNotContain(warnings, warning => warning.Kind is WarningKind.ReversionToMean or WarningKind.NoiseSwampsSignal);
    }

    [Fact]
    public void A_response_over_many_decades_has_neither_reverted_nor_outliers()
    {
        Observations data = Sample(1, 10, 3, (x, z, _) => Math.Exp(21 * x[0] + 0.4 * z));
        Assert.DoesNotContain(StochasticKriging.Fit(data).Warnings,
            warning => warning.Kind is WarningKind.ReversionToMean or WarningKind.Outlier);
    }

    [Fact]
    public void A_rare_event_is_no_outlier() => Assert.DoesNotContain(
        StochasticKriging.Fit(Sample(1, 10, 5, (_, _, run) => run == 48 ? 40 : 0)).Warnings,
        warning => warning.Kind == WarningKind.Outlier);

    [Fact]
    public void Inputs_that_explain_nothing_are_said_to() => Assert.Contains(
        StochasticKriging.Fit(Sample(6, 40, 2, (_, z, _) => z)).Warnings, warning =>
        warning.Message.Contains("inputs explain nothing"));

    [Fact]
    public void A_regression_that_wins_is_named_until_the_trend_has_its_terms()
    {
        Observations data = Sample(3, 40, 2, (x, z, _) => 9 * (x[0] - 0.5) * (x[1] - 0.5) + x[2] + 0.05 * z);
        var rough = new FitOptions { Correlation = Correlation.Exponential, Theta = [3, 3, 3] };
        static bool IsOfRegression(ModelWarning warning) =>
            warning.Message.StartsWith("A quadratic regression", StringComparison.Ordinal);
        Assert.EndsWith("--trend quadratic.", StochasticKriging.Fit(data, rough).Warnings.Single(IsOfRegression).Message);
        Assert.DoesNotContain(StochasticKriging.Fit(data, rough with { Trend = Trend.Quadratic }).Warnings, IsOfRegression);
    }

    [Theory]
    [InlineData(true, "Add design points")]
    [InlineData(false, "Fit with --estimation average")]
    public void Poor_coverage_advises_what_is_not_yet_in_use(bool averages, string advice)
    {
        KrigingModel model =
            StochasticKriging.Fit(Sample(1, 12, 3, (x, z, _) => Math.Sin(4 * x[0]) + 0.1 * z), Options(averages));
        ValidationResult check = model.Validate(Sample(1, 30, 1, (x, _, _) => 5 + x[0]));
        Assert.Contains($"too small. {advice}",
            check.Warnings.Single(warning => warning.Kind == WarningKind.PoorCoverage).Message);
    }
}
