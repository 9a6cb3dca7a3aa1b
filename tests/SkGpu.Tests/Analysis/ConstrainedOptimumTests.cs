using MathNet.Numerics.Distributions;
using SkGpu.Analysis;
using SkGpu.Numerics;
using SkGpu.Structure;
using static SkGpu.Tests.Analysis.Staffing;

namespace SkGpu.Tests.Analysis;

public sealed class ConstrainedOptimumTests
{
    private static readonly Prediction[] Costs = Predict(Fitted["cost"], Grid), Levels = Predict(Fitted["sl"], Grid);
    private static readonly Optimum Cheapest = Fitted.Optimize("cost", Under("sl>=0.8"));

    [Theory]
    [InlineData("sl>=0.8", 0.9, 0.8, 1e9, 1e9)]
    [InlineData("sl>=0.9, staff+10*speed<=20.5", 0.99, 0.9, 1e9, 20.5)]
    [InlineData("0.6<=sl<=0.65", 0.8, 0.6, 0.65, 1e9)]
    public void No_feasible_point_of_a_fine_grid_is_cheaper(string text, double confidence, double least, double most,
        double budget)
    {
        double Chance(Prediction at) =>
            Normal.CDF(at.Mean, Math.Sqrt(at.Mse), most) - Normal.CDF(at.Mean, Math.Sqrt(at.Mse), least);
        double lowest = Costs.Where((_, i) => Chance(Levels[i]) >= confidence && Grid[i][0] + 10 * Grid[i][1] <= budget)
            .Min(cost => cost.Mean);
        Optimum best = Fitted.Optimize("cost", Under(text) with { Confidence = confidence });
        Assert.InRange(best.Prediction.Mean, 0.995 * lowest, lowest);
        Assert.True(best.Setting.IsFeasible && best.Point[0] + 10 * best.Point[1] <= budget + 1e-9);
        Assert.Equal(Chance(best.Setting["sl"].Prediction), best.Setting.Constraints[0].Probability, 1e-9);
        Assert.True(best.Setting.Constraints[0].Probability >= confidence - 1e-9);
        Assert.All(Region.Zip(best.Point), pair => Assert.True(pair.First.Contains(pair.Second)));
    }

    [Fact]
    public void The_policy_that_is_alike_is_a_runner_up_and_the_worse_one_is_not()
    {
        Assert.Contains(Cheapest.RunnersUp, rival => rival.Setting.Point[2] == 1 - Cheapest.Point[2]);
        Assert.DoesNotContain(Cheapest.RunnersUp, rival => rival.Setting.Point[2] == 2);
        Assert.Equal(["fifo", "lifo"], Cheapest.Contenders[2].Choices.Select(Region[2].Kind.Format));
        Assert.Empty(Cheapest.Warnings);
    }

    [Fact]
    public void A_runner_up_is_judged_as_sample_paths_judge_it() => Assert.All(Cheapest.RunnersUp, rival =>
    {
        double[] differences =
            [.. Fitted["cost"].Sample([.. rival.Setting.Point, .. Cheapest.Point], 4000).Select(at => at[0] - at[1])];
        Assert.Equal(1, Vectors.Moments(differences).Variance / rival.Difference.Mse, 0.1);
        double wins = differences.Count(difference => difference < 0) / 4000.0;
        Assert.Equal(wins * rival.Setting.Constraints[0].Probability, rival.ProbabilityBetter, 0.03);
    });

    [Fact]
    public void Where_nothing_is_feasible_the_nearest_setting_is_given()
    {
        Optimum nearest = Fitted.Optimize("cost", Under("sl>=0.99, staff<=6"));
        double Assured(Prediction at) => Fitted["sl"].Interval(at, 0.8).Lower;
        Assert.True(Assured(nearest.Setting["sl"].Prediction) >= Levels.Where((_, i) => Grid[i][0] <= 6).Max(Assured) - 1e-12);
        Assert.False(nearest.Setting.IsFeasible);
        Assert.Empty(nearest.RunnersUp);
        Assert.Contains("The nearest is staff = 6, speed = 1.4",
            Assert.Single(nearest.Warnings, w => w.Kind == WarningKind.Infeasible).Message);
    }

