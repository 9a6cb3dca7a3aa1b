using SkGpu.Fitting;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Related;

public class RelatedLimitsTests
{
    private static readonly FitOptions Quick = new() { Correlation = Correlation.Gaussian, Noise = Noise.Constant, Starts = 2 };
    private static readonly double[] Cheap = [.. Enumerable.Range(0, 16).Select(step => step / 15.0)];
    private static readonly double[] Dear = [.. Cheap.Where((_, step) => step % 2 == 0)];

    [Fact]
    public void A_noiseless_multiple_is_no_better_known_than_the_response_that_it_repeats()
    {
        double[][] points = Scattered(40, 2);
        static double Smooth(double[] x) => 3 + Math.Sin(6 * x[0]) + Math.Cos(4 * x[1]) * x[0] + x[1];
        var data = JointObservations.FromReplications([.. points.SelectMany(x => x)],
            [.. points.SelectMany(x => (double[])[Smooth(x), 3 * Smooth(x)])], null, ["once", "thrice"]);
        var options = new FitOptions { Noise = Noise.None };
        (ModelSet joint, KrigingModel separate) =
            (StochasticKriging.FitJoint(data, options), StochasticKriging.Fit(data.Responses[0], options));
        Assert.True(((JointModel)joint[0].Metamodel).Borrows);
        Assert.All(points.Select(x => Moved(x, 0, 0.003)), x =>
            Assert.InRange(joint[0].Predict(x).Mse / separate.Predict(x).Mse, 0.25, double.MaxValue));
    }

    [Fact]
    public void Levels_that_teach_nothing_get_a_warning_which_an_update_keeps()
    {
        static bool Warns(KrigingModel model) => model.Warnings.Any(warning => warning.Message.Contains("hardly follow"));
        FitOptions options = Quick with { Fidelity = "level" };
        Assert.False(Warns(StochasticKriging.Fit(Levels(Wave, x => 2 * Wave(x)), options)));
        Assert.False(Warns(StochasticKriging.Fit(Levels(x => 1000 * Wave(x), Wave), options)));
        KrigingModel unrelated = StochasticKriging.Fit(Levels(Wave, x => 2 * x * x), options);
        Assert.True(Warns(unrelated));
        Assert.True(Warns(unrelated.Update(Observations.FromReplications([1, 0.5], [Wave(0.5)], ["level", "x"]))));

        var flat = Observations.FromReplications([.. Cheap.SelectMany(x => (double[])[1, x, 2, x])],
            [.. Cheap.SelectMany(x => (double[])[0, Wave(x)])], ["level", "x"]);
        Assert.Equal(0, StochasticKriging.Fit(flat, options).FidelityLevels[1].Factor);
    }

    [Fact]
    public void A_cheap_run_beyond_a_bound_starts_a_new_fit_and_says_so()
    {
        static double Steep(double x) => Math.Exp(4 * x - 1);
        var options = new FitOptions { Fidelity = "level" };
        Observations runs = Levels(Steep, x => 2 * Steep(x));
        var more = Observations.FromReplications([1, 0.02], [-0.1], ["level", "x"]);
        KrigingModel updated = StochasticKriging.Fit(runs, options).Update(more);
        Assert.StartsWith("For level = 1: A new run passes", updated.Warnings[0].Message);
        Assert.Equal(StochasticKriging.Fit(runs.Concat(more), options).Predict(0.4), updated.Predict(0.4));
    }

    [Fact]
    public void A_response_that_begins_to_vary_is_related_to_the_others()
    {
        ModelSet before = StochasticKriging.FitJoint(Pairs(Cheap, x => x == 0 || x == 1.0 / 3 || x == 2.0 / 3 ? 6 : double.NaN));
        Assert.False(((JointModel)before[1].Metamodel).Borrows);
        ModelSet after = before.Update(Pairs([0.15, 0.5, 0.9], x => 2 * Wave(x)));
        Assert.Equal(2 * Wave(0.8), after[1].Predict(0.8).Mean, 0.2);
        Assert.True(((JointModel)after[1].Metamodel).Borrows);
    }

    [Fact]
    public void An_update_keeps_a_relation_until_the_response_outgrows_it()
    {
        ModelSet set = StochasticKriging.FitJoint(Pairs(Cheap, x => Dear.Contains(x) ? 2 * Wave(x) : double.NaN), Quick);
        JointModel With(int points)
        {
            double[] settings = [.. Enumerable.Range(0, points).Select(step => (step + 0.3) / points)];
            var more = Observations.FromReplications(settings, [.. settings.Select(x => 2 * Wave(x))], ["x"], "rare");
            return (JointModel)set[1].Update(more).Metamodel;
        }
        Assert.True(With(3).Borrows);
        Assert.Same(((JointModel)set[1].Metamodel).Relation, With(3).Relation);
        JointModel grown = With(1000);
        Assert.False(grown.Borrows);
        Assert.Contains(grown.Record.Warnings, warning => warning.Message.Contains("keeps its separate model"));
    }

    [Fact]
    public void A_mean_alone_is_the_mean_that_comes_with_an_mse()
    {
        KrigingModel model = StochasticKriging.Fit(Levels(Wave, x => 2 * Wave(x) + x), Quick with { Fidelity = "level" });
        var mean = new double[1];
        model.Predict([0.37], mean, []);
        Assert.Equal(model.Predict(0.37).Mean, mean[0], 1e-9);
    }

    private static double Wave(double x) => 3 + Math.Sin(3 * Math.PI * x);

    /// <summary>Two runs at each point, with a little noise.</summary>
    private static Observations Levels(Func<double, double> cheap, Func<double, double> dear)
    {
        var random = new Random(3);
        double[][] runs = [.. Cheap.Select(x => (double[])[1, x]).Concat(Dear.Select(x => (double[])[2, x]))
            .SelectMany(run => Enumerable.Repeat(run, 2))];
        return Observations.FromReplications(runs,
            [.. runs.Select(run => (run[0] == 1 ? cheap : dear)(run[1]) + 0.03 * random.Normal())], ["level", "x"]);
    }

    /// <summary>The wave with a little noise, and beside it a response without any.</summary>
    private static JointObservations Pairs(double[] settings, Func<double, double> rare)
    {
        var random = new Random(3);
        return JointObservations.FromReplications(settings,
            [.. settings.SelectMany(x => (double[])[Wave(x) + 0.01 * random.Normal(), rare(x)])], ["x"], ["common", "rare"]);
    }
}
