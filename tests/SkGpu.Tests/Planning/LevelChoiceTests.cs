using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;
using static SkGpu.Tests.Planning.Plans;

namespace SkGpu.Tests.Planning;

/// <summary>Plans that choose the level of fidelity, against conditioning by plain matrices.</summary>
public sealed class LevelChoiceTests
{
    private const double Cheap = 100, Dear = 5000;

    private static readonly double[] Grid = [.. Enumerable.Range(0, 21).Select(step => step / 20.0)];

    private static readonly Lazy<KrigingModel> Noisy = new(() => Fit(Wave, Rough, cheapPoints: 6, noise: 0.2));

    // Too few cheap runs to show the shape that they share with the dear ones; and enough to leave only the difference.
    private static readonly Lazy<KrigingModel> Early = new(() => Fit(Wave, Rough, cheapPoints: 6, noise: 0));
    private static readonly Lazy<ModelSet> Late = new(() => new(Fit(Wave, Rough, cheapPoints: 21, noise: 0),
        Fit(x => Math.Cos(4 * x), x => Math.Cos(4 * x) + 0.4 * Math.Sin(6 * x), cheapPoints: 21, noise: 0, "z")));

    private static readonly Lazy<KrigingModel> EarlyOther =
        new(() => Fit(x => Math.Cos(11 * x), x => Math.Cos(11 * x) + 0.1 * x, cheapPoints: 6, noise: 0, "z"));

    public static TheoryData<string> Aims => ["imse", "mse", "threshold", "ei", "limited", "pareto"];

    [Theory]
    [InlineData(Criterion.Imse)]
    [InlineData(Criterion.Mse)]
    public void Each_pick_of_a_batch_lowers_the_dear_error_most_for_its_cost(Criterion criterion)
    {
        KrigingModel model = Noisy.Value;
        Proposal batch = model.Next(OnGrid(2) with { Criterion = criterion, Points = 12, Replications = 2 });
        Matrix<double> covariance = Covariance(model);
        foreach (ProposedPoint pick in batch.Points)
        {
            double Worth(int run)
            {
                Vector<double> fall = (covariance - After(covariance, run, Noise(model, run) / 2)).Diagonal();
                double gain = criterion == Criterion.Imse ? fall.Take(Grid.Length).Average() : fall[run % Grid.Length];
                return gain / (2 * Cost(run, 2));
            }
            int chosen = IndexOf(pick);
            Assert.Equal(1, pick.Score / Worth(chosen), 1e-5);
            Assert.InRange(Enumerable.Range(0, 2 * Grid.Length).Max(Worth) / Worth(chosen), 1, pick.IsNew ? 1 + 1e-5 : 1.0301);
            covariance = After(covariance, chosen, Noise(model, chosen) / 2);
        }
        Assert.Equal([Cheap, Dear], batch.Points.Select(pick => pick.Level.Value).Distinct().Order());
    }

    [Fact]
    public void Expected_improvement_is_what_the_runs_would_gain_on_the_leader_for_their_cost()
    {
        KrigingModel model = Early.Value;
        ProposedPoint pick = model.Next(OnGrid(5) with { Criterion = Criterion.ExpectedImprovement }).Points[0];
        Matrix<double> covariance = Covariance(model);
        double[] means = [.. Grid.Select(x => model.Predict(x).Mean)];
        int leader = Array.IndexOf(means, means.Min());
        double Gain(int point, double deviation) => Slices(4000).Average(unit =>
            Math.Max(means[leader] - means[point] + deviation * Normal.InvCDF(0, 1, unit[0]), 0));
        double Spread(int point) =>
            Math.Sqrt(Math.Max(covariance[point, point] + covariance[leader, leader] - 2 * covariance[point, leader], 0));
        int rival = Enumerable.Range(0, Grid.Length).MaxBy(point => Gain(point, Spread(point)));
        double Shift(int run, int point) =>
            Math.Abs(covariance[run, point] - covariance[run, leader]) / Math.Sqrt(covariance[run, run]);
        double Worth(int run) => covariance[run, run] < 1e-7 ? 0
            : new[] { run % Grid.Length, rival }.Max(point => Gain(point, Shift(run, point))) / Cost(run, 5);
        Assert.Equal(1, pick.Score / Worth(IndexOf(pick)), 0.01);
        Assert.Equal(1, pick.Score / Enumerable.Range(0, 2 * Grid.Length).Max(Worth), 0.01);
    }

