using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using SkGpu.Analysis;
using SkGpu.Numerics;

namespace SkGpu.Tests.Analysis;

/// <summary>Decisions on two outputs that are nearly the same, or nearly opposite.</summary>
public sealed class JointDecisionTests
{
    private static readonly FitOptions Quick =
        new() { Correlation = Correlation.Gaussian, Warp = InputWarp.None, Noise = Noise.Constant, Starts = 2 };

    // Each has the outputs a and b.
    private static readonly ModelSet Same = Fit(1), Opposite = Fit(-1);

    private static readonly RunContext Context = RunContext.On(null, null, default);

    // These lie to either side of a peak, at the same height.
    private static readonly double[][] Level = [[0.1], [Math.PI / 5 - 0.1]];

    [Theory]
    [InlineData(1), InlineData(-1)]
    public void Two_limits_hold_together_as_the_errors_correlation_says(int sign)
    {
        ModelSet models = Pair(sign);
        Setting setting = At(models, 0.43, Limit(models["a"], 0.43, 0.5), Limit(models["b"], 0.43, 0.2));
        double correlation = models.ErrorCorrelations([0.43])[0][1];
        Assert.InRange(sign * correlation, 0.9, 1);
        double Given(double z) => Normal.PDF(0, 1, z) * Phi((0.2 - correlation * z) / Math.Sqrt(1 - correlation * correlation));
        Assert.Equal(SimpsonRule.IntegrateComposite(Given, -8, 0.5, 4000), setting.ProbabilityFeasible, 1e-3);
        Assert.True(sign * (setting.ProbabilityFeasible - Phi(0.5) * Phi(0.2)) > 0.08);
    }

    [Fact]
    public void A_separate_model_beside_joint_ones_counts_as_independent()
    {
        double[] xs = [0, 0.2, 0.4, 0.6, 0.8, 1];
        var mixed = new ModelSet(Opposite["a"], Opposite["b"],
            StochasticKriging.Fit(Observations.FromReplications(xs, [.. xs.Select(Truth)], ["x"], "c"), Quick));
        Constraint[] limits = [.. mixed.Select(model => Limit(model, 0.43, 0.5))];
        Setting two = At(mixed, 0.43, limits[0], limits[2]);
        Assert.Equal(two.Constraints[0].Probability * two.Constraints[1].Probability, two.ProbabilityFeasible);
        Assert.Equal(At(Opposite, 0.43, limits[..2]).ProbabilityFeasible * two.Constraints[1].Probability,
            At(mixed, 0.43, limits).ProbabilityFeasible, 1e-3);
        Assert.Equal([1, Opposite.SurfaceCorrelations()[0][1], 0], mixed.SurfaceCorrelations()[0]);
    }

    [Fact]
    public void Paths_that_are_drawn_together_have_each_models_error_and_the_systems_correlation()
    {
        double[][][] paths = Opposite.Sample([0.43, 0.5], 4000, 1, Context);
        double[] Values(int output) => [.. paths[output].Select(path => path[1])];
        Assert.All([0, 1], at => Assert.Equal(1, Vectors.Moments(Values(at)).Variance / Opposite[at].Predict([0.5]).Mse, 0.08));
        Assert.Equal(Opposite.ErrorCorrelations([0.5])[0][1], Pearson(Values(0), Values(1)), 0.01);
    }

    [Theory]
    [InlineData(1), InlineData(-1)]
    public void A_rivals_chance_is_the_share_of_paths_on_which_it_is_better_and_feasible(int sign)
    {
        ModelSet models = Pair(sign);
        var options = new OptimizeOptions { Constraints = [Limit(models["b"], Level[1][0], 0.3)], Level = 0.99999 };
        var problem = new DecisionProblem(models.Metamodels, 0, options, Context);
        RunnerUp rival = Assert.Single(new RunnersUp(problem, problem.Outputs[0], 1).Among([Level[1]], Level[0]));

        double[][][] paths = models.Sample(Vectors.Flatten(Level), 20_000, 1, Context);
        double counted = paths[0].Zip(paths[1])
            .Average(path => path.First[1] < path.First[0] && path.Second[1] <= problem.Constraints[0].Limit.Upper ? 1.0 : 0);
        Assert.Equal(counted, rival.ProbabilityBetter, 0.012);
        double ifIndependent = Phi(-rival.Difference.Mean / Math.Sqrt(rival.Difference.Mse)) * Phi(0.3);
        Assert.True(sign * (rival.ProbabilityBetter - ifIndependent) > 0.04);
    }

