using System.Collections.Concurrent;
using SkGpu.Fitting;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Monotone;

public sealed class MonotoneTests
{
    private static readonly InputKind[] Mixed = [InputKind.Log, InputKind.Integer, InputKind.Category("a", "b", "c")];

    private static readonly Dictionary<string, Case> Cases = new()
    {
        ["level, then rising"] = new("+", 14, 0.2, x => Math.Max(x[0] - 0.6, 0) * 2),
        ["under a ceiling"] = new("-", 14, 0.03, x => 0.9 - Math.Pow(x[0], 6)) { Options = new() { UpperBound = 1 } },
        ["a log response"] = new("+-", 14, 0.1, x => 0.5 + 3 * Math.Pow(x[0] * (1 - x[1]), 3))
        {
            Options = new() { LogResponse = true, Correlation = Correlation.Matern32 },
        },
        ["kinds"] = new("+- ", 24, 0.1, x => 0.4 + Math.Pow(x[0] / 10, 2 + x[2]) * 3 / x[1])
        {
            Kinds = Mixed,
            Options = new() { Link = ResponseLink.Log },
        },
        ["six inputs"] = new("+ +-+-", 30, 0.3, x => x[0] + Math.Sin(5 * x[1]))
        {
            Options = new() { Correlation = Correlation.Matern52, Warp = InputWarp.None, Theta = [4, 0.8, 8, 8, 8, 8] },
        },
        ["a jump"] = new("+", 24, 0.1, x => Math.Round(x[0])) { Options = new() { Correlation = Correlation.Matern32 } },
        ["no noise"] = new("+", 10, 0, x => Math.Max(x[0] - 0.5, 0))
        {
            Options = new() { Noise = Noise.None, Correlation = Correlation.Gaussian },
        },
        ["contradicted"] = new("++", 16, 0.1, x => x[0] + Math.Sin(4 * x[1])) { Options = ByLikelihood },
    };

    private static readonly ConcurrentDictionary<string, KrigingModel> Fitted = [];

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_mean_is_monotone_where_a_free_one_is_not(string name)
    {
        KrigingModel model = Fit(name);
        Assert.InRange(LargestFall(model, Cases[name].Signs), 0, 1e-9);
        Metamodel free = model.Metamodel.InCoordinates;
        free = model.Metamodel is CodedModel coded ? new CodedModel(coded.Data, coded.Options, coded.Coding, free) : free;
        Assert.True(LargestFall(new(free), Cases[name].Signs) > 1e-5);
    }

    [Theory]
    [InlineData("level, then rising")]
    [InlineData("a log response")]
    public void An_update_is_monotone_over_its_wider_region(string name)
    {
        KrigingModel model = Fit(name);
        double[] beyond = [.. Cases[name].Signs.Select(_ => 1.4)];
        KrigingModel updated = model.Update(Observations.FromReplications([beyond, beyond], [0.6, 0.7]));
        Assert.Equal(model.Data.Count + 1, updated.Data.Count);
        Assert.InRange(LargestFall(updated, Cases[name].Signs), 0, 1e-9);
    }

    [Theory]
    [InlineData("kinds")]
    [InlineData("a log response")]
    public void A_saved_model_predicts_and_validates_the_same(string name)
    {
        KrigingModel model = Fit(name);
        string path = Path.Combine(Path.GetTempPath(), $"{Guid.NewGuid()}.json");
        model.Save(path);
        KrigingModel loaded = KrigingModel.Load(path);
        File.Delete(path);
        double[] points = Cases[name].Draw(seed: 9).Coordinates();
        Close(model.At(points), loaded.At(points), 1e-10);
        Close(model.LeaveOneOut().Kriging.Rmse, loaded.LeaveOneOut().Kriging.Rmse, 1e-10);
        Assert.Equal(model.Options.Monotone, loaded.Options.Monotone);
    }

    [Fact]
    public void Gradients_and_grids_are_those_of_the_monotone_mean()
    {
        KrigingModel model = Fit("contradicted");
        var gradient = new double[2];
        model.PredictGradient([0.4, 0.8], gradient);
        Close((model.Predict([0.4, 0.8001]).Mean - model.Predict([0.4, 0.7999]).Mean) / 2e-4, gradient[1], 1e-3, 1e-5);
        var means = new double[4];
        model.Metamodel.Grid([[0.2, 0.7], [0.3, 0.9]], [0, 1], ComputeDevice.Default.HostOnly).Predict(0, means, default);
        Close(model.At([0.2, 0.3, 0.2, 0.9, 0.7, 0.3, 0.7, 0.9]).Mean, means, 1e-8);
    }

    [Fact]
    public void Swapped_means_include_a_tilt()
    {
        Metamodel free = Fit("contradicted").Metamodel.InCoordinates;
        RunContext host = RunContext.On(null).OnHost;
        Metamodel tilted = MonotoneModel.Restore(free, [new(new([], [], []), new([], [], 0, Tilts: [0, 0.5]))], host);
        double[] means = SkGpu.Analysis.SwappedMeans.For(tilted, [[0], [1]], host).At([0.2, 0.3], [0.7, 0.9], [0, 1]);
        Close(new KrigingModel(tilted).At([0.2, 0.3, 0.7, 0.9]).Mean, means, 1e-9);
    }

