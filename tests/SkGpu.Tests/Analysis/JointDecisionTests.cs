using MathNet.Numerics.Distributions;
using SkGpu.Analysis;

namespace SkGpu.Tests.Analysis;

/// <summary>Decisions on an output, one that is nearly the same, and one that is nearly its opposite.</summary>
public sealed class JointDecisionTests
{
    private static readonly FitOptions Quick =
        new() { Correlation = Correlation.Gaussian, Warp = InputWarp.None, Noise = Noise.Constant, Starts = 2 };

    private static readonly ModelSet Joint = StochasticKriging.FitJoint(Runs(), Quick);

    private static readonly RunContext Context = RunContext.On(null, null, default);

    [Theory]
    [InlineData("same", 1), InlineData("opposite", -1)]
    public void Two_limits_hold_together_as_the_errors_correlation_says(string other, int sign)
    {
        Setting setting = At(Joint, 0.43, Limit("a", 0.43, 0.5), Limit(other, 0.43, 0.2));
        double correlation = Joint.ErrorCorrelations([0.43])[0][Joint.IndexOf(other)];
        Assert.InRange(sign * correlation, 0.9, 1);
        double Given(double z) => Normal.PDF(0, 1, z) * Phi((0.2 - correlation * z) / Math.Sqrt(1 - correlation * correlation));
        Assert.Equal(MathNet.Numerics.Integration.SimpsonRule.IntegrateComposite(Given, -8, 0.5, 4000),
            setting.ProbabilityFeasible, 1e-3);
        Assert.True(sign * (setting.ProbabilityFeasible - Phi(0.5) * Phi(0.2)) > 0.08);
    }

    [Fact]
    public void A_separate_model_beside_joint_ones_counts_as_independent()
    {
        var mixed = new ModelSet(Joint["a"], StochasticKriging.Fit(Joint["same"].Data, Quick), Joint["opposite"]);
        (Constraint a, Constraint same, Constraint opposite) =
            (Limit("a", 0.43, 0.5), Limit("same", 0.43, 0), Limit("opposite", 0.43, 0));
        Setting two = At(mixed, 0.43, a, same);
        Assert.Equal(two.Constraints[0].Probability * two.Constraints[1].Probability, two.ProbabilityFeasible);
        Assert.Equal(At(Joint, 0.43, a, opposite).ProbabilityFeasible * two.Constraints[1].Probability,
            At(mixed, 0.43, a, same, opposite).ProbabilityFeasible, 1e-3);
        Assert.Equal([1, 0, Joint.SurfaceCorrelations()[0][2]], mixed.SurfaceCorrelations()[0]);
    }

    [Fact]
    public void Paths_that_are_drawn_together_have_each_models_error_and_the_systems_correlation()
    {
        double[][][] paths = Joint.Sample([0.43, 0.5], 4000, 1, Context);
        double[] Values(int output) => [.. paths[output].Select(path => path[1])];
        for (int output = 0; output < 3; output++)
        {
            Assert.Equal(1, SkGpu.Numerics.Vectors.Moments(Values(output)).Variance / Joint[output].Predict([0.5]).Mse, 0.08);
            Assert.Equal(Joint.ErrorCorrelations([0.5])[0][output], Pearson(Values(0), Values(output)), 0.01);
        }
    }

    [Theory]
    [InlineData("same"), InlineData("opposite")]
    public void A_rivals_chance_is_the_share_of_paths_on_which_it_is_better_and_feasible(string limited)
    {
        double[][] settings = [[0.1], [Peak * 2 - 0.1]];
        var options = new OptimizeOptions { Constraints = [Limit(limited, settings[1][0], 0.3)] };
        var problem = new DecisionProblem(Joint.Metamodels, 0, options, Context);
        RunnerUp rival = Assert.Single(new RunnersUp(problem, problem.Outputs[0], 1).Among([settings[1]], settings[0]));

        double[][][] paths = Joint.Sample([settings[0][0], settings[1][0]], 20_000, 1, Context);
        double counted = paths[0].Zip(paths[Joint.IndexOf(limited)])
            .Average(path => path.First[1] < path.First[0] && path.Second[1] <= problem.Constraints[0].Limit.Upper ? 1.0 : 0);
        Assert.Equal(counted, rival.ProbabilityBetter, 0.012);
        double ifIndependent = Phi(-rival.Difference.Mean / Math.Sqrt(rival.Difference.Mse)) * Phi(0.3);
        Assert.True(Math.Abs(rival.ProbabilityBetter - ifIndependent) > 0.04);
    }

