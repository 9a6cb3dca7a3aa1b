using SkGpu.Data;

namespace SkGpu.Studies;

/// <summary>
/// Tells a simulator that has broken from one that fails now and then, or in some places. It weighs the failures since the last
/// success against the earlier rate: that of all runs, or that of their own setting if it is higher. Runs count in the order that
/// they started, since failures often end sooner.
/// </summary>
internal sealed class OutageWatch
{
    /// <summary>Fewer failures in a row are never an outage.</summary>
    public const int ShortestStreak = 8;

    // A streak after n successes must have less than this chance over (n + 1)², so that false alarms do not add up.
    private const double FalseAlarm = 0.002;

    private readonly Dictionary<double[], Tally> settings = new(InputsComparer.Instance);
    private readonly List<Entry> sinceSuccess = [];
    private readonly HashSet<int> failedAlone;

    // A failure tells of the simulator only at a setting that has worked, or at a new point of the pilot, which lies at random.
    // Later new points are chosen where little is known, and many in a row may lie where no run succeeds.
    private readonly Tally proven = new(), pilot = new();

    /// <param name="logged">The earlier runs, by number. A streak at their end is forgotten, as its cause may be mended.</param>
    public OutageWatch(IReadOnlyList<StudyRun> logged)
    {
        failedAlone = [];
        foreach (StudyRun run in logged)
        {
            Started(run);
            Record(run);
        }
        foreach (Entry entry in sinceSuccess)
            entry.Failure?.Setting.Failures -= 1;
        sinceSuccess.Clear();
        failedAlone = [.. FailedAlone(logged)];
    }

    /// <summary>The last failure, while the failures in a row are too many to be chance.</summary>
    public StudyRun? Outage { get; private set; }

    public void Started(StudyRun run)
    {
        // One that failed among successes may owe that to its seed, so its failing again says nothing.
        if (!failedAlone.Contains(run.Number))
            sinceSuccess.Add(new(run.Number));
    }

    public void Finished(StudyRun run)
    {
        Record(run);
        Outage = !IsBeyondChance() ? null : run.Response is null ? run : Outage;
    }

    private static IEnumerable<int> FailedAlone(IReadOnlyList<StudyRun> runs)
    {
        int successes = 0;
        return runs.GroupBy(run => run.Response is null ? successes : ++successes)
            .Select(stretch => stretch.Where(run => run.Response is null).Select(run => run.Number).ToArray())
            .Where(streak => streak.Length < ShortestStreak).SelectMany(streak => streak);
    }

    private void Record(StudyRun run)
    {
        double[] inputs = [.. run.Inputs];
        bool isNewInPilot = settings.TryAdd(inputs, new()) && run.Round == 1;
        Tally setting = settings[inputs];
        int place = sinceSuccess.FindLastIndex(entry => entry.Number == run.Number);
        if (run.Response is not null)
        {
            // The failures that came before a setting's first success belong to its rate too.
            if (setting.Successes++ == 0)
                proven.Failures += setting.Failures;
            proven.Successes++;
            pilot.Successes += isNewInPilot ? 1 : 0;
            foreach (Entry earlier in sinceSuccess.Take(place))
                earlier.Failure?.Kind.Failures += 1;
            sinceSuccess.RemoveRange(0, place + 1);
            return;
        }

        // A study returns most often to the settings that seldom succeed, since it knows least about them.
        double ownChance = setting.Failures / (setting.Failures + setting.Successes + 1.0);
        setting.Failures++;
        Tally? tally = setting.Successes > 0 ? proven : isNewInPilot ? pilot : null;
        if (place < 0)
            tally?.Failures += 1;
        else if (tally is null)
            sinceSuccess.RemoveAt(place);
        else
            sinceSuccess[place].Failure = new(tally, setting, ownChance);
    }

    private bool IsBeyondChance()
    {
        double allowed = FalseAlarm / Math.Pow(proven.Successes + 1, 2);
        double chance = 1;
        int provenFailures = 0, pilotFailures = 0;
        foreach (Entry entry in sinceSuccess)
        {
            // A run that is still going on may yet succeed, so it breaks the streak.
            if (entry.Failure is not { } failure)
            {
                (chance, provenFailures, pilotFailures) = (1, 0, 0);
                continue;
            }
            int streak = failure.Kind == proven ? provenFailures++ : pilotFailures++;
            chance *= Math.Max(failure.Kind.ChanceOfFailure(streak), failure.OwnChance);
            if (proven.Successes > 0 && provenFailures + pilotFailures >= ShortestStreak && chance < allowed)
                return true;
        }
        return false;
    }

    private sealed class Entry(int number)
    {
        public int Number => number;

        /// <summary>Null while the run goes on.</summary>
        public Failure? Failure { get; set; }
    }

    /// <param name="Kind">The runs with which it is compared.</param>
    /// <param name="Setting">The runs with its inputs.</param>
    /// <param name="OwnChance">How likely those alone made it.</param>
    private sealed record Failure(Tally Kind, Tally Setting, double OwnChance);

    /// <summary>The runs at one setting, or those of one kind before the present streak.</summary>
    private sealed class Tally
    {
        public int Successes { get; set; }

        public int Failures { get; set; }

        /// <summary>Laplace's rule of succession.</summary>
        public double ChanceOfFailure(int streak) => (Failures + streak + 1.0) / (Successes + Failures + streak + 2.0);
    }
}
