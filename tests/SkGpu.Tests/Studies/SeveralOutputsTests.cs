using SkGpu.Numerics;
using static SkGpu.Tests.Studies.StudyTests;

namespace SkGpu.Tests.Studies;

/// <summary>Studies with several responses, kinds of input and common random numbers, and their log.</summary>
public sealed class SeveralOutputsTests : IDisposable
{
    private static readonly string Sample = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "run-log-3.csv"));
    private static readonly string[] Modes = ["plain", "a, \"b\"", "-O2"];

    private readonly string folder = Directory.CreateTempSubdirectory("skgpu-").FullName;
    private int calls;

    private string Log => Path.Combine(folder, "runs.csv");

    private StudyOptions Sampled => WithModes(Modes);

    [Fact]
    public void Each_response_gets_a_model_and_derivatives_belong_to_the_first()
    {
        static double[] Waves(double[] x, int seed, CancellationToken token) =>
        [
            Wave(x, seed, token), 5 * x[0] + 0.1 * new RandomStream(seed, 1).NextNormal(),
            6 * Math.Cos(6 * x[0]) + seed % 9 / 90.0,
        ];
        StudyResult result = Study.RunVector(Waves, Quick with
        {
            Responses = ["wave", "line"],
            Gradients = ["slope"],
            Budget = 24,
            Fit = Quick.Fit with { GradientMethod = GradientMethod.Skg },
        });
        Assert.Equal([("wave", 1), ("line", 0)],
            result.Models.Select(model => (model.Data.ResponseName, model.Data.GradientInputs.Count)));
        Assert.Equal(Math.Sin(3), result.Model.Predict(0.5).Mean, 0.15);
        Assert.Equal(2.5, result.Models[1].Predict(0.5).Mean, 0.15);
    }

    [Fact]
    public void A_log_of_version_3_opens_whole_with_its_levels_in_any_order()
    {
        File.WriteAllText(Log, Sample);
        StudyResult result = Study.RunVector(Counted, WithModes(Modes[2], Modes[0], Modes[1]));
        Assert.Equal((0, 8, Sample), (calls, result.Resumed, File.ReadAllText(Log)));
        Assert.Equal([1, 2, 0, 0, 1, 2, 0, 0], result.Runs.Select(run => run.Inputs[1]));
        Assert.Equal([0, 1, 0, 1, 0, 1, 0, 1], result.Runs.Select(run => run.Inputs[2]));
        Assert.Equal([0.9, 0.7, 0.6, 0.95, 0.72, 0.5, 0.65], result.Runs.SelectMany(run => run.ExtraOutputs));
        Assert.Contains("x = 10, mode = -O2, fast = false", result.Warnings[0].Message);
        Assert.All(result.Models, model => Assert.True(model.Data.HasCommonRandomNumbers && model.Data.InputKinds[0].IsLog));

        var format = new SkGpu.Studies.RunLogFormat(new(Sampled), "cost");
        string[] lines = Sample.Split('\n')[1..^1];
        Assert.Equal(lines, lines.Select(line => format.Line(format.ReadRun(line))));
        Assert.All(lines, line => Assert.All(Enumerable.Range(1, line.LastIndexOf(',') + 2),
            length => Assert.True(format.IsCutShort(line[..length]), line[..length])));
    }

    [Fact]
    public void The_log_of_another_study_is_refused_and_left_alone()
    {
        (StudyOptions Options, string Text, string Words)[] cases =
        [
            (WithModes(Modes[..2]), Sample, "Give the same levels"),
            (WithModes([.. Modes, "other"]), Sample, "Give the same levels"),
            (Sampled with { Region = [.. Sampled.Region.SkipLast(1), new("fast", 0, 1)] }, Sample, "and this one's numbers"),
            (Sampled with { CommonRandomNumbers = false }, Sample, "its runs have common random numbers"),
            (Sampled with { Responses = ["sl", "cost"] }, Sample, "inputs and outputs x, mode, fast, cost, sl"),
            (Sampled, Sample.Replace(",plain,", ",plane,"), "line 2: 'mode' is 'plane'"),
            (Sampled, Sample.Replace(",0.1,", ",0,"), "line 2: 'x' is 0"),
            (Sampled, Sample.Replace("log category", "odd category"), "line 2: 'log_inputs'"),
        ];
        Assert.All(cases, bad =>
        {
            File.WriteAllText(Log, bad.Text);
            Assert.Contains(bad.Words, Assert.Throws<BadInputException>(() => Study.RunVector(Counted, bad.Options)).Message);
            Assert.Equal((bad.Text, 0), (File.ReadAllText(Log), calls));
        });
    }

    [Fact]
    public void A_log_of_version_1_goes_on_in_its_own_version_on_a_log_scale()
    {
        StudyOptions options = Quick with { Region = [new("x", 0.1, 1)], Budget = 8, LogPath = Log };
        Study.Run(Wave, options);
        Assert.Equal(8, Study.Run(Wave, options with { Region = [new("x", 0.1, 1, InputKind.Log)], Budget = 10 }).Resumed);
        Assert.Equal(10, File.ReadLines(Log).Count(line => line.StartsWith("1,", StringComparison.Ordinal)));
    }

    [Fact]
    public void Every_setting_meets_the_same_seeds_in_turn_also_after_a_resume()
    {
        StudyOptions options = Sampled with { Budget = 48, Region = [InputRange.OneOf("x", 1, 2, 4), .. Sampled.Region.Skip(1)] };
        StudyResult result = Study.RunVector(Counted, options);
        int[][] seeds =
            [.. result.Runs.GroupBy(run => string.Join(',', run.Inputs), run => run.Seed).Select(each => each.ToArray())];
        int[] longest = seeds.MaxBy(each => each.Length);
        Assert.Distinct(longest);
        Assert.All(seeds, each => Assert.Equal(longest[..each.Length], each));
        Assert.True(longest.Length > seeds.Min(each => each.Length));
        Assert.All(result.Runs, run => Assert.All(options.Region.Zip(run.Inputs), x => Assert.True(x.First.Contains(x.Second))));

        string whole = File.ReadAllText(Log);
        File.WriteAllText(Log, whole[..(whole.Length * 4 / 5)]);
        Study.RunVector(Counted, options);
        Assert.Equal(whole, File.ReadAllText(Log));
    }

    [Fact]
    public void What_cannot_work_is_refused_before_any_run()
    {
        (StudyOptions Options, string Words)[] cases =
        [
            (Sampled with { Responses = ["cost", "cost"] }, "two columns called 'cost'"),
            (Sampled with { Responses = ["cost", "mode"], LogPath = null }, "two columns called 'mode'"),
            (Sampled with { Responses = ["cost", " "] }, "needs a name"),
            (Sampled with { ResponseName = "wait" }, "not both"),
            (Sampled with { Replications = 1 }, "at least two"),
            (Sampled with { Gradients = ["slope", null, null] }, "cannot go with common random numbers"),
            (Sampled with { Gradients = [null, "slope", null], CommonRandomNumbers = false }, "'mode' is a category"),
            (WithModes("one", "two\nlines"), "cannot hold the level"),
        ];
        Assert.All(cases, bad =>
            Assert.Contains(bad.Words, Assert.Throws<BadInputException>(() => Study.RunVector(Counted, bad.Options)).Message));
        Assert.Contains("RunVector", Assert.Throws<BadInputException>(() => Study.Run(Wave, Sampled)).Message);
        Assert.Equal((0, false), (calls, File.Exists(Log)));
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private StudyOptions WithModes(params string[] modes) => Quick with
    {
        Region = [new("x", 0.1, 10, InputKind.Log), InputRange.Category("mode", modes), new("fast", 0, 1, InputKind.Boolean)],
        Responses = ["cost", "sl"],
        CommonRandomNumbers = true,
        Budget = 8,
        LogPath = Log,
    };

    private double[] Counted(double[] x, int seed, CancellationToken token)
    {
        calls++;
        double shared = new RandomStream(seed).NextNormal();
        return [x.Sum() + shared * x[0] / 4, x[0] - shared];
    }
}
