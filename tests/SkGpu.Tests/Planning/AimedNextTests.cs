using MathNet.Numerics.Distributions;
using SkGpu.Numerics;
using SkGpu.Planning;
using static SkGpu.Tests.Planning.Plans;

namespace SkGpu.Tests.Planning;

/// <summary>
/// Runs for a limit, a trade-off or a threshold. The cost is x + 4(y − 0.3)² and the level is x, so only y = 0.3 is ever best.
/// </summary>
public class AimedNextTests
{
    private static readonly InputRange[] Square = [new("x", 0, 1), new("y", 0, 1)];

    private static readonly ModelSet Models = new(
        Model("cost", 1, point => point[0] + 4 * Math.Pow(point[1] - 0.3, 2)), Model("level", 2, point => point[0]));

    [Theory]
    [InlineData("level>=0.6", 0.6)]
    [InlineData("0.4<=level<=0.5", 0.4)]
    [InlineData("level>=-5", 0)]
    public void Runs_go_to_the_boundary_beside_the_best_setting(string constraint, double x)
    {
        Proposal batch = Models.Next(new() { Constraints = [Constraint.Parse(constraint)], Points = 3 });
        Assert.Equal(Criterion.ExpectedImprovement, batch.Criterion);
        Assert.All(batch.Points, point => Assert.Equal(x, point.Inputs[0], 0.05));
        Assert.All(batch.Points, point => Assert.Equal(0.3, point.Inputs[1], 0.12));
    }

    [Fact]
    public void A_goal_names_the_objective_and_limits_on_inputs_always_hold()
    {
        Constraint[] constraints = [Constraint.AtMost("cost", 0.9), Constraint.Parse("x<=y")];
        Proposal batch = Models.Next(new() { Goals = [Goal.Maximize("level")], Constraints = constraints, Points = 3 });

        // On x = y, the cost is 0.9 at 0.582.
        Assert.All(batch.Points, point => Assert.InRange(point.Inputs[0], 0.54, point.Inputs[1] + 1e-12));
        Assert.All(batch.Points, point => Assert.InRange(point.Inputs[1], 0.54, 0.62));
    }

    [Theory]
    [InlineData(Criterion.ExpectedImprovement)]
    [InlineData(Criterion.Imse)]
    public void Where_nothing_is_feasible_runs_go_where_something_comes_nearest(Criterion criterion)
    {
        Proposal batch = Models.Next(new() { Criterion = criterion, Constraints = [Constraint.AtLeast("level", 3)] });
        Assert.InRange(batch.Points[0].Inputs[0], 0.95, 1);
        Assert.Contains("The nearest is x = 1", Assert.Single(batch.Warnings).Message);
    }

    [Fact]
    public void Accuracy_is_sought_only_where_a_limit_is_not_ruled_out()
    {
        double Farthest(params Constraint[] constraints) =>
            Models.Next(new() { Criterion = Criterion.Mse, Constraints = constraints, Points = 6 })
                .Points.Max(point => point.Inputs[0]);
        Assert.InRange(Farthest(), 0.9, 1);
        Assert.InRange(Farthest(Constraint.AtMost("level", 0.4)), 0, 0.45);
    }

    [Fact]
    public void Runs_for_a_trade_off_spread_along_the_Pareto_set()
    {
        Proposal batch = Models.Next(new() { Goals = [Goal.Minimize("cost"), Goal.Maximize("level")], Points = 6 });
        Assert.Equal(Criterion.Pareto, batch.Criterion);

        // Points at random would cost 0.49 more than they need, on average.
        Assert.InRange(batch.Points.Average(point => 4 * Math.Pow(point.Inputs[1] - 0.3, 2)), 0, 0.1);
        Assert.InRange(batch.Points.Max(point => point.Inputs[0]) - batch.Points.Min(point => point.Inputs[0]), 0.5, 1);
    }

    [Fact]
    public void Runs_for_a_threshold_spread_along_its_contour()
    {
        Proposal batch = Models.Next(new() { Threshold = new(0.7, "level"), Points = 6 });
        Assert.Equal((Criterion.Threshold, 0), (batch.Criterion, batch.Warnings.Count));
        Assert.All(batch.Points, point => Assert.Equal(0.7, point.Inputs[0], 0.1));
        Assert.InRange(batch.Points.Max(point => point.Inputs[1]) - batch.Points.Min(point => point.Inputs[1]), 0.4, 1);
        Assert.Contains("does not cross 9", Models.Next(new() { Threshold = new(9) }).Warnings[0].Message);
    }

