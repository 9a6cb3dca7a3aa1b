using System.Text.Json;
using static SkGpu.Tests.Planning.Plans;

namespace SkGpu.Tests.Planning;

public class AllocationTests
{
    private static readonly JsonElement Reference = JsonDocument.Parse(File.ReadAllText(
        Path.Combine(AppContext.BaseDirectory, "Fixtures", "reference", "expected.json"))).RootElement.GetProperty("allocation");

    [Fact]
    public void The_large_budget_formula_matches_the_reference()
    {
        Allocation plan = Illustration().Allocate(500, new() { Method = AllocationMethod.LargeBudget });
        Assert.All(Numbers("largeBudgetFormula").Zip(plan.Points), pair => Assert.Equal(1, pair.Second.Share / pair.First, 1e-8));
        Assert.Equal([3, 8, 14, 25, 50, 122, 278], plan.Points.Select(point => point.Replications));
    }

    [Fact]
    public void Replications_that_cannot_help_are_warned_of()
    {
        double[][] runs = [.. Enumerable.Range(0, 24).Select(run => (double[])[run / 3])];
        Observations data =
            Observations.FromReplications(runs, [.. runs.Select((x, run) => Math.Sin(2 * x[0]) + 1e-7 * (run % 3))]);
        KrigingModel model = StochasticKriging.Fit(data, new() { Correlation = Correlation.Exponential });
        Assert.Contains("new points", Assert.Single(model.Allocate(400).Warnings).Message);
        Assert.Empty(Illustration().Allocate(500).Warnings);
    }

