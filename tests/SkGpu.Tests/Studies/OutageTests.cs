using SkGpu.Numerics;
using SkGpu.Studies;
using static SkGpu.Tests.Studies.StudyTests;

namespace SkGpu.Tests.Studies;

/// <summary>Simulators that are wrong from the start, that break, and that only fail now and then.</summary>
public sealed class OutageTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("skgpu-").FullName;
    private int calls;

    private StudyOptions Logged => Quick with { Budget = 120, LogPath = Path.Combine(folder, "runs.csv") };

    [Theory]
    [InlineData(1)]
    [InlineData(16)]
    public void A_wrong_command_costs_four_runs_at_four_points(int jobs)
    {
        StudyResult result = Study.Run((x, seed, _) => throw new IOException($"unknown option --x={x[0]} --seed={seed}"),
            Quick with { Budget = 1000, Jobs = jobs });
        Assert.Equal((StudyEnding.AllRunsFailed, 4, null), (result.Ending, result.Runs.Count, result.Model));
        Assert.Equal(4, result.Runs.DistinctBy(run => run.Inputs[0]).Count());
    }

    [Fact]
    public void Failures_that_all_differ_cost_ten_runs() => Assert.Equal(10,
        Study.Run((_, _, _) => throw new IOException(new('a', ++calls)), Quick with { Budget = 1000 }).Runs.Count);

    [Theory]
    [InlineData(0, 0.25)]
    [InlineData(0.35, 0.65)]
    [InlineData(0.75, 1)]
    public void A_simulator_that_works_in_a_small_part_of_the_region_spends_its_budget(double from, double to)
    {
        foreach (long seed in new[] { 1, 2, 3, 4 })
        {
            StudyResult result = Study.Run((x, run, token) => x[0] < from || x[0] > to ? double.NaN : Wave(x, run, token),
                Quick with { Budget = 80, PilotPoints = 12, Replications = 3, Seed = seed });
            Assert.Equal((StudyEnding.BudgetSpent, 80), (result.Ending, result.Runs.Count));
        }
    }

    [Theory]
    [InlineData(40, null, null, 1, 8)]
    [InlineData(40, null, null, 4, 16)]
    [InlineData(3, null, null, 1, 16)]
    [InlineData(30, 200, 1, 1, 8)]
    [InlineData(22, 20, 1, 1, 20)]
    [InlineData(105, null, null, 1, 45)]
    public void An_outage_stops_the_study(int good, int? pilot, int? replications, int jobs, int mostFailures)
    {
        StudyOptions options = Quick with { Budget = 300, PilotPoints = pilot, Replications = replications, Jobs = jobs };
        StudyResult result = Study.Run(BreaksAfter(good), options with { Criterion = Criterion.Mse });
        Assert.Equal(StudyEnding.SimulatorBroke, result.Ending);
        Assert.InRange(result.Runs.Count - good, 8, mostFailures);
        Assert.Contains(result.Warnings,
            warning => warning.Message.Contains("stopped working") && warning.Message.Contains("licence"));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.5)]
    [InlineData(0.8)]
    public void Failures_at_random_seldom_pass_for_an_outage(double rate)
    {
        int alarms = Enumerable.Range(1, 200).Count(seed =>
        {
            var random = new RandomStream(seed);
            var watch = new OutageWatch([]);
            for (int number = 1; number <= 1000 && watch.Outage is null; number++)
            {
                var run = new StudyRun(number, 1, number, [number % 10], random.NextDouble() < rate ? null : 1, null);
                watch.Started(run);
                watch.Finished(run);
            }
            return watch.Outage is not null;
        });
        Assert.InRange(alarms, 0, 3);
    }

    [Theory]
    [InlineData(0.8)]
    [InlineData(0.9)]
    public void A_corner_where_most_runs_fail_is_no_outage(double rate)
    {
        foreach (long seed in new[] { 1, 2, 3, 4 })
        {
            StudyResult result = Study.Run(Unstable(rate, Wave), Quick with { Budget = 300, Seed = seed });
            Assert.Equal(StudyEnding.BudgetSpent, result.Ending);
        }
    }

    [Fact]
    public void Such_a_corner_does_not_hide_an_outage()
    {
        foreach (long seed in new[] { 1, 2, 3, 4 })
        {
            calls = 0;
            StudyResult result = Study.Run(Unstable(0.8, BreaksAfter(100)), Quick with { Budget = 600, Seed = seed });
            Assert.Equal(StudyEnding.SimulatorBroke, result.Ending);
            Assert.InRange(result.Runs.Reverse().TakeWhile(run => run.Response is null).Count(), 8, 60);
        }
    }

    [Fact]
    public void Failures_that_end_sooner_than_the_runs_between_them_are_no_streak()
    {
        StudyRun Run(int number, bool succeeds) => new(number, 1, number, [0], succeeds ? 1 : null, null);
        var watch = new OutageWatch([.. Enumerable.Range(1, 50).Select(number => Run(number, true))]);
        StudyRun[] started = [.. Enumerable.Range(51, 60).Select(number => Run(number, number % 2 == 0))];
        Array.ForEach(started, watch.Started);
        Array.ForEach(Array.FindAll(started, run => run.Response is null), watch.Finished);
        Assert.Null(watch.Outage);
    }

    [Fact]
    public void After_an_outage_retrying_gives_the_study_that_had_none()
    {
        string[] whole = Lines(Study.Run(Wave, Logged with { LogPath = null }));
        Assert.Equal(StudyEnding.SimulatorBroke, Study.Run(BreaksAfter(20), Logged).Ending);
        Assert.Equal(StudyEnding.SimulatorBroke, Study.Run(BreaksAfter(0), Logged with { RetryFailed = true }).Ending);

        calls = 0;
        StudyResult mended = Study.Run(BreaksAfter(int.MaxValue), Logged with { RetryFailed = true });
        Assert.Equal((28, 8, 100), (mended.Resumed, mended.Retried, calls));
        Assert.Equal(whole, Lines(mended));
        Assert.Equal(whole, File.ReadLines(Logged.LogPath).Skip(1));
    }

    [Fact]
    public void After_an_outage_the_study_also_goes_on_without_retrying()
    {
        Study.Run(BreaksAfter(20), Logged);
        StudyResult resumed = Study.Run(Wave, Logged);
        Assert.Equal((StudyEnding.BudgetSpent, 120, 112), (resumed.Ending, resumed.Runs.Count, resumed.Model.Data.Replications));
    }

    [Fact]
    public void Runs_that_fail_for_their_seeds_are_retried_within_the_bounds_and_stop_nothing()
    {
        double Flaky(double[] x, int seed, CancellationToken token) => seed % 5 == 0 ? double.NaN : Wave(x, seed, token);
        StudyRun[] failed = [.. Study.Run(Flaky, Logged).Runs.Where(run => run.Response is null)];
        string log = File.ReadAllText(Logged.LogPath);
        StudyResult again = Study.Run(Flaky, Logged with { RetryFailed = true, Region = [new("x", 0, 0.9)] });
        Assert.Equal((StudyEnding.BudgetSpent, failed.Count(run => run.Inputs[0] <= 0.9)), (again.Ending, again.Retried));
        Assert.InRange(again.Retried, 10, failed.Length - 1);
        Assert.Equal(log, File.ReadAllText(Logged.LogPath));
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private static Simulator Unstable(double rate, Simulator simulator) => (x, seed, token) =>
        x[0] > 0.75 && new RandomStream(seed, 1).NextDouble() < rate ? double.NaN : simulator(x, seed, token);

    private Simulator BreaksAfter(int good) => (x, seed, token) =>
        Interlocked.Increment(ref calls) > good ? throw new IOException("licence server unreachable") : Wave(x, seed, token);
}