    [Theory]
    [MemberData(nameof(Aims))]
    public void Cheap_runs_win_while_they_teach_and_dear_ones_once_only_they_can(string aim)
    {
        NextOptions options = Aimed(aim) with { Costs = Costs(20) };
        Assert.Equal(Cheap, new ModelSet(Early.Value, EarlyOther.Value).Next(options).Points[0].Level);
        Assert.Equal(Dear, Late.Value.Next(options).Points[0].Level);
    }

    [Theory]
    [MemberData(nameof(Aims))]
    public void A_batch_turns_to_dear_runs_and_repeats_none_that_has_no_noise(string aim)
    {
        IReadOnlyList<ProposedPoint> batch =
            new ModelSet(Early.Value, EarlyOther.Value).Next(Aimed(aim) with { Costs = Costs(2), Points = 25 }).Points;

        // Near the optimum a smooth difference between the levels cancels, so cheap runs go on serving the search for it.
        if (aim != "ei")
            Assert.Equal([Cheap, Dear], batch.Select(pick => pick.Level.Value).Distinct().Order());
        Assert.All(batch, pick => Assert.True(pick.IsNew));
        Assert.Distinct(batch.Select(pick => (pick.Inputs[0], pick.Level)));
    }

    [Fact]
    public void The_unit_of_cost_changes_only_the_scores()
    {
        var dollars = new NextOptions { Points = 5, Costs = Costs(8) };
        NextOptions cents = dollars with { Costs = dollars.Costs.ToDictionary(cost => cost.Key, cost => 128 * cost.Value) };
        Assert.Equal(Noisy.Value.Next(dollars).Points.Select(pick => (pick.Inputs[0], pick.Level, pick.Score / 128)),
            Noisy.Value.Next(cents).Points.Select(pick => (pick.Inputs[0], pick.Level, pick.Score)));
    }

    [Fact]
    public void Without_costs_all_runs_are_dear_and_a_warning_says_how_to_give_them()
    {
        Proposal batch = Noisy.Value.Next(new() { Points = 3 });
        Assert.All(batch.Points, pick => Assert.Equal(Dear, pick.Level));
        Assert.Contains(batch.Warnings, warning => warning.Message.Contains("--cost 100=COST,5000=COST"));
    }

    [Fact]
    public void Models_must_agree_on_their_levels()
    {
        KrigingModel plain = Fixed(Line(0, 0.5, 1), [1, 1, 1], [2, 2, 2]);
        Assert.Null(plain.Next().Points[0].Level);
        Assert.Contains("has none", Assert.Throws<BadInputException>(() => plain.Next(new() { Costs = Costs(2) })).Message);
        var mixed = new ModelSet(EarlyOther.Value, plain);
        NextOptions options = Aimed("pareto") with { Goals = [Goal.Minimize("z"), Goal.Minimize("y")], Costs = Costs(2) };
        Assert.Contains("differ in their levels", Assert.Throws<BadInputException>(() => mixed.Next(options)).Message);
    }

