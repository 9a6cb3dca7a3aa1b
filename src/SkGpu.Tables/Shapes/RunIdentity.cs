namespace SkGpu.Tables;

/// <summary>Which rows belong to one run, in a table with a row for each time step or agent.</summary>
/// <param name="Runs">The rows of each run.</param>
/// <param name="Clock">The column that orders a run's rows in time.</param>
/// <param name="Agent">The column that tells apart a run's rows at one time.</param>
/// <param name="IsCertain">False where the clock could as well be an input.</param>
internal sealed record RunIdentity(Grouping Runs, FrameColumn? Clock, FrameColumn? Agent, bool IsCertain)
{
    private const int LeastSteps = 5, LeastDoubtfulSteps = 8, MostLevelsOfALength = 20, LeastThings = 3;

    /// <summary>Null where each row is a run of its own.</summary>
    public static RunIdentity? Find(Frame frame, RunTableOptions options) =>
        frame.Rows < 2 || options.Reduce == Reduction.None ? null : new Search(frame, options).Find();

    private sealed class Search(Frame frame, RunTableOptions options)
    {
        private readonly FrameColumn[] inputs = frame.Find(options.Inputs), responses = frame.Find(options.Responses);
        private readonly FrameColumn[] streams = frame.Find([options.CommonRandomNumbers]);

        private bool IsAskedFor => options.Reduce is not null;

        public RunIdentity? Find()
        {
            FrameColumn[] counters = [.. frame.Columns.Where(column => IsCounter(column) && column.Varies)];
            if (counters.Any(column => NamesRuns(column) && column.Levels.IsUnique))
                return null;
            FrameColumn? runNumber = Array.Find(counters, column => NamesRuns(column) && FixesTheSetting(column));
            FrameColumn[] free = [.. frame.Columns.Except(inputs).Except(streams)
                .Where(column => column != runNumber && !column.IsStated)];
            FrameColumn? agent = Array.Find(free, column => ColumnNames.IsAgent(column.Name) && column.IsWhole && column.Varies)
                ?? Array.Find(free, column => NumbersThingsWithinRuns(column, counters));
            FrameColumn[] clocks = [.. free.Where(MayBeClock).OrderBy(column => !ColumnNames.IsClock(column.Name))];
            foreach (FrameColumn? clock in clocks.Append(null))
            {
                FrameColumn? part = agent ?? (clock is null ? UnnamedPart(runNumber, free) : null);
                FrameColumn[] labels =
                    [.. counters.Where(column => column != part && column != clock && !column.Levels.IsUnique)];
                RunIdentity? found = clock is not null ? AlongClock(clock, part, labels, runNumber is not null)
                    : labels.Length > 0 && (part is not null || IsAskedFor) ? AmongParts(part, labels)
                    : null;
                if (found is { Runs.IsUnique: false })
                    return found;
            }
            return null;
        }

        private static bool NamesRuns(FrameColumn column) => ColumnNames.IsRun(column.Name) || ColumnNames.IsSeed(column.Name);

        private static bool StartsAtZeroOrOneStep(FrameColumn clock) =>
            clock.SortedLevels is [double first, double second, ..] && first >= 0 && first <= second - first;

        private static bool IsToolsClock(FrameColumn column) => ColumnNames.IsClock(column.Name) && column.IsWhole;

        /// <summary>Steps of 0.1 to 0.5, or cycles of 30 to 150, are lengths that were tried.</summary>
        private static bool MayBeLength(FrameColumn clock) => ColumnNames.MayBeLength(clock.Name) && clock.SortedLevels[0] > 0
            && (clock.SortedLevels[0] > 1 || !clock.IsWhole) && clock.SortedLevels.Length <= MostLevelsOfALength;

        /// <summary>Whether it tells apart the many rows of each run, as a worker's number does not.</summary>
        private bool NumbersThingsWithinRuns(FrameColumn column, FrameColumn[] counters)
        {
            if (!ColumnNames.IdentifiesAThing(column.Name) || !IsCounter(column) || Settings().Any(column.Levels.Fixes))
                return false;
            FrameColumn[] labels =
                Array.FindAll(counters, counter => NamesRuns(counter) || ColumnNames.IsReplication(counter.Name));
            Grouping runs = Grouping.By(frame.Rows, [.. labels, .. Settings().Where(FactorSearch.IsGridLike)]);
            return labels.Length > 0 && !column.IsMostlyDistinct && runs.Rows >= LeastThings * runs.Count
                && runs.Split(column.Levels).IsUnique;
        }

        private bool IsCounter(FrameColumn column) =>
            !inputs.Contains(column) && !responses.Contains(column) && (frame.IsCounter(column) || streams.Contains(column));

        private bool IsResponse(FrameColumn column) => responses.Length > 0
            ? responses.Contains(column)
            : column == frame.Columns.FindLast(other => other.IsNumeric && !IsCounter(other));

        private bool MayBeClock(FrameColumn column) => column.IsNumeric && !column.IsStated
            && (IsToolsClock(column) || (ColumnNames.MayBeClock(column.Name) && !IsResponse(column)))
            && column.SortedLevels.Length > 1;

        /// <summary>The columns that could be inputs, as far as is known yet.</summary>
        private IEnumerable<FrameColumn> Settings() => inputs.Length > 0 ? inputs : frame.Columns.Where(column =>
            !IsCounter(column) && column.Role != ColumnRole.Output && !IsResponse(column) && !MayBeClock(column)
            && !ColumnNames.IsAgent(column.Name) && column.Varies);

        /// <summary>A run's number fixes its inputs, whereas a replication's number comes again at every setting.</summary>
        private bool FixesTheSetting(FrameColumn counter) => Settings().Take(2).Any(counter.Levels.Fixes);

