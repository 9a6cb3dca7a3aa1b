using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

public class EstimationTests
{
    public static TheoryData<Correlation> Correlations => [.. Families];

    [Theory]
    [MemberData(nameof(Correlations))]
    public void No_small_move_from_a_fit_raises_the_likelihood(Correlation correlation)
    {
        Observations data = Read("three-inputs.csv");
        KrigingModel model = StochasticKriging.Fit(data,
            new() { Correlation = correlation, Noise = Noise.Sample, Warp = InputWarp.None });
        FitOptions best = model.Fixed();
        foreach (double factor in new[] { 0.97, 1.03 })
        {
            FitOptions[] moves =
            [
                best with { Tau2 = best.Tau2 * factor },
                best with { Shape = correlation == Correlation.PowerExponential
                    ? Math.Min(best.Shape.Value * factor, 2)
                    : best.Shape * factor },
                .. Enumerable.Range(0, 3).Select(moved =>
                    best with { Theta = [.. best.Theta.Select((theta, i) => i == moved ? theta * factor : theta)] }),
            ];
            Assert.All(moves, move => Assert.True(StochasticKriging.Fit(data, move).LogLikelihood < model.LogLikelihood + 1e-4));
        }
    }

    [Fact]
    public void A_surface_that_changes_fast_at_one_end_gets_a_warp_toward_that_end()
    {
        foreach (int end in new[] { 0, 1 })
        {
            var random = new Random(3);
            Observations data = random.Uniform(80).SelectMany(x => Enumerable.Range(0, 4).Select(_ =>
                (new[] { x }, Math.Sin(3 * Math.Log(0.02 + Math.Abs(x - end))) + 0.03 * random.Normal()))).Observe();
            KrigingModel model = StochasticKriging.Fit(data);
            Assert.InRange(model.Warps[0] * (end == 0 ? 1 : -1), 2, 7);
            Assert.Equal(model.Candidates.OrderBy(candidate => candidate.Criterion), model.Candidates);
        }
    }

    [Fact]
    public void Three_levels_get_a_warp_only_when_it_is_asked_for()
    {
        Observations data = Runs(1, points: 45, noise: 0.02)
            .Select(run => (X: new[] { Math.Floor(3 * run.X[0]), run.X[1] }, Noise: run.Y - Surface(run.X)))
            .Select(run => (run.X, (run.X[0] == 0 ? Math.Sin(6 * run.X[1]) : Math.Cos(5 * run.X[1])) + run.Noise)).Observe();
        Assert.Equal(0, StochasticKriging.Fit(data).Warps[0]);
        Assert.True(StochasticKriging.Fit(data, new() { Warp = InputWarp.Learned }).Warps[0] > 2);
    }

    [Fact]
    public void Smoothed_noise_recovers_the_variance_from_any_mix_of_replications()
    {
        var random = new Random(6);
        static double Variance(double x) => 0.01 * Math.Exp(4 * x);
        Observations data = random.Uniform(150).SelectMany((x, i) => Enumerable.Range(0, 1 + i % 6).Select(_ =>
            (new[] { x }, Surface([x]) + Math.Sqrt(Variance(x)) * random.Normal()))).Observe();
        KrigingModel model = StochasticKriging.Fit(data);
        double[] points = [0.1, 0.5, 0.9], variances = new double[3];
        model.PredictNoiseVariance(points, variances);
        Assert.Equal(Noise.Smoothed, model.Noise);
        Close([.. points.Select(Variance)], variances, 0.35);
    }

    [Fact]
    public void A_constant_variance_is_estimated_where_nothing_is_replicated()
    {
        var random = new Random(2);
        KrigingModel model =
            StochasticKriging.Fit(random.Uniform(200).Select(x => (new[] { x }, Surface([x]) + 0.2 * random.Normal())).Observe(),
            new() { Noise = Noise.Constant });
        var variance = new double[1];
        model.PredictNoiseVariance([0.5], variance);
        Close(0.04, variance[0], 0.25);
    }

    [Fact]
    public void Outcomes_that_agree_by_chance_are_not_taken_as_exact()
    {
        var random = new Random(5);
        Observations coins = random.Uniform(60).SelectMany(x => Enumerable.Range(0, 3).Select(_ =>
            (new[] { x }, random.NextDouble() < 0.3 + 0.4 * x ? 1.0 : 0))).Observe();
        KrigingModel model = StochasticKriging.Fit(coins);
        int[] unanimous = [.. Enumerable.Range(0, coins.Count).Where(i => coins.Summary(i).SampleVariance == 0)];
        Assert.NotEmpty(unanimous);
        Assert.All(unanimous, i => Close(0.3 + 0.4 * coins.Inputs(i)[0], model.Predict(coins.Inputs(i)).Mean, 0, 0.25));
    }

    [Fact]
    public void A_log_response_predicts_the_mean_and_not_the_median()
    {
        // The median of this noise is 0.73 of its mean.
        var random = new Random(7);
        Observations data = random.Uniform(40).SelectMany(x => Enumerable.Range(0, 40).Select(_ =>
            (new[] { x }, Math.Exp(5 * x + 0.8 * random.Normal() - 0.32)))).Observe();
        KrigingModel model = StochasticKriging.Fit(data, new() { LogResponse = true });
        foreach (double x in new[] { 0.2, 0.5, 0.8 })
        {
            Close(Math.Exp(5 * x), model.Predict(x).Mean, 0.1);
            (double lower, double upper) = model.Interval(model.Predict(x), 0.999);
            Assert.InRange(Math.Exp(5 * x), lower, upper);
        }
    }

    [Fact]
    public void A_sweep_without_tau2_maximises_it()
    {
        Observations data = Read("three-inputs.csv");
        double[] thetas = [4, 0.03, 60, 0.5, 0.2, 9, 90, 1, 3000], swept = new double[3];
        foreach (Noise noise in new[] { Noise.Sample, Noise.None })
        {
            var options = new FitOptions { Correlation = Correlation.Exponential, Noise = noise };
            new LikelihoodSweep(data, options).Evaluate(thetas, [], swept);
            Close([.. thetas.Chunk(3).Select(theta => StochasticKriging.Fit(data, options with { Theta = theta }).LogLikelihood)],
                swept, 0, 1e-5);
        }
    }

    [Fact]
    public void Doubtful_fits_are_warned_of_and_a_sound_one_is_not()
    {
        static WarningKind[] Kinds(Observations data, FitOptions options = null) =>
            [.. StochasticKriging.Fit(data, options).Warnings.Select(warning => warning.Kind)];
        var gaussian = new FitOptions { Correlation = Correlation.Gaussian };
        Assert.Empty(Kinds(Noisy(1, points: 40)));
        Assert.Contains(WarningKind.NoiseSwampsSignal, Kinds(Noisy(1, noise: 5)));
        Assert.Contains(WarningKind.ReversionToMean, Kinds(Noisy(1), gaussian with { Theta = [1e5, 1e5] }));
        Assert.Contains(WarningKind.PoorCoverage, Kinds(Noisy(1, points: 40), gaussian with { Theta = [1, 1], Tau2 = 1e-3 }));
        Assert.Contains(WarningKind.Jitter, Kinds(Noisy(1, points: 80, noise: 0), gaussian with { Theta = [0.1, 0.1] }));
        Assert.Contains(WarningKind.ParameterOnBound,
            Kinds(Runs(1, noise: 0).Select(run => (run.X, Math.Sin(9 * run.X[0]))).Observe(),
            new() { Correlation = Correlation.Matern32 }));
    }
}