    [Fact]
    public void The_code_of_the_manual_runs()
    {
        Observations data = Noisy.Value.Metamodel.Runs;

        KrigingModel model = StochasticKriging.Fit(data, new() { Fidelity = "length" });
        Prediction wait = model.Predict(0.8);
        double? factor = model.FidelityLevels[^1].Factor;

        var costs = new Dictionary<string, double> { ["100"] = 1, ["5000"] = 50 };
        ProposedPoint next = model.Next(new() { Costs = costs }).Points[0];    // with next.Level

        Assert.Equal(Wave(0.8), wait.Mean, 3 * Math.Sqrt(wait.Mse));
        Assert.InRange(factor.Value, 0.5, 2);
        Assert.Equal(Cheap, next.Level);
        Assert.Equal([new(Cheap, "100", 6, 24, null), new FidelityLevel(Dear, "5000", 4, 16, factor)], model.FidelityLevels);

        ValidationResult check = model.Validate(data);
        Assert.Equal(model.Validate(model.Data).Kriging, check.Kriging);
        Assert.Contains("16 of 40", check.Warnings[0].Message);
    }

    private static double Wave(double x) => Math.Sin(9 * x) + x;

    private static double Rough(double x) => 0.8 * Math.Sin(9 * x) + 0.3 * x * x;

    private static KrigingModel Fit(Func<double, double> dear, Func<double, double> cheap, int cheapPoints, double noise,
        string response = "y")
    {
        var random = new RandomStream(3);
        double[][] points =
        [
            .. Enumerable.Range(0, cheapPoints).Select(step => new[] { step / (cheapPoints - 1.0), Cheap }),
            .. new[] { 0.1, 0.35, 0.65, 0.9 }.Select(x => new[] { x, Dear }),
        ];
        double[][] rows = [.. points.SelectMany(point => Enumerable.Repeat(point, noise > 0 ? 4 : 1))];
        double Result(double[] row) => row[1] == Dear
            ? dear(row[0]) + 0.3 * noise * random.NextNormal()
            : cheap(row[0]) + noise * random.NextNormal();
        return StochasticKriging.Fit(Observations.FromReplications(rows, [.. rows.Select(Result)], ["x1", "length"], response),
            new() { Fidelity = "length", Noise = noise > 0 ? SkGpu.Noise.Auto : SkGpu.Noise.None });
    }

    private static NextOptions Aimed(string aim) => aim switch
    {
        "imse" => new(),
        "mse" => new() { Criterion = Criterion.Mse },
        "threshold" => new() { Threshold = new(0.5) },
        "ei" => new() { Goals = [Goal.Minimize("y")] },
        "limited" => new() { Goals = [Goal.Minimize("y")], Constraints = [Constraint.AtMost("z", 0.2)] },
        _ => new() { Goals = [Goal.Minimize("y"), Goal.Maximize("z")] },
    };

    private static Dictionary<string, double> Costs(double dear) => new() { ["100"] = 1, ["5000"] = dear };

    private static NextOptions OnGrid(double dearCost) =>
        new() { Region = [InputRange.OneOf("x1", Grid)], Costs = Costs(dearCost) };

    // A run is numbered by its place on the grid, the dear ones first.
    private static int IndexOf(ProposedPoint pick) =>
        Array.IndexOf(Grid, pick.Inputs[0]) + (pick.Level == Dear ? 0 : Grid.Length);

    private static int LevelOf(int run) => run < Grid.Length ? 1 : 0;

    private static double Cost(int run, double dear) => LevelOf(run) == 1 ? dear : 1;

    private static double Noise(KrigingModel model, int run)
    {
        double[] variance = [0];
        KrigingModel own = LevelOf(run) == 1 ? model : new(((FidelityModel)model.Metamodel).ByLevel[0]);
        own.PredictNoiseVariance([Grid[run % Grid.Length]], variance);
        return variance[0];
    }

    private static Matrix<double> Covariance(KrigingModel model)
    {
        Matrix<double> Block(int first, int second) => Matrix<double>.Build.DenseOfRowMajor(Grid.Length, Grid.Length,
            ((FidelityModel)model.Metamodel).Outputs.Covariances(first, Grid, second, Grid, model.Metamodel.Home));
        return Block(1, 1).Append(Block(1, 0)).Stack(Block(0, 1).Append(Block(0, 0)));
    }

    private static Matrix<double> After(Matrix<double> covariance, int run, double noise) =>
        covariance - covariance.Column(run).OuterProduct(covariance.Column(run)) / (covariance[run, run] + noise);
}
