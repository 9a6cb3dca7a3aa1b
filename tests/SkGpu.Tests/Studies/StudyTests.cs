using System.Collections.Concurrent;
using SkGpu.Numerics;
using SkGpu.Studies;

namespace SkGpu.Tests.Studies;

public class StudyTests
{
    /// <summary>One family and few starts keep the many fits quick.</summary>
    internal static readonly StudyOptions Quick = new()
    {
        Region = [new("x", 0, 1)],
        Budget = 50,
        Fit = new() { Correlation = Correlation.Matern52, Warp = InputWarp.None, Noise = Noise.Constant, Starts = 2 },
    };

    internal static double Wave(double[] x, int seed, CancellationToken _) =>
        Math.Sin(6 * x[0]) + 0.2 * new RandomStream(seed).NextNormal();

    /// <summary>As a log without gradients has them.</summary>
    internal static string[] Lines(StudyResult result, StudyOptions? options = null) =>
        [.. result.Runs.Select(new RunLogFormat(new(options ?? Quick), "response").Line)];

    [Fact]
    public void A_study_spends_its_budget_and_knows_its_own_error()
    {
        var seeds = new ConcurrentBag<int>();
        StudyResult result = Study.Run((x, seed, token) =>
        {
            seeds.Add(seed);
            return Wave(x, seed, token);
        }, Quick with { Budget = 151, Jobs = 3 });
        Assert.Equal((StudyEnding.BudgetSpent, 151, 151), (result.Ending, seeds.Count, seeds.Distinct().Count()));
        Assert.Equal(151, result.Model.Data.Replications);
        (Prediction Predicted, double Truth)[] checks =
            [.. Enumerable.Range(0, 500).Select(i => (i + 0.5) / 500).Select(x => (result.Model.Predict(x), Math.Sin(6 * x)))];
        Assert.Equal(Math.Sqrt(checks.Average(check => check.Predicted.Mse)), result.Error.Value, 1e-5);
        Assert.True(Math.Sqrt(checks.Average(check => Math.Pow(check.Predicted.Mean - check.Truth, 2))) < 2 * result.Error);
    }

    [Fact]
    public void Jobs_run_together_and_do_not_change_the_results()
    {
        using var together = new CountdownEvent(4);
        int started = 0;
        StudyResult parallel = Study.Run((x, seed, token) =>
        {
            // The first run is a trial, and goes alone.
            int call = Interlocked.Increment(ref started);
            if (call is > 1 and <= 5)
                together.Signal();
            return call == 1 || together.Wait(TimeSpan.FromMinutes(1), token) ? Wave(x, seed, token) : double.NaN;
        }, Quick with { Jobs = 4 });
        Assert.Equal(Lines(Study.Run(Wave, Quick)), Lines(parallel));
        Assert.NotEqual(Lines(Study.Run(Wave, Quick with { Seed = 2 })), Lines(parallel));
    }

    [Fact]
    public void A_target_ends_the_study_early_or_is_said_to_be_missed()
    {
        StudyResult result = Study.Run(Wave, Quick with { Budget = 5000, TargetError = 0.04 });
        Assert.Equal(StudyEnding.TargetReached, result.Ending);
        Assert.InRange(result.Error.Value, 0.03, 0.04);
        Assert.InRange(result.Runs.Count, 101, 500);
        Assert.Contains("above the target", Study.Run(Wave, Quick with { TargetError = 0.001 }).Warnings.Single().Message);
    }

    [Fact]
    public void Expected_improvement_spends_its_runs_near_the_optimum()
    {
        StudyResult result = Study.Run(Wave,
            Quick with { Budget = 90, Criterion = Criterion.ExpectedImprovement, Maximize = true });
        Assert.All(result.Runs.Where(run => run.Round > 1), run => Assert.InRange(run.Inputs[0], 0.05, 0.45));
        static InputRange Contenders(StudyResult study) => study.Model.Optimize(new() { Maximize = true }).Contenders[0];
        Assert.True(Contenders(result).Contains(Math.PI / 12));
        Assert.True(Contenders(result).Width < Contenders(Study.Run(Wave, Quick with { Budget = 90 })).Width);
    }

    [Fact]
    public void Runs_that_throw_hang_or_return_nonsense_fail_alone()
    {
        using var released = new ManualResetEventSlim();
        StudyResult result =
            Study.Run((x, seed, token) => Enumerable.Range(1, 50).First(number => RunSeeds.Of(1, number) == seed) switch
        {
            1 => throw new InvalidOperationException("out of\ncoffee"),
            2 => double.NaN,
            3 => 1e200,
            4 => token.WaitHandle.WaitOne() ? 0 : 1,
            5 => released.Wait(Timeout.Infinite, CancellationToken.None) ? 0 : 1,
            _ => Wave(x, seed, token),
        }, Quick with { Jobs = 2, Timeout = TimeSpan.FromSeconds(2) });
        released.Set();
        Assert.Collection(result.Runs.Where(run => run.Response is null).Select(run => run.Failure),
            why => Assert.Equal("out of coffee", why), why => Assert.Contains("NaN", why), why => Assert.Contains("1E+200", why),
            why => Assert.Equal("no result within 2 s", why), why => Assert.Equal("no result within 2 s", why));
        Assert.Equal((50, 45), (result.Runs.Count, result.Model.Data.Replications));
        Assert.Contains("5 of 50 runs failed", result.Warnings.Single().Message);
    }