    [Fact]
    public void The_exact_allocation_matches_the_reference()
    {
        KrigingModel model = Illustration();
        Allocation plan = model.Allocate(500);

        // The reference gives the optimum to two decimals.
        Assert.All(Numbers("optimum").Zip(plan.Points), pair => Assert.Equal(pair.First, pair.Second.Share, 0.01));
        var design = new SkGpu.Planning.PlannedDesign(model.Metamodel, [],
            new SkGpu.Planning.PlanningRegion(model.Metamodel, new NextOptions()).Nodes(7, 4096),
            RunContext.On(null));

        // The reference integrates over the region, where a plan averages.
        double Ratio(string key, IEnumerable<double> shares) =>
            design.AverageMse(design.With(shares)) * (Numbers("region")[1] - Numbers("region")[0]) / Reference.GetProperty(key)
                .GetDouble();
        Assert.Equal(1, Ratio("imseOfOptimum", plan.Points.Select(point => point.Share)), 1e-8);
        Assert.Equal(1, Ratio("imseOfFormula", Numbers("largeBudgetFormula")), 1e-8);
        Assert.Equal(1, Ratio("imseOfEqualShares", Enumerable.Repeat(500 / 7.0, 7)), 1e-8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void No_allocation_in_whole_numbers_is_better(bool linear)
    {
        double[][] design = Line(0, 0.3, 0.45, 1);
        double[] variances = [3, 20, 5, 9];
        int[] made = [2, 3, 12, 2];
        Allocation plan = Fixed(design, variances, made, trend: linear ? Trend.Linear : Trend.Constant).Allocate(36);
        double Average(IEnumerable<int> counts) => Mse(design, variances.Zip(counts, (v, n) => v / n), Slices(200), linear);
        double least = (from a in Enumerable.Range(0, 18)
                        from b in Enumerable.Range(0, 18 - a)
                        from c in Enumerable.Range(0, 18 - a - b)
                        select Average([2 + a, 3 + b, 12 + c, 19 - a - b - c])).Min();
        Assert.Equal(least, Average(plan.Points.Select(point => point.Replications)), 1e-12);
        Assert.Equal(least, plan.AverageMseAfter, 1e-4);
        Assert.Equal(Average(made), plan.AverageMseBefore, 1e-4);
    }

    [Theory]
    [InlineData(AllocationMethod.Exact, 120, 0)]
    [InlineData(AllocationMethod.Exact, 121, 0)]
    [InlineData(AllocationMethod.Exact, 124, 4)]
    [InlineData(AllocationMethod.Exact, 1000, 7)]
    [InlineData(AllocationMethod.Exact, int.MaxValue, 2)]
    [InlineData(AllocationMethod.LargeBudget, 150, 0)]
    [InlineData(AllocationMethod.LargeBudget, 1000, 7)]
    public void The_budget_is_spent_and_no_run_is_taken_back(AllocationMethod method, int budget, int added)
    {
        KrigingModel model = Fitted(Design.Create([new("a", 0, 1), new("b", 0, 1)], 20),
            6, x => Math.Sin(6 * x[0]) + x[1], x => 0.02 + x[0]);
        Allocation plan = model.Allocate(budget, new() { Method = method, NewPoints = added });
        Assert.Equal(budget, plan.Points.Sum(point => point.Replications));
        Assert.Equal(20 + added, plan.Points.DistinctBy(point => (point.Inputs[0], point.Inputs[1])).Count());
        Assert.All(plan.Points.Take(20),
            point => Assert.Equal((6, true), (point.Replications - point.Additional, point.Additional >= 0)));
        Assert.All(plan.Points.Skip(20),
            point => Assert.Equal((0, true), (point.Replications - point.Additional, point.Additional >= 1)));
    }

    [Theory]
    [InlineData(400, false)]
    [InlineData(3000, true)]
    [InlineData(1_000_000, false)]
    [InlineData(100_000_000, true)]
    public void No_exchange_of_runs_lowers_the_textbook_error(int budget, bool linear)
    {
        InputRange[] region = [new("x1", 0, 1), new("x2", 0, 1)];
        double[][] design = Design.Create(region, 50);
        double[] variances = [.. design.Select(x => 0.1 + 4 * x[0] * x[0])];
        KrigingModel model = Fixed(design, variances, [.. design.Select(_ => 4)], trend: linear ? Trend.Linear : Trend.Constant);
        Allocation plan = model.Allocate(budget);
        design = [.. plan.Points.Select(point => point.Inputs.ToArray())];
        var whole = new SkGpu.Planning.PlanningRegion(model.Metamodel, new NextOptions());
        double[][] nodes = [.. whole.Nodes(50, 16384).Points.Chunk(2)];
        double Average(IEnumerable<double> counts) =>
            Mse(design, design.Zip(counts, (x, n) => (0.1 + 4 * x[0] * x[0]) / n), nodes, linear);
        Assert.Equal(1, plan.AverageMseAfter / Average(plan.Points.Select(point => (double)point.Replications)), 1e-7);

        double[] shares = [.. plan.Points.Select(point => point.Share)];
        double least = Average(shares);
        var random = new Random(1);
        for (int trial = 0; trial < 12; trial++)
        {
            (int giver, int taker) = (random.Next(50), random.Next(50));
            double[] moved = [.. shares];
            moved[giver] -= (shares[giver] - 4) / 5;
            moved[taker] += (shares[giver] - 4) / 5;
            Assert.InRange(Average(moved) / least, 1 - 1e-5, 2);
        }
    }

    [Fact]
    public void New_points_fill_the_gap_and_beat_replicating_alone()
    {
        KrigingModel model = Fixed(Line(0, 0.1, 0.2, 1), [1, 1, 1, 1], [10, 10, 10, 10], Noise.Constant);
        Allocation plan = model.Allocate(200, new() { NewPoints = 2 });
        Assert.All(plan.Points.Skip(4), point => Assert.InRange(point.Inputs[0], 0.3, 0.9));
        Assert.Equal(plan.AverageMseAfter,
            Mse([.. plan.Points.Select(point => point.Inputs.ToArray())],
                plan.Points.Select(point => 1.0 / point.Replications), Slices(1000)), 1e-5);
        Assert.True(plan.AverageMseAfter < model.Allocate(200).AverageMseAfter / 5);
    }

    [Theory]
    [InlineData(AllocationMethod.Exact)]
    [InlineData(AllocationMethod.LargeBudget)]
    public void New_points_do_not_crowd_where_the_noise_is_largest(AllocationMethod method)
    {
        KrigingModel model = Fitted(Line(0.3, 0.5, 0.7, 0.9), 20, x => x[0] / (1 - x[0]), x => 0.03 / Math.Pow(1 - x[0], 2));
        double[] points =
            [.. model.Allocate(500, new() { NewPoints = 3, Method = method }).Points.Select(point => point.Inputs[0]).Order()];
        Assert.InRange(points.Zip(points.Skip(1), (a, b) => b - a).Min(), 0.035, 0.1);
    }

    [Fact]
    public void New_points_take_their_variance_from_the_variance_model()
    {
        KrigingModel model = Fitted(Line(0, 0.2, 0.4, 0.6, 0.8, 1), 40, x => Math.Sin(9 * x[0]), x => 0.05 * Math.Exp(3 * x[0]),
            new() { Correlation = Correlation.Exponential, Theta = [3], Tau2 = 1 });
        Allocation plan = model.Allocate(100_000, new() { NewPoints = 2, Candidates = Line(0.1, 0.9) });
        double[] variances = new double[2];
        model.PredictNoiseVariance([0.1, 0.9], variances);

        // The two lie alike among their neighbours, so only their variances set them apart.
        Assert.Equal(1, plan.Points[7].Share / plan.Points[6].Share / Math.Sqrt(variances[1] / variances[0]), 0.02);
    }

    [Fact]
    public void A_narrower_region_draws_the_runs_to_itself()
    {
        KrigingModel model = Fixed(Line(0, 0.5, 1), [1, 1, 1], [2, 2, 2]);
        Assert.Equal(model.Allocate(100).Points[0].Share, model.Allocate(100).Points[2].Share, 1e-6);
        Assert.True(model.Allocate(100, new() { Region = [new("x1", 0.95, 1)] }).Points[2].Replications > 85);
    }

    [Fact]
    public void What_cannot_be_allocated_is_refused()
    {
        KrigingModel model = Fixed(Line(0, 1, 2), [1, 1, 1], [5, 5, 5]);
        static void Refused(string words, Func<object> call) =>
            Assert.Contains(words, Assert.Throws<BadInputException>(call).Message);
        Refused("15 runs already made", () => model.Allocate(14));
        Refused("2 new points", () => model.Allocate(16, new() { NewPoints = 2 }));
        Refused("only 1", () => model.Allocate(99, new() { NewPoints = 2, Region = [new("x1", 0, 3, isInteger: true)] }));
        Refused("'z'", () => model.Allocate(99, new() { Region = [new("z", 0, 1)] }));
        Refused("--add", () => model.Allocate(99, new() { Candidates = Line(0.5) }));
        Refused("no noise", () => Fixed(Line(0, 1, 2), [1, 1, 1], [5, 5, 5], Noise.None).Allocate(99));
    }

    private static double[] Numbers(string key) => Reference.GetProperty(key).Deserialize<double[]>();

    private static KrigingModel Illustration() => StochasticKriging.Fit(
        Observations.FromSummaries(Numbers("points"),
            [.. Numbers("points").Zip(Numbers("variance"), (x, v) => new PointSummary(x / (1 - x), v, 2))]),
        new()
        {
            Correlation = Correlation.Gaussian,
            Theta = Numbers("theta"),
            Tau2 = Reference.GetProperty("tau2").GetDouble(),
            Beta = [0],
            Noise = Noise.Sample,
        });

    [Fact]
    public void With_common_random_numbers_no_more_runs_leave_the_error_as_it_is()
    {
        var random = new Random(1);
        var builder = new ObservationsBuilder(["x"], "y");
        for (int stream = 0; stream < 6; stream++)
        {
            double shared = random.NextDouble();
            for (int point = 0; point < 8; point++)
                builder.Add([point], Math.Sin(point) + shared + 0.1 * random.NextDouble(), $"s{stream}");
        }
        KrigingModel model = StochasticKriging.Fit(builder.Build());
        Allocation same = model.Allocate(48), more = model.Allocate(52, new() { NewPoints = 1 });
        Assert.Equal(same.AverageMseBefore, same.AverageMseAfter, 12);
        Assert.True(more.AverageMseAfter < more.AverageMseBefore);
    }
}