    [Fact]
    public void A_front_of_one_merit_grows_by_the_expected_improvement()
    {
        var front = new Front([[1], [3], [2]], [[0.1], [0.1], [0.1]], seed: 1);
        double expected = -0.5 * Normal.CDF(0, 1, -0.25) + 2 * Normal.PDF(0, 1, -0.25);
        Assert.Equal(expected, Math.Exp(front.LogGrowth([2.5], [2])), 1e-12);
        front.Extend([[5]]);
        Assert.Equal(1, Math.Exp(front.LogGrowth([6], [0])), 1e-12);
    }

    [Fact]
    public void A_front_of_two_merits_grows_only_by_what_nothing_dominates()
    {
        var front = new Front([[0, 100], [0.5, 50], [1, 0]], [[0, 0], [0, 0], [0, 0]], seed: 1);
        double Growth(double first, double second, double shift = 0) =>
            Math.Exp(front.LogGrowth([first, second], [shift, 100 * shift]));
        Assert.Equal((0, 0), (Growth(0.5, 50), Growth(0.4, 30)));
        Assert.True(0 < Growth(0.25, 75) && Growth(0.25, 75) < Growth(0.4, 90));
        Assert.True(0 < Growth(0.4, 30, 0.1) && Growth(0.4, 30, 0.1) < Growth(0.4, 30, 0.3));
    }

    [Fact]
    public void A_merit_that_levels_off_does_not_stretch_a_front()
    {
        double[][] merits = [.. Enumerable.Range(0, 300).Select(step => new[] { -step / 10.0, -Math.Exp(-step / 10.0) })];
        var front = new Front(merits, [.. merits.Select(_ => new double[2])], seed: 1);
        Assert.InRange(front.Leaders.Max(), 30, 60);
    }

    [Fact]
    public void A_chance_keeps_its_digits_far_into_the_tail() =>
        Assert.Equal(Math.Log(Normal.CDF(0, 1, -31)), Criteria.LogChance(-62, 2), 1e-6);

    [Fact]
    public void Choices_that_contradict_each_other_are_refused()
    {
        Goal[] both = [Goal.Minimize("cost"), Goal.Maximize("level")];
        (NextOptions Options, string Words)[] cases =
        [
            (new() { Criterion = Criterion.Pareto }, "two or more outputs"),
            (new() { Criterion = Criterion.Threshold }, "--threshold"),
            (new() { Criterion = Criterion.Mse, Threshold = new(1) }, "and no other"),
            (new() { Threshold = new(double.NaN) }, "finite"),
            (new() { Threshold = new(1, "wait") }, "The outputs are cost, level"),
            (new() { Criterion = Criterion.ExpectedImprovement, Goals = both }, "optimum of one output"),
            (new() { Criterion = Criterion.Imse, Goals = both }, "seeks no optimum"),
            (new() { Goals = [Goal.Minimize("cost"), Goal.Maximize("cost")] }, "named twice"),
            (new() { Goals = both, Maximize = true }, "Name each output"),
            (new() { Confidence = 90 }, "between 0 and 1"),
        ];
        Assert.All(cases, bad =>
            Assert.Contains(bad.Words, Assert.Throws<BadInputException>(() => Models.Next(bad.Options)).Message));
    }

    private static KrigingModel Model(string name, long seed, Func<double[], double> mean)
    {
        var random = new RandomStream(seed);
        double[][] rows = [.. Design.Lattice(Square, [5, 5]).SelectMany(point => Enumerable.Repeat(point, 4))];
        double[] responses = [.. rows.Select(row => mean(row) + 0.04 * random.NextNormal())];
        return StochasticKriging.Fit(Observations.FromReplications(rows, responses, ["x", "y"], name),
            new() { Correlation = Correlation.Gaussian, Theta = [1, 1], Tau2 = Tau2, Noise = Noise.Constant });
    }
}
