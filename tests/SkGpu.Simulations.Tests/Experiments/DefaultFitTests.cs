using SkGpu.Experiments.Defaults;
using SkGpu.Experiments.Harness;

namespace SkGpu.Simulations.Tests.Experiments;

public class DefaultFitTests
{
    private static readonly Method ByLikelihood = new("Maximum likelihood", new() { Estimation = EstimationMethod.Ml });

    [Theory]
    [InlineData(Correlation.Gaussian, 2, 5)]
    [InlineData(Correlation.Exponential, 1, 1)]
    public void On_a_field_the_default_is_within_10_percent_of_the_true_family(Correlation family, int inputs,
        int replications) =>
        Assert.InRange(FieldError.Measure(new(family, inputs, replications), Method.Default, new(40)).Value, 0.9, 1.1);

    [Theory]
    [InlineData(Correlation.Gaussian, 1 / (2 * 0.3 * 0.3))]
    [InlineData(Correlation.Exponential, 1 / 0.3)]
    [InlineData(Correlation.Matern32, 0.3 * 1.4142135623730951)]
    [InlineData(Correlation.Matern52, 0.3 * 1.4142135623730951)]
    public void At_a_fields_true_parameters_the_intervals_cover_95_percent(Correlation family, double theta)
    {
        var known = new Method("Known", new() { Correlation = family, Theta = [theta, theta], Tau2 = 1, Noise = Noise.Constant });
        Estimate coverage = Estimate.Mean(new Trials(100).Repeat(random =>
        {
            (Observations data, Truth truth) = new GaussianField(family, 2, 5).Draw(random);
            return truth.Coverage(truth.Predict(known.Fit(data)));
        }));
        Assert.Equal(0.95, coverage.Value, 0.015);
    }

    [Fact]
    public void The_parametric_bootstrap_covers_more_than_the_plug_in_and_the_bootstrap_less()
    {
        double[] coverage =
            [.. FieldCoverage.Measure(new(Correlation.Matern32, 2, 5), new(10)).Select(estimate => estimate.Value)];
        Assert.InRange(coverage[0], 0.85, 0.97);
        Assert.True(coverage[1] > coverage[0]);
        Assert.True(coverage[2] < coverage[0]);
    }

    [Fact]
    public void On_a_skewed_queue_the_default_beats_every_plain_family() =>
        Assert.All(ProblemError.Measure(Problem("M/M/1 number", 40), new(15))[..^1], ratio =>
            Assert.InRange(ratio.Value, 0, 0.8));

    [Fact]
    public void Single_runs_at_a_noisy_end_are_taken_for_noise_and_not_for_a_rough_surface()
    {
        TestProblem problem = Problem("M/M/1 number", 60);
        Assert.All(new Trials(10).Repeat(random => Method.Default.Fit(problem.Draw(random))), model =>
        {
            // The true ratio is about 5,000.
            var variances = new double[2];
            model.PredictNoiseVariance([0.3, 0.9], variances);
            Assert.True(variances[1] > 20 * variances[0]);
        });
    }

    [Fact]
    public void A_steep_end_with_even_noise_keeps_its_warp()
    {
        var steep = new TestProblem("Steep", Sampling.UnitCube(1), 40, 1, x => 1 / (0.05 + x[0]),
            (x, random) => 1 / (0.05 + x[0]) + 0.2 * random.NextNormal());
        Truth truth = steep.Truth();
        Assert.All(new Trials(10).Repeat(random => Method.Default.Fit(steep.Draw(random))), model =>
        {
            Assert.True(model.Warps[0] > 1);
            Assert.InRange(Math.Sqrt(truth.SquaredError(model)), 0, 0.2);
        });
    }

    [Fact]
    public void Between_the_levels_of_a_lattice_the_prediction_follows_its_neighbours()
    {
        // Neighbours differ more than distant levels do, so the likelihood alone would have them unrelated.
        double[] means = [0, 10, 9, -8, 6, -10, 1];
        var data = Observations.FromSummaries(
            [.. means.Select((_, level) => new double[] { level })],
            [.. means.Select(mean => new PointSummary(mean, 0.01, 10))]);
        KrigingModel average = Method.Default.Fit(data), peak = ByLikelihood.Fit(data);
        Assert.All([average, peak], model => Assert.InRange(model.Predict(1.5).Mean, 6, 13));
        Assert.NotEmpty(average.Warnings);
        Assert.Contains(peak.Warnings, warning => warning.Kind == WarningKind.ParameterOnBound);
    }

    [Fact]
    public void A_large_design_tries_warps_with_smoother_families_and_charges_the_Gaussian()
    {
        KrigingModel model = ByLikelihood.Fit(Problem("Steep corner", 250).Draw(new(1)));
        Assert.NotEqual(Correlation.Gaussian, model.Candidates.First(candidate => candidate.WarpedInputs == 0).Correlation);
        Assert.Contains(model.Candidates, candidate => candidate is { Correlation: Correlation.Gaussian, WarpedInputs: 3 });
        Assert.All(model.Candidates, candidate => Assert.Equal(candidate.Correlation == Correlation.Gaussian ? 4 : 0,
            candidate.Criterion + 2 * candidate.LogLikelihood - candidate.ParameterCount * Math.Log(250), 1e-8));
    }

    private static TestProblem Problem(string name, int points) =>
        TestProblem.All.Single(problem => problem.Name == name && problem.Points == points);
}
