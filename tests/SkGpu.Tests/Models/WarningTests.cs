using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

public sealed class WarningTests
{
    private static readonly FitOptions Plain = new() { Correlation = Correlation.Matern52, Warp = InputWarp.None, Starts = 2 };

    private static Observations Line(int points, int replications, Func<double, double> run) =>
        Enumerable.Range(0, points * replications).Select(i => i / replications / (points - 1.0))
            .Select(x => (new[] { x }, run(x))).Observe();

    private static bool Says(KrigingModel model, string phrase) =>
        model.Warnings.Any(warning => warning.Message.Contains(phrase));

    [Fact]
    public void A_log_response_warns_of_its_bias_only_where_the_means_are_not_lognormal()
    {
        var random = new Random(1);
        KrigingModel Fit(int replications, Func<double> factor) => StochasticKriging.Fit(
            Line(300, replications, x => Surface([x]) * factor()), Plain with { LogResponse = true, Noise = Noise.Constant });
        double Exponential() => -Math.Log(random.NextDouble());
        Assert.True(Says(Fit(1, Exponential), "times the observed means"));
        Assert.False(Says(Fit(10, Exponential), "times the observed means"));
        Assert.False(Says(Fit(1, () => Math.Exp(random.Normal())), "times the observed means"));
    }

    [Fact]
    public void A_model_that_predicts_worse_than_the_average_says_so()
    {
        KrigingModel zigzag = StochasticKriging.Fit(Line(12, 1, x => Math.Cos(11 * Math.PI * x)),
            Plain with { Noise = Noise.None, Theta = [0.3], Tau2 = 1 });
        Assert.True(Says(zigzag, FormattableString.Invariant($"Q² is {zigzag.LeaveOneOut().Kriging.Q2:F2}")));
    }

    [Fact]
    public void Few_single_runs_whose_noise_is_missed_bring_advice_to_replicate()
    {
        int missed = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            KrigingModel model = StochasticKriging.Fit(Line(10, 1, x => Surface([x]) + 0.2 * random.Normal()), ByLikelihood);
            double[] variance = [0];
            model.PredictNoiseVariance([0.5], variance);
            if (variance[0] > 0.04 / 20)
                continue;
            missed++;
            Assert.True(Says(model, "eplicate "));
        }
        Assert.True(missed > 0);
        var more = new Random(1);
        Assert.Empty(StochasticKriging.Fit(Line(25, 1, x => Surface([x]) + 0.2 * more.Normal())).Warnings);
    }

    [Fact]
    public void An_update_warns_when_replications_first_differ()
    {
        KrigingModel exact = StochasticKriging.Fit(Line(8, 2, x => Surface([x])), Plain);
        Assert.False(Says(exact.Update(Line(2, 1, x => Surface([x]))), "now differ"));
        Assert.True(Says(exact.Update(Line(2, 1, x => Surface([x]) + 0.3)), "now differ"));
    }

    [Fact]
    public void A_constant_response_gets_no_warp() =>
        Assert.All(StochasticKriging.Fit(Line(8, 3, _ => 5)).Candidates, candidate => Assert.Equal(0, candidate.WarpedInputs));
}