    [Fact]
    public void A_discrete_region_gives_the_answer_of_brute_force()
    {
        double[] speeds = [0.7, 0.9, 1.1, 1.3];
        int[] allowed = [.. Enumerable.Range(0, Grid.Length)
            .Where(i => speeds.Contains(Grid[i][1]) && Grid[i][2] > 0 && Fitted["sl"].Interval(Levels[i], 0.8).Lower >= 0.8)];
        InputRange[] region = [InputRange.OneOf("speed", speeds), InputRange.Category("policy", "random", "lifo")];
        Assert.Equal(Grid[allowed.MinBy(i => Costs[i].Mean)],
            Fitted.Optimize("cost", Under("sl>=0.8") with { Region = region }).Point);
    }

    [Fact]
    public void A_curved_and_a_straight_boundary_are_followed_to_where_they_meet()
    {
        // The least of −Σx on the unit ball, where x₀ − x₁ ≥ 0.5: x₀ and x₁ are m ± 1/4, and the others m, with 6m² = 7/8.
        var region = new SkGpu.Designs.FeasibleRegion([.. Enumerable.Range(0, 6).Select(i => new InputRange($"x{i}", -1, 1))],
            [new([1, -1, 0, 0, 0, 0], 0.5, double.PositiveInfinity, "")]);
        var landscape = new Landscape(points => [.. points.Select(x => new Merit(-x.Sum(), [1 - Vectors.Dot(x, x)]))], spread: 1);
        double m = Math.Sqrt(7.0 / 48);
        Assert.Equal([m + 0.25, m - 0.25, m, m, m, m], new LocalDescent(region, landscape).From([1, -1, -1, 0.3, 1, -0.7]),
            (a, b) => Math.Abs(a - b) < 1e-4);
    }

    [Fact]
    public void A_probability_goes_through_the_link()
    {
        LogNormal truth = LogNormal.WithMeanVariance(5, 9);
        var limit = new ChanceConstraint(new Linked(Link.Log), new(0, 2, 30, ""), 0.9);
        Assert.Equal(truth.CumulativeDistribution(30) - truth.CumulativeDistribution(2), limit.Probability(new(5, 9)), 1e-9);

        // All that would fall below a bound lies on it.
        var bounded = new ChanceConstraint(new Linked(ResponseRange.Given(0, null)), new(0, 0, double.PositiveInfinity, ""), 0.9);
        Assert.Equal(1, bounded.Probability(new(0.1, 4)));
        Assert.True(bounded.Holds(new(0.1, 4)));
    }

    [Fact]
    public void An_allocation_serves_the_feasible_settings()
    {
        Constraint[] limits = [Constraint.Parse("staff+10*speed<=21"), Constraint.AtLeast("sl", 0.6)];
        Allocation plan = Fitted.Allocate("cost", 300, new() { Constraints = limits, NewPoints = 3 });
        Assert.Equal(300, plan.Points.Sum(point => point.Replications));
        Assert.All(plan.Points.Where(point => point.Additional > 0), point =>
            Assert.True(point.Inputs[0] + 10 * point.Inputs[1] <= 21 + 1e-9));
        Assert.All(plan.Points.TakeLast(3), point => Assert.True(Fitted["sl"].Predict([.. point.Inputs]).Mean > 0.6));
        int Served(Allocation each) =>
            each.Points.Where(point => Fitted["sl"].Predict([.. point.Inputs]).Mean > 0.6).Sum(point => point.Additional);
        Assert.True(Served(plan) > Served(Fitted.Allocate("cost", 300, new() { Constraints = [limits[0]], NewPoints = 3 })));
        Assert.Contains("The nearest is", Assert.Throws<BadInputException>(
            () => Fitted.Allocate("cost", 300, new() { Constraints = [Constraint.AtLeast("sl", 2)] })).Message);
    }

    [Fact]
    public void The_manuals_example_runs()
    {
        (KrigingModel cost, KrigingModel sl) = (Fitted["cost"], Fitted["sl"]);
        var models = new ModelSet(cost, sl);
        Optimum best = models.Optimize("cost", new() { Constraints = [Constraint.Parse("sl>=0.8")] });
        (double lower, double upper) = best.Setting["sl"].Interval;
        TradeOff front = models.TradeOff([Goal.Minimize("cost"), Goal.Maximize("sl")], new() { Points = 5 });
        Assert.InRange(0.81, lower, upper);
        Assert.Equal(5, front.Points.Count);
    }

    private static OptimizeOptions Under(string text) => new() { Constraints = [Constraint.Parse(text)] };

    private sealed record Linked(Link Link) : IOutput
    {
        public string Name => "y";

        public Prediction[] Predict(IReadOnlyList<double[]> points, RunContext context) => throw new NotSupportedException();
    }
}
