using static System.FormattableString;

namespace SkGpu.Studies;

/// <summary>
/// Takes a study through its rounds. A round's plan follows from the options and the earlier rounds alone, so the log need hold
/// no plan: a resumed study plans its last round again, and makes the runs whose numbers are missing.
/// </summary>
internal sealed class StudyLoop(StudyOptions options, RoundPlanner planner, RunLog? log,
    RunPool pool, IProgress<StudyProgress>? progress)
{
    private readonly List<StudyRun> runs = [.. log?.Runs ?? []];
    private readonly string response = log?.ResponseName ?? options.ResponseName ?? RunLog.DefaultResponse;

    public StudyResult Run()
    {
        int resumed = runs.Count;
        bool wasOnTarget = false;
        for (int round = runs.Select(run => run.Round).DefaultIfEmpty(1).Max(); runs.Count < options.Budget; round++)
        {
            StudyRun[] earlier = [.. runs.Where(run => run.Round < round)];
            Knowledge known = planner.Learn(earlier, response);
            bool isBegun = earlier.Length < runs.Count;

            // One fit of few runs can be sure of itself by chance, and every fit is sure while a rare event has yet to happen.
            bool isOnTarget = known.Error <= options.TargetError &&
                earlier.Select(run => run.Response).OfType<double>().Distinct().Skip(1).Any();
            if (!isBegun && isOnTarget && wasOnTarget)
                return Result(resumed, known, StudyEnding.TargetReached);
            if (runs.Count > resumed && runs.TrueForAll(run => run.Response is null))
                return Result(resumed, known, StudyEnding.AllRunsFailed);
            wasOnTarget = isOnTarget;

            HashSet<int> finished = [.. runs.Select(run => run.Number)];
            int count = runs.Count;
            IEnumerable<StudyRun> missing = planner.Plan(round, earlier, known).Where(run => !finished.Contains(run.Number));
            pool.Run(missing.Take(options.Budget - count), run =>
            {
                log?.Append(run);
                runs.Add(run);
                progress?.Report(new(run, runs.Count, known.Error));
            });
            if (!isBegun && runs.Count == count)
                return Result(resumed, known, StudyEnding.RegionExhausted);
        }
        return Result(resumed, planner.Learn([.. runs], response), StudyEnding.BudgetSpent);
    }

    private StudyResult Result(int resumed, Knowledge known, StudyEnding ending)
    {
        StudyRun[] all = [.. runs.OrderBy(run => run.Number)], failed = [.. all.Where(run => run.Response is null)];
        List<string> warnings = [.. log?.Warnings ?? []];
        if (failed.Length > 0)
        {
            warnings.Add(
                Invariant($"{failed.Length:N0} of {all.Length:N0} runs failed. The first was run {failed[0].Number}, at ") +
                $"{Observations.Describe(planner.InputNames, [.. failed[0].Inputs])}: {failed[0].Failure?.TrimEnd('.')}. " +
                (known.Model is null ? "Too few succeeded to fit a model." : "Do not trust the model where runs fail."));
        }
        if (ending == StudyEnding.BudgetSpent && known.Error > options.TargetError)
        {
            warnings.Add(Invariant($"The budget ran out with the error at {known.Error:g4}, ") +
                Invariant($"above the target of {options.TargetError:g4}."));
        }

        return new(all, resumed, known.Model, known.Error, ending,
            [.. warnings.Select(text => new ModelWarning(WarningKind.Data, text))]);
    }
}