    [Fact]
    public void Outputs_that_err_oppositely_seldom_let_one_of_two_level_settings_dominate()
    {
        double[] Chances(int other)
        {
            var problem = new DecisionProblem(Joint.Metamodels, 0, new(), Context);
            Goal[] goals = [Goal.Minimize("a"), Goal.Minimize(Joint.Responses[other])];
            return Dominance.ChancesOfNone(problem, [0, other], goals, [[0.1], [Peak * 2 - 0.1]], 1);
        }

        // Of two settings, on average one survives where the goals agree, and both where they are opposed.
        Assert.InRange(Chances(1).Sum(), 1, 1.2);
        Assert.InRange(Chances(2).Sum(), 1.8, 2);
    }

    [Fact]
    public void The_draws_of_a_propagation_are_of_one_run()
    {
        var options = new PropagationOptions { Uncertain = [UncertainInput.Parse("x=uniform:0.3:0.6")], Samples = 1024 };
        double[] Luck(string output) =>
            [.. Joint[output].Propagate(options).Draws.Select(draw => draw.Output - draw.Prediction.Mean)];
        Assert.InRange(Pearson(Luck("a"), Luck("opposite")), -1, -0.85);
    }

    [Fact]
    public void The_next_runs_go_to_the_limit_of_an_opposed_output()
    {
        Proposal next = Joint.Next(new()
        {
            Goals = [Goal.Maximize("a")],
            Constraints = [Constraint.Parse("opposite>=-0.5")],
            Points = 3,
        });
        Assert.All(next.Points, point => Assert.Equal(0.5, Truth(point.Inputs[0]), 0.25));
        Assert.All(next.Points, point => Assert.InRange(point.Score, 1e-6, 0.1));
    }

    [Fact]
    public void Runs_of_one_response_update_its_model_as_they_do_the_set()
    {
        KrigingModel alone = Joint["a"].Update(Observations.FromReplications([1.4, 1.4], [0.6, 0.7], ["x"], "a"));
        ModelSet all = Joint.Update(JointObservations.FromReplications([1.4, 1.4], [0.6, 0.7], ["x"], ["a"]));
        Assert.Equal(all["a"].Predict([1.3]), alone.Predict([1.3]));
        Assert.Equal(Joint["a"].Data.Replications + 2, alone.Data.Replications);
        Assert.True(all["opposite"].Predict([1.4]).Mse < Joint["opposite"].Predict([1.4]).Mse / 2);
        Assert.Equal(Joint.SurfaceCorrelations(), all.SurfaceCorrelations());
        Assert.Throws<BadInputException>(() =>
            Joint.Update(JointObservations.FromReplications([1], [1, 2], ["x"], ["a", "typo"])));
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

    private static double Peak => Math.PI / 10;

    private static double Truth(double x) => Math.Sin(5 * x);

    private static double Phi(double score) => Normal.CDF(0, 1, score);

    private static double Pearson(double[] a, double[] b) => MathNet.Numerics.Statistics.Correlation.Pearson(a, b);

    /// <summary>An upper limit, so many standard errors above the prediction at a point.</summary>
    private static Constraint Limit(string output, double x, double score)
    {
        Prediction at = Joint[output].Predict([x]);
        return Constraint.Parse(FormattableString.Invariant($"{output}<={at.Mean + score * Math.Sqrt(at.Mse)}"));
    }

    private static Setting At(ModelSet models, double x, params Constraint[] limits) =>
        models.Optimize("a", new() { Region = [new("x", x, x)], Constraints = limits }).Setting;

    private static JointObservations Runs()
    {
        var noise = new Normal(0, 0.15, new Random(1));
        double[] inputs = [.. Enumerable.Range(0, 48).Select(run => run / 4 / 11.0)];
        double[] Run(double value) => [value, value + 0.1 * noise.Sample(), -value + 0.1 * noise.Sample()];
        double[] outputs = [.. inputs.SelectMany(x => Run(Truth(x) + noise.Sample()))];
        return JointObservations.FromReplications(inputs, outputs, ["x"], ["a", "same", "opposite"]);
    }
}