    [Theory]
    [InlineData(Criterion.Imse)]
    [InlineData(Criterion.Mse)]
    public void A_region_where_runs_fail_does_not_draw_the_budget(Criterion criterion)
    {
        StudyResult result = Study.Run((x, seed, token) => x[0] > 0.6 ? double.NaN : Wave(x, seed, token),
            Quick with { Budget = 120, Criterion = criterion });
        StudyRun[] later = [.. result.Runs.Where(run => run.Round > 1)];
        Assert.True(later.Count(run => run.Response is null) < 0.4 * later.Length);
        Assert.All(later, run => Assert.InRange(run.Inputs[0], 0, 0.67));
    }

    [Fact]
    public void A_deterministic_simulator_is_not_replicated_after_the_pilot()
    {
        StudyResult result = Study.Run((x, _, _) => Math.Sin(x[0]),
            new() { Region = [new("n", 1, 15, isInteger: true)], Budget = 100 });
        Assert.Equal((StudyEnding.RegionExhausted, 15, 5),
            (result.Ending, result.Model.Data.Count, result.Runs.Count(run => run.Round > 1)));
    }

    [Fact]
    public void A_rare_event_that_the_pilot_missed_is_not_taken_for_certainty()
    {
        int calls = 0;
        StudyResult result = Study.Run((_, _, _) => ++calls > 40 && calls % 7 == 0 ? 1 : 0,
            Quick with { Budget = 66, TargetError = 0.001, Fit = Quick.Fit with { Noise = Noise.Auto } });
        Assert.NotEqual(Noise.None, result.Model.Noise);
        Assert.All(result.Model.Data.Points, point => Assert.True(point.Summary.Replications > 1));
    }

    [Fact]
    public void Every_run_keeps_to_the_mixture_and_to_whole_numbers()
    {
        InputRange[] region = [new("a", 0, 1), new("b", 0.2, 0.2), new("c", 0, 1),
            new("n", 1, 4, isInteger: true), new("held", 7, 7)];
        StudyResult result = Study.Run(Wave, Quick with { Region = region, Mixture = ["a", "b", "c"], Budget = 30 });
        Assert.True(result.Runs[^1].Round > 1);
        Assert.All(result.Runs, run => Assert.True(Math.Abs(run.Inputs.Take(3).Sum() - 1) < 1e-12 &&
            region.Zip(run.Inputs).All(pair => pair.First.Contains(pair.Second))));
    }

    [Fact]
    public void Options_that_cannot_work_cost_no_run()
    {
        int calls = 0;
        void Refused(string words, StudyOptions options) =>
            Assert.Contains(words, Assert.Throws<BadInputException>(() => Study.Run((_, _, _) => ++calls, options)).Message);
        Refused("the budget is 2", Quick with { Budget = 2 });
        Refused("the pilot has 4", Quick with { PilotPoints = 4, Fit = new() { Trend = Trend.Quadratic } });
        Refused("the bounds allow 2", Quick with { Region = [new("n", 0, 1, isInteger: true)] });
        Refused("theta", Quick with { Fit = new() { Theta = [1] } });
        Refused("pilot points", Quick with { PilotPoints = 50_000_000 });
        Refused("jobs", Quick with { Jobs = 0 });
        Refused("maximize", Quick with { Maximize = true });
        Refused("target", Quick with { TargetError = 0 });
        Refused("stationary", Quick with { Fit = new() { Solver = SolverKind.Vecchia, Correlation = Correlation.Bridge } });
        Assert.Equal(0, calls);
    }

    [Fact]
    public void Seeds_are_positive_and_never_repeat() =>
        Assert.Equal(300_000, Enumerable.Range(1, 300_000).Select(number => RunSeeds.Of(7, number))
            .Where(seed => seed > 0).Distinct().Count());

    [Fact]
    public void The_default_timeout_follows_the_slowest_run()
    {
        Assert.Equal(TimeSpan.MaxValue, RunPool.Limit(null, null));
        Assert.Equal(TimeSpan.FromMinutes(10), RunPool.Limit(null, TimeSpan.FromSeconds(1)));
        Assert.Equal(TimeSpan.FromMinutes(300), RunPool.Limit(null, TimeSpan.FromMinutes(3)));
    }

    [Fact]
    public void A_negative_result_under_a_log_response_says_how_to_resume()
    {
        string log = Path.Combine(Directory.CreateTempSubdirectory().FullName, "runs.csv");
        StudyOptions options = Quick with { LogPath = log };
        Models.Samples.Refuses("again without --log-response",
            () => Study.Run(Wave, options with { Fit = Quick.Fit with { LogResponse = true } }));
        StudyResult resumed = Study.Run(Wave, options);
        Assert.True(resumed.Resumed > 0);
        Assert.Equal(options.Budget, resumed.Runs.Count);
        Directory.Delete(Path.GetDirectoryName(log), recursive: true);
    }
}