    [Fact]
    public void The_directions_narrow_the_intervals_which_still_cover_a_level_truth()
    {
        KrigingModel model = Fit("six inputs");
        double[] points = new Random(5).Uniform(6 * 200);
        (double[] mean, double[] mse) = model.At(points);
        Assert.InRange(mse.Sum() / new KrigingModel(model.Metamodel.InCoordinates).At(points).Mse.Sum(), 0.3, 0.95);
        int covered = points.Chunk(6)
            .Where((x, i) => Math.Abs(Cases["six inputs"].Mean(x) - mean[i]) < 1.96 * Math.Sqrt(mse[i])).Count();
        Assert.InRange(covered, 175, 200);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Only_data_that_is_against_a_direction_is_said_to_be(string name)
    {
        ModelWarning[] warnings = [.. Fit(name).Warnings.Where(warning => warning.Kind == WarningKind.Contradiction)];
        if (name == "contradicted")
            Assert.Contains("contradicts x2=up", Assert.Single(warnings).Message);
        else
            Assert.Empty(warnings);
    }

    [Fact]
    public void A_small_move_that_leaves_the_intervals_of_exact_data_is_told()
    {
        var problem = new Case("++", 24, 0, x => Math.Sin(1.5 * x[0]))
        {
            Options = ByLikelihood with { Noise = Noise.None, Correlation = Correlation.Gaussian, Theta = [1, 0.1] },
        };
        KrigingModel model = problem.Fit();
        double miss = model.Data.Points.Max(point => Math.Abs(model.Predict(point.Inputs).Mean - point.Summary.Mean));
        Assert.InRange(miss, 3 * Math.Sqrt(model.Predict([0.5, 0.5]).Mse), 0.02);
        Assert.Contains(model.Warnings, warning => warning.Message.Contains("more than its intervals allow for"));
    }

    [Fact]
    public void The_threads_change_no_result()
    {
        Case problem = Cases["level, then rising"];
        double[] points = new Random(3).Uniform(20);
        double[] Means(int threads) => problem.Fit(ComputeDevice.Open("cpu", new() { Threads = threads })).At(points).Mean;
        Assert.Equal(Means(1), Means(4));
    }

    [Fact]
    public void Directions_that_no_fit_could_follow_are_refused()
    {
        Observations data = Cases["kinds"].Draw(seed: 1);
        void Fits(string input, Direction direction) =>
            StochasticKriging.Fit(data, new() { Monotone = new Dictionary<string, Direction> { [input] = direction } });
        Refuses("is no input. The inputs are: x1, x2, x3", () => Fits("load", Direction.Up));
        Refuses("levels have no order", () => Fits("x3", Direction.Up));
        Refuses("must be up or down", () => Fits("x1", (Direction)7));
    }

    [Fact]
    public void A_direction_for_one_response_overrides_that_for_all()
    {
        var given = new Dictionary<string, Direction>
        {
            ["SL:a:b"] = Direction.Down,
            ["a:b"] = Direction.Up,
            ["wait:c"] = Direction.Up,
        };
        var names = new DirectionNames(["a:b", "c"], ["wait", "sl"]);
        FitOptions[] own = [names.For(new() { Monotone = given }, 0), names.For(new() { Monotone = given }, 1)];
        Assert.Equal([new("a:b", Direction.Up), new("c", Direction.Up)], own[0].Monotone.ToArray());
        Assert.Equal([new("a:b", Direction.Down)], own[1].Monotone.ToArray());
        FitOptions gathered = DirectionNames.Gather([("wait", own[0]), ("sl", own[1])]);
        Assert.All([0, 1], response => Assert.Equal(own[response].Monotone, names.For(gathered, response).Monotone));
    }

    private static KrigingModel Fit(string name) => Fitted.GetOrAdd(name, _ => Cases[name].Fit());

    /// <summary>Between neighbours on fine lines. Half of the other coordinates are at an end of the data's range.</summary>
    private static double LargestFall(KrigingModel model, string signs)
    {
        const int Nodes = 300;
        var random = new Random(2);
        double Value(int input, double share) => model.Data.InputKinds[input].IsCategory ? Math.Round(2 * share)
            : double.Lerp(model.DataBox.Lower[input], model.DataBox.Upper[input], share);
        double Fall(int along)
        {
            double[] shares = [.. signs.Select(_ => Math.Clamp(2 * random.NextDouble() - 0.5, 0, 1))], mean = new double[Nodes];
            double[] line = [.. from node in Enumerable.Range(0, Nodes)
                                from input in Enumerable.Range(0, signs.Length)
                                select Value(input, input == along ? node / (Nodes - 1.0) : shares[input])];
            model.Predict(line, mean);
            return mean.Zip(mean.Skip(1), (from, to) => signs[along] == '+' ? from - to : to - from).Max();
        }
        return Enumerable.Range(0, signs.Length).Where(input => signs[input] != ' ')
            .SelectMany(input => Enumerable.Repeat(input, signs.Length == 1 ? 1 : 30)).Select(Fall).Append(0).Max();
    }

    private sealed record Case(string Signs, int Points, double Noise, Func<double[], double> Mean)
    {
        public FitOptions Options { get; init; } = new();

        public InputKind[] Kinds { get; init; }

        public KrigingModel Fit(ComputeDevice device = null)
        {
            Dictionary<string, Direction> directions = Signs.Index().Where(sign => sign.Item != ' ')
                .ToDictionary(sign => $"x{sign.Index + 1}", sign => sign.Item == '+' ? Direction.Up : Direction.Down);
            return StochasticKriging.Fit(Draw(seed: 1), Options with { Monotone = directions }, device);
        }

        public Observations Draw(int seed)
        {
            var random = new Random(seed);
            double[] Point() => Kinds is null ? random.Uniform(Signs.Length)
                : [Math.Pow(10, random.NextDouble()), random.Next(1, 6), random.Next(3)];
            Observations runs = Enumerable.Range(0, Points).Select(_ => Point())
                .SelectMany(x => Enumerable.Range(0, 2).Select(_ => (x, Mean(x) + Noise * random.Normal()))).Observe();
            return Kinds is null ? runs : runs.WithKinds(Kinds);
        }
    }
}