    [Fact]
    public void Of_two_level_settings_one_survives_where_the_goals_agree_and_both_where_they_are_opposed()
    {
        static double Survivors(ModelSet models) => Dominance.ChancesOfNone(new(models.Metamodels, 0, new(), Context), [0, 1],
            [Goal.Minimize("a"), Goal.Minimize("b")], Level, 1).Sum();
        Assert.InRange(Survivors(Same), 1, 1.2);
        Assert.InRange(Survivors(Opposite), 1.8, 2);
    }

    [Fact]
    public void The_draws_of_a_propagation_are_of_one_run()
    {
        var options = new PropagationOptions { Uncertain = [UncertainInput.Parse("x=uniform:0.3:0.6")], Samples = 128 };
        double[] Luck(KrigingModel model) =>
            [.. model.Propagate(options).Draws.Select(draw => draw.Output - draw.Prediction.Mean)];
        Assert.InRange(Pearson(Luck(Opposite["a"]), Luck(Opposite["b"])), -1, -0.85);
    }

    [Fact]
    public void The_next_runs_go_to_the_limit_of_an_opposed_output()
    {
        var options = new NextOptions { Goals = [Goal.Maximize("a")], Constraints = [Constraint.Parse("b>=-0.5")], Points = 3 };
        Proposal next = Opposite.Next(options);
        Assert.All(next.Points, point => Assert.Equal(0.5, Truth(point.Inputs[0]), 0.25));
        Assert.All(next.Points, point => Assert.InRange(point.Score, 1e-6, 0.1));
    }

    [Fact]
    public void Runs_of_one_response_update_its_model_as_they_do_the_set()
    {
        KrigingModel alone = Same["a"].Update(Observations.FromReplications([1.4, 1.4], [0.6, 0.7], ["x"], "a"));
        ModelSet both = Same.Update(JointObservations.FromReplications([1.4, 1.4], [0.6, 0.7], ["x"], ["a"]));
        Assert.Equal(both["a"].Predict([1.3]).Mean, alone.Predict([1.3]).Mean, 1e-9);
        Assert.Equal(Same["a"].Data.Replications + 2, alone.Data.Replications);
        Assert.True(both["b"].Predict([1.4]).Mse < Same["b"].Predict([1.4]).Mse / 2);
        Assert.Equal(Same.NoiseCorrelations(), both.NoiseCorrelations());
        Assert.Throws<BadInputException>(() => Same.Update(JointObservations.FromReplications([1], [1], ["x"], ["typo"])));
    }

    [Fact]
    public void The_manuals_example_runs()
    {
        double[] inputs = [.. Enumerable.Range(0, 16).Select(run => run / 15.0)];
        double[] outputs = [.. inputs.SelectMany((x, run) => new[] { Truth(x), run % 3 == 0 ? 2 * Truth(x) : double.NaN })];
        JointObservations runs = JointObservations.FromReplications(inputs, outputs, ["load"], ["queue", "wait"]);
        ModelSet models = StochasticKriging.FitJoint(runs);
        double related = models.SurfaceCorrelations()[0][1];
        Prediction wait = models["wait"].Predict([0.5]);
        Assert.InRange(related, 0.9, 1);
        Assert.Equal(2 * Truth(0.5), wait.Mean, 0.05);
    }

    private static ModelSet Pair(int sign) => sign > 0 ? Same : Opposite;

    private static double Truth(double x) => Math.Sin(5 * x);

    private static double Phi(double score) => Normal.CDF(0, 1, score);

    private static double Pearson(double[] a, double[] b) => MathNet.Numerics.Statistics.Correlation.Pearson(a, b);

    /// <summary>An upper limit, so many standard errors above the prediction at a point.</summary>
    private static Constraint Limit(KrigingModel model, double x, double score)
    {
        Prediction at = model.Predict([x]);
        return Constraint.Parse(FormattableString.Invariant($"{model.Data.ResponseName}<={at.Mean + score * Math.Sqrt(at.Mse)}"));
    }

    private static Setting At(ModelSet models, double x, params Constraint[] limits) =>
        models.Optimize("a", new() { Region = [new("x", x, x)], Constraints = limits }).Setting;

    private static ModelSet Fit(int sign)
    {
        var noise = new Normal(0, 0.15, new Random(1));
        double[] inputs = [.. Enumerable.Range(0, 48).Select(run => run / 4 / 11.0)];
        double[] Run(double value) => [value, sign * value + 0.1 * noise.Sample()];
        double[] outputs = [.. inputs.SelectMany(x => Run(Truth(x) + noise.Sample()))];
        return StochasticKriging.FitJoint(JointObservations.FromReplications(inputs, outputs, ["x"], ["a", "b"]), Quick);
    }
}
