using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Studies;

/// <summary>
/// Takes a study through its rounds. A round's plan follows from the options and the earlier rounds alone, so the log need hold
/// no plan: a resumed study plans its last round again, and makes the runs whose numbers are missing.
/// </summary>
internal sealed class StudyLoop
{
    private readonly StudyOptions options;
    private readonly RoundPlanner planner;
    private readonly RunLog? log;
    private readonly RunPool pool;
    private readonly IProgress<StudyProgress>? progress;
    private readonly string response;
    private readonly List<StudyRun> runs;
    private readonly int resumed;
    private readonly Trial trial;
    private readonly OutageWatch watch;
    private int retried;

    public StudyLoop(StudyOptions options, RoundPlanner planner, RunLog? log, RunPool pool, IProgress<StudyProgress>? progress)
    {
        (this.options, this.planner, this.log, this.pool, this.progress) = (options, planner, log, pool, progress);
        response = log?.ResponseName ?? options.FirstResponse ?? RunLog.DefaultResponse;
        runs = [.. log?.Runs ?? []];
        resumed = runs.Count;
        StudyRun[] logged = [.. runs.OrderBy(run => run.Number)];
        trial = new(options.Region, logged);
        watch = new(logged);
    }

    /// <summary>Set while the simulator seems not to work.</summary>
    private StudyEnding? Breakdown =>
        trial.HasFailed ? StudyEnding.AllRunsFailed : watch.Outage is not null ? StudyEnding.SimulatorBroke : null;

    public StudyOutcome Run()
    {
        try
        {
            if (options.RetryFailed)
                Retry();
            (Knowledge known, StudyEnding ending) = MakeRounds();
            log?.Restore();
            return Result(known, ending);
        }
        catch (Exception error) when (error is not IOException)
        {
            // However the study ends, the runs in memory go with it.
            log?.Restore();
            throw;
        }
    }

    /// <summary>Narrower bounds may have been given just to leave the failures out.</summary>
    private void Retry()
    {
        bool IsInRegion(StudyRun run) => options.Region.Zip(run.Inputs).All(input => input.First.Contains(input.Second));
        Dictionary<int, int> places = runs.Index().ToDictionary(run => run.Item.Number, run => run.Index);
        StudyRun[] failed = [.. runs.Where(run => run.Response is null && IsInRegion(run)).OrderBy(run => run.Number)];
        Make(failed.Select(run => run with { Failure = null }), error: null, run =>
        {
            runs[places[run.Number]] = run;
            retried++;
        });
    }

    private (Knowledge Known, StudyEnding Ending) MakeRounds()
    {
        bool wasOnTarget = false;
        int lastRound = runs.Select(run => run.Round).DefaultIfEmpty(1).Max();
        for (int round = lastRound; runs.Count < options.Budget && Breakdown is null; round++)
        {
            StudyRun[] earlier = [.. runs.Where(run => run.Round < round)];
            Knowledge known = planner.Learn(earlier, response);
            bool isBegun = earlier.Length < runs.Count;

            // One fit of few runs can be sure of itself by chance, and every fit is sure while a rare event has yet to happen.
            bool isOnTarget = known.Error <= options.TargetError &&
                earlier.Select(run => run.Output(0)).Where(double.IsFinite).Distinct().Skip(1).Any();
            if (!isBegun && isOnTarget && wasOnTarget)
                return (known, StudyEnding.TargetReached);
            if (runs.Count > resumed && runs.TrueForAll(run => run.Response is null))
                return (known, StudyEnding.AllRunsFailed);
            wasOnTarget = isOnTarget;

            HashSet<int> finished = [.. runs.Select(run => run.Number)];
            int count = runs.Count;
            IEnumerable<StudyRun> missing = planner.Plan(round, earlier, known).Where(run => !finished.Contains(run.Number));
            Make(missing.Take(options.Budget - count), known.Error, runs.Add);
            if (!isBegun && runs.Count == count)
                return (known, StudyEnding.RegionExhausted);
        }
        return (planner.Learn([.. runs], response), Breakdown ?? StudyEnding.BudgetSpent);
    }

    private void Make(IEnumerable<StudyRun> planned, double? error, Action<StudyRun> keep)
    {
        StudyRun Start(StudyRun run)
        {
            trial.Started(run);
            watch.Started(run);
            return run;
        }
        void Finish(StudyRun run)
        {
            log?.Write(run);
            keep(run);
            trial.Finished(run);
            watch.Finished(run);
            progress?.Report(new(run, runs.Count, error));
        }
        pool.Run(trial.Order(planned).Select(Start), () => trial.AllowsStart && watch.Outage is null, Finish);
        log?.Restore();
    }

    private StudyOutcome Result(Knowledge known, StudyEnding ending)
    {
        StudyRun[] all = [.. runs.OrderBy(run => run.Number)], failed = [.. all.Where(run => run.Response is null)];
        List<string> warnings = [.. log?.Warnings ?? []];
        if (failed.Length > 0)
        {
            warnings.Add(
                Invariant($"{failed.Length:N0} of {all.Length:N0} runs failed. The first was run {failed[0].Number}, at ") +
                $"{StudyColumns.Describe(options.Region, failed[0].Inputs)}: {failed[0].Failure?.TrimEnd('.')}. " +
                (known.Model is null ? "Too few succeeded to fit a model." : "Do not trust the model where runs fail."));
        }
        if (failed.Length < all.Length && planner.Scarce(all, response) is [_, ..] scarce)
            warnings.Add($"The runs give '{string.Join("', '", scarce)}' at too few points to fit a model.");
        if (watch.Outage is { } last)
        {
            warnings.Add("The simulator has stopped working: runs fail one after another, as they did not before. " +
                Invariant($"The last was run {last.Number}: {last.Failure?.TrimEnd('.')}."));
        }
        if (ending == StudyEnding.BudgetSpent && known.Error > options.TargetError)
        {
            warnings.Add($"The budget ran out with the error at {Readable.Number(known.Error.GetValueOrDefault())}, " +
                $"above the target of {Readable.Number(options.TargetError.GetValueOrDefault())}.");
        }

        Fitting.Metamodel[] models = Array.ConvertAll(known.Models, model => model.Value);
        return new(all, resumed, retried, models, known.Error, planner.Conclude(known), ending,
            [.. warnings.Select(text => new ModelWarning(WarningKind.Data, text))]);
    }
}