        /// <summary>
        /// A column of any name that counts within each run, where runs repeat settings and so are no mere labels.
        /// </summary>
        private FrameColumn? UnnamedPart(FrameColumn? runNumber, FrameColumn[] free)
        {
            if (runNumber is null || !ColumnNames.IsRun(runNumber.Name))
                return null;
            Grouping runs = runNumber.Levels;
            if (!Settings().Any(column => runs.Fixes(column) && 2 * column.Levels.Count <= runs.Count))
                return null;
            return Array.Find(free, column => !IsResponse(column) && !ColumnNames.IsReplication(column.Name)
                && !ColumnNames.IsSeed(column.Name) && (Counters.CountsUp(column) || Dependence.IsEvenlySpaced(column))
                && !runs.Fixes(column) && column.Levels.Count >= (IsCounter(column) ? 2 : LeastSteps)
                && runs.Split(column.Levels).IsUnique && AllStart(runs, column));
        }

        private RunIdentity? AlongClock(FrameColumn clock, FrameColumn? agent, FrameColumn[] labels, bool hasRunNumber)
        {
            Grouping moments = agent is null ? clock.Levels : clock.Levels.Split(agent.Levels);
            bool isShared = !clock.IsMostlyDistinct;
            Grouping key = Grouping.By(frame.Rows, [.. labels, .. inputs, .. Declared()]);
            Grouping files = Grouping.By(frame.Rows, row => frame.Places[row].Source);
            foreach (Grouping levels in Settings().Select(column => column.Levels).Prepend(files))
            {
                if (isShared && key.Split(moments).IsUnique)
                    break;
                if (AllStart(key.Split(levels), clock) || StaysWhileTimePasses(levels, key, clock))
                    key = key.Split(levels);
            }
            Grouping runs = SplitAtRepeats(key, moments);
            bool isOrdered = runs.Successions().All(pair => clock.Number(pair.Row) >= clock.Number(pair.Previous));
            bool isSeries = StartShare(runs, clock) >= 0.9
                || (labels.Length > 0 && isOrdered && (runs.IsContiguous || runs.Rows >= 4 * runs.Count));
            if (!isSeries || runs.Fixes(clock))
                return null;

            bool isSurelyTime = IsToolsClock(clock) || hasRunNumber || IsAskedFor;
            bool isLabelled = labels.Length > 0 || files.Count > 1 || runs.Count > key.Count;
            int steps = isLabelled && StartsAtZeroOrOneStep(clock) ? clock.SortedLevels.Length : 0;
            bool countsSteps = ColumnNames.CountsSteps(clock.Name) && steps >= LeastSteps && !MayBeLength(clock);

            // A loop over replications that lies inside the loop over this column makes it a factor.
            bool isOuterLoop = labels.Length > 0 && 2 * clock.Levels.Blocks().Count <= frame.Rows
                && labels.Any(label => label.Levels.Blocks().Count == frame.Rows)
                && clock.Levels.Blocks().Count > clock.Levels.Count;
            return isSurelyTime || countsSteps ? new(runs, clock, agent, IsCertain: true)
                : steps >= LeastDoubtfulSteps && !isOuterLoop ? new(runs, clock, agent, IsCertain: inputs.Length > 0)
                : null;
        }

        private RunIdentity? AmongParts(FrameColumn? part, FrameColumn[] labels)
        {
            Grouping key = Grouping.By(frame.Rows, [.. labels, .. inputs, .. Declared()]);
            Grouping blocks = key.Blocks();
            bool isShared = part is { IsMostlyDistinct: false };
            foreach (FrameColumn column in Settings())
            {
                if (isShared && key.Split(part!.Levels).IsUnique)
                    break;
                if (isShared ? AllStart(key.Split(column.Levels), part!) : blocks.Fixes(column))
                    key = key.Split(column.Levels);
            }
            if (part is null)
                return new(key, null, null, IsCertain: true);
            Grouping runs = SplitAtRepeats(key, part.Levels);

            // Where each patient or customer has inputs of its own, and the runs have none, it is a design point.
            if (Settings().Any(part.Levels.Fixes) && !Settings().Any(runs.Fixes))
                return null;
            bool isAgent = ColumnNames.IsAgent(part.Name) || IsCounter(part);
            return isAgent ? new(runs, null, part, IsCertain: true) : new(runs, part, null, IsAskedFor || inputs.Length > 0);
        }

        private IEnumerable<FrameColumn> Declared() =>
            frame.Columns.Where(column => column.Role == ColumnRole.Input && !MayBeClock(column) && !IsResponse(column));

        private static bool AllStart(Grouping runs, FrameColumn axis) => StartShare(runs, axis) == 1;

        /// <summary>The share of runs that have the first step, or the first agent.</summary>
        private static double StartShare(Grouping runs, FrameColumn axis) => axis.SortedLevels is [double first, ..]
            ? runs.ShareWith(row => axis.Number(row) == first)
            : runs.ShareWith(row => axis.Levels[row] == 0);

        private static bool StaysWhileTimePasses(Grouping levels, Grouping key, FrameColumn clock) => key.Successions()
            .All(pair => levels[pair.Row] == levels[pair.Previous] || clock.Number(pair.Row) <= clock.Number(pair.Previous));

        /// <summary>Where rows with one key come to a moment that they have had, another run has begun.</summary>
        private static Grouping SplitAtRepeats(Grouping key, Grouping moments)
        {
            if (key.Split(moments).IsUnique)
                return key;
            int[] begun = new int[key.Count];
            HashSet<(int Key, int Run, int Moment)> seen = [];
            return Grouping.By(key.Rows, row =>
            {
                while (!seen.Add((key[row], begun[key[row]], moments[row])))
                    begun[key[row]]++;
                return (key[row], begun[key[row]]);
            });
        }
    }
}
