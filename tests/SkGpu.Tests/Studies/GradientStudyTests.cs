using SkGpu.Numerics;
using static SkGpu.Tests.Studies.StudyTests;

namespace SkGpu.Tests.Studies;

/// <summary>Simulators that return derivatives with their response.</summary>
public sealed class GradientStudyTests : IDisposable
{
    private static readonly string Sample = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "run-log-2.csv"));

    private static readonly StudyOptions Sloped =
        Quick with { Region = [new("x", 0, 1), new("y", 0, 1)], Gradients = ["by_x", "by_y"], Budget = 40 };

    private readonly string folder = Directory.CreateTempSubdirectory("skgpu-").FullName;
    private int calls;

    private string Log => Path.Combine(folder, "runs.csv");

    private StudyOptions Sampled => Quick with
    {
        Region = [new("n", 1, 5, isInteger: true), new("x", 0, 1)],
        Gradients = [null, "slope"],
        Budget = 11,
        LogPath = Log,
    };

    [Theory]
    [InlineData(GradientMethod.Skg, 0.5)]
    [InlineData(GradientMethod.Gesk, 0.75)]
    public void Gradients_make_a_study_more_accurate_for_the_same_budget(GradientMethod method, double mostRatio)
    {
        foreach (long seed in new[] { 1, 2, 3 })
        {
            StudyOptions options = Sloped with { Seed = seed };
            StudyResult plain = Study.Run((x, run, token) => Hills(x, run, token)[0], options with { Gradients = null });
            StudyResult sloped = Study.RunVector(Hills, options with { Fit = options.Fit with { GradientMethod = method } });
            Assert.Equal(method, sloped.Model.GradientMethod);
            Assert.InRange(TrueError(sloped.Model) / TrueError(plain.Model), 0, mostRatio);
            Assert.InRange(TrueError(sloped.Model) / sloped.Error.Value, 0.25, 3);
        }
    }

    [Fact]
    public void A_log_of_version_2_opens_whole()
    {
        File.WriteAllText(Log, Sample);
        StudyResult result = Study.RunVector(Hills, Sampled);
        Assert.Equal((0, 11, "cost"), (calls, result.Resumed, result.Model.Data.ResponseName));
        Assert.Equal([2.1, 1.9, 1.85, 2.05, 2.2, 1.95, 2, 1.9, 2.15, 1.975], result.Runs.SelectMany(run => run.ExtraOutputs));
        Assert.Equal("exit status 3 (no stock; giving up)", result.Runs[2].Failure);
        Assert.Equal(["x"], result.Model.Data.GradientInputs);
        Assert.Equal(4.2, result.Model.Predict(3, 0.6).Mean, 0.05);
        Assert.Equal(Sample, File.ReadAllText(Log));
    }

    [Fact]
    public void A_log_cut_anywhere_in_a_line_resumes_to_the_same_study()
    {
        StudyOptions options = Sloped with { Budget = 20, LogPath = Log };
        Prediction whole = Study.RunVector(Hills, options).Model.Predict(0.3, 0.4);
        string text = File.ReadAllText(Log);
        Assert.StartsWith("log_version,run,iteration,seed,x,y,response,by_x,by_y,log_outputs,status\n2,1,1,", text);
        foreach (int lost in new[] { 2, 4, 12, 25, 45, 600 })
        {
            File.WriteAllText(Log, text[..^lost]);
            Assert.Equal(whole, Study.RunVector(Hills, options).Model.Predict(0.3, 0.4));
            Assert.Equal(text, File.ReadAllText(Log));
        }
    }

    [Theory]
    [InlineData("slope,", "'y dy/dx2', and this one's are 'y dy/dx1'")]
    [InlineData(",other", "n, x, cost, slope")]
    [InlineData("by_n,slope", "n, x, cost, slope")]
    [InlineData(null, "n, x, cost, slope")]
    public void A_log_with_other_gradients_is_refused_and_left_alone(string? gradients, string words)
    {
        File.WriteAllText(Log, Sample);
        StudyOptions options = Sampled with { Gradients = Places(gradients), Budget = 20 };
        Assert.Contains(words, Assert.Throws<BadInputException>(() => Study.RunVector(Hills, options)).Message);
        Assert.Equal((Sample, 0), (File.ReadAllText(Log), calls));
    }

    [Theory]
    [InlineData(new[] { 1.0, 2 }, "It returned 2")]
    [InlineData(new[] { 1.0, 2, 3, 4 }, "It returned 4")]
    [InlineData(new[] { 1, 2, double.NaN }, "by_y NaN")]
    [InlineData(null, "It returned 0")]
    public void A_bad_derivative_fails_its_run_which_can_be_retried(double[]? outputs, string words)
    {
        StudyOptions options = Sloped with { Budget = 20, LogPath = Log };
        StudyResult first = Study.RunVector((x, seed, _) => ++calls == 3 ? outputs : Noisy(x, seed), options);
        Assert.Contains(words, Assert.Single(first.Runs, run => run.Response is null).Failure);
        StudyResult mended = Study.RunVector(Hills, options with { RetryFailed = true });
        Assert.All(mended.Runs, run => Assert.Equal(Hills([.. run.Inputs], run.Seed, default)[1..], run.ExtraOutputs));
    }

    [Fact]
    public void A_pilot_whose_replications_failed_is_followed_by_another()
    {
        StudyOptions options = Sloped with { PilotPoints = 6, Replications = 2 };
        StudyResult result = Study.RunVector((x, seed, _) => ++calls is > 6 and <= 12 ? [] : Noisy(x, seed), options);
        Assert.Equal((StudyEnding.BudgetSpent, 34L), (result.Ending, result.Model.Data.Replications));
    }

    [Fact]
    public void What_cannot_be_fitted_is_refused_before_any_run()
    {
        (StudyOptions Options, string Words)[] cases =
        [
            (Sloped with { Gradients = ["by_x"] }, "one place for each input (x, y)"),
            (Sloped with { Gradients = [null, null] }, "name no column"),
            (Sloped with { Gradients = ["x", null] }, "two columns called 'x'"),
            (Sloped with { Gradients = ["=1+1", null] }, "cannot head a column"),
            (Sloped with { Region = [new("x", 0, 1), new("y", 1, 1)] }, "'y' has a gradient and only one value"),
            (Sloped with { Replications = 1 }, "Only replications"),
            (Sloped with { Budget = 6 }, "Only replications"),
            (Sloped with { Fit = new() { Solver = SolverKind.Vecchia } }, "vecchia"),
        ];
        Assert.All(cases, bad => Assert.Contains(bad.Words,
            Assert.Throws<BadInputException>(() => Study.RunVector(Hills, bad.Options with { LogPath = Log })).Message));
        Assert.Contains("RunVector", Assert.Throws<BadInputException>(() => Study.Run(Wave, Sloped)).Message);
        Assert.Equal((0, false), (calls, File.Exists(Log)));
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private static string[] Places(string text) => text?.Split(',').Select(name => name == "" ? null : name).ToArray();

    private static double Mean(double x, double y) => Math.Sin(6 * x) * Math.Cos(5 * y);

    private static double[] Noisy(double[] point, int seed)
    {
        (double x, double y) = (point[0], point[1]);
        var random = new RandomStream(seed);
        double[] exact = [Mean(x, y), 6 * Math.Cos(6 * x) * Math.Cos(5 * y), -5 * Math.Sin(6 * x) * Math.Sin(5 * y)];
        return Array.ConvertAll(exact, value => value + 0.1 * random.NextNormal());
    }

    private static double TrueError(KrigingModel model)
    {
        double[] levels = [.. Enumerable.Range(0, 12).Select(level => (level + 0.5) / 12)];
        return Math.Sqrt(levels.SelectMany(_ => levels, (x, y) => Math.Pow(model.Predict(x, y).Mean - Mean(x, y), 2)).Average());
    }

    private double[] Hills(double[] point, int seed, CancellationToken token)
    {
        calls++;
        return Noisy(point, seed);
    }
}
