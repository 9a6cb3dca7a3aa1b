using static SkGpu.Tests.Analysis.Staffing;

namespace SkGpu.Tests.Analysis;

public sealed class TradeOffTests
{
    private static readonly Goal[] Goals = [Goal.Minimize("cost"), Goal.Maximize("sl")];
    private static readonly InputRange[] Few = [InputRange.OneOf("speed", 0.7, 0.9, 1.1)];

    [Fact]
    public void No_point_of_a_fine_grid_dominates_a_setting_and_the_front_has_no_wide_gap()
    {
        TradeOff front = Fitted.TradeOff(Goals, new() { Points = 12 });
        (double Cost, double Sl)[] found = [.. front.Points.Select(Means)], all = Means(Grid);
        Assert.Equal(12, found.Length);
        Assert.All(found, own => Assert.DoesNotContain(all, other => other.Cost < own.Cost - 0.1 && other.Sl > own.Sl + 1e-4));
        Assert.Equal(all.Min(each => each.Cost), found[0].Cost, 0.1);
        Assert.Equal(all.Max(each => each.Sl), found[^1].Sl, 1e-4);
        (double costs, double levels) = (found[^1].Cost - found[0].Cost, found[^1].Sl - found[0].Sl);
        Assert.All(found.Zip(found.Skip(1), (a, b) => (b.Cost - a.Cost) / costs * (b.Sl - a.Sl) / levels),
            area => Assert.InRange(area, 0, 0.02));
    }

    [Fact]
    public void A_discrete_front_is_that_of_brute_force_and_its_chances_are_those_of_sample_paths()
    {
        double[][] grid = Design.Lattice([Region[0], Few[0], Region[2]], [9, 3, 3]);
        (double Cost, double Sl)[] all = Means(grid);
        int[] best = [.. Enumerable.Range(0, all.Length).OrderBy(i => all[i].Cost)
            .Where(i => !all.Any(other => other.Cost < all[i].Cost && other.Sl >= all[i].Sl))];
        TradeOff front = Fitted.TradeOff(Goals, new() { Region = Few, Points = 200 });
        Assert.Equal(best.Select(i => grid[i]), front.Points.Select(point => point.Setting.Point.ToArray()));

        double[] flat = [.. grid.SelectMany(point => point)];
        (double[] Costs, double[] Levels)[] draws =
            [.. Fitted["cost"].Sample(flat, 1000, seed: 7).Zip(Fitted["sl"].Sample(flat, 1000, seed: 8))];
        double Chance(int i) => draws.Average(draw =>
            draw.Costs.Where((cost, j) => cost < draw.Costs[i] && draw.Levels[j] > draw.Levels[i]).Any() ? 0 : 1);
        Assert.Equal(best.Select(Chance), front.Points.Select(point => point.ProbabilityNotDominated), (a, b) =>
            Math.Abs(a - b) < 0.08);
        Assert.Contains(front.Points, point => point.ProbabilityNotDominated < 0.8);
    }

    [Fact]
    public void Constraints_cut_the_front()
    {
        TradeOff cut =
            Fitted.TradeOff(Goals, new() { Region = Few, Points = 4, Constraints = [Constraint.Parse("sl>=0.5, staff<12")] });
        Assert.Equal(4, cut.Points.Count);
        Assert.All(cut.Points, point =>
            Assert.True(point.Setting.Constraints[0].Probability >= 0.9 && point.Setting.Point[0] < 12));
        TradeOff none = Fitted.TradeOff(Goals, new() { Region = Few, Constraints = [Constraint.Parse("sl>=2")] });
        Assert.Equal([12, 1.1], Assert.Single(none.Points).Setting.Point.Take(2));
        Assert.Equal(WarningKind.Infeasible, Assert.Single(none.Warnings).Kind);
    }

    [Fact]
    public void Three_goals_fill_the_inside_of_their_front()
    {
        // The Pareto set of the distances to three corners is their triangle.
        double[][] corners = [[0.1, 0.1], [0.9, 0.1], [0.1, 0.9]];
        double[][] design = Design.Lattice([new("x", 0, 1), new("y", 0, 1)], [4, 4]);
        var options = new FitOptions { Trend = Trend.Quadratic, Correlation = Correlation.Gaussian, Noise = Noise.None };
        Observations To(double[] corner, int place) => Observations.FromReplications(
            design, [.. design.Select(at => MathNet.Numerics.Distance.SSD(at, corner))], ["x", "y"], $"to{place}");
        var models = new ModelSet(
            corners.Select(To).Select(data => StochasticKriging.Fit(data, options with { Theta = [1, 1], Tau2 = 1e-6 })));
        TradeOff front = models.TradeOff([.. models.Responses.Select(Goal.Minimize)], new() { Points = 15 });
        IReadOnlyList<double>[] points = [.. front.Points.Select(each => each.Setting.Point)];
        static double Depth(IReadOnlyList<double> at) => Math.Min(Math.Min(at[0], at[1]) - 0.1, 1 - at[0] - at[1]);
        Assert.Equal(15, points.Length);
        Assert.All(points, at => Assert.True(Depth(at) > -1e-3));
        Assert.Contains(points, at => Depth(at) > 0.1);
    }

    [Fact]
    public void Bad_goals_are_refused()
    {
        static string Refusal(params Goal[] goals) => Assert.Throws<BadInputException>(() => Fitted.TradeOff(goals)).Message;
        Assert.Contains("two or more", Refusal());
        Assert.Contains("twice", Refusal(Goals[0], Goal.Maximize("COST")));
        Assert.Contains("The outputs are cost, sl", Refusal(Goals[0], Goal.Maximize("wait")));
    }

    private static (double, double) Means(ParetoPoint point) =>
        (point.Setting["cost"].Prediction.Mean, point.Setting["sl"].Prediction.Mean);

    private static (double, double)[] Means(double[][] points) =>
        [.. Predict(Fitted["cost"], points).Zip(Predict(Fitted["sl"], points), (cost, sl) => (cost.Mean, sl.Mean))];
}
