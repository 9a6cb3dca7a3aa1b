namespace SkGpu.Tables;

/// <summary>What a column's name tells of its part in a table of runs.</summary>
internal static class ColumnNames
{
    private static readonly string[] ReplicationWords =
        ["replication", "replicate", "repetition", "repeat", "replica", "rep", "run", "trial", "sample", "seed", "observation",
            "obs", "realization", "realisation", "wiederholung"];

    private static readonly string[] PossibleReplicationWords =
        ["i", "j", "k", "r", "mc", "draw", "member", "pass", "attempt", "fold", "rerun", "instance", "episode", "path"];

    private static readonly string[] AmountWords =
        ["n", "num", "nb", "size", "capacity", "count", "depth", "length", "level", "staff", "stock", "threshold", "limit"];

    private static readonly string[] SeedWords = ["seed", "rng", "prng"];
    private static readonly string[] SeedQualifiers = ["random", "self", "value", "val", "used", "key", "state", "id", "number"];
    private static readonly string[] TimeUnitWords = ["s", "sec", "secs", "seconds", "ms", "min", "h", "in"];
    private static readonly string[] ClockQualifiers = ["sim", "simulation", "model", "current"];

    private static readonly string[] CounterWords = ["iteration", "iter", "row", "sim", "simulation", "unnamed", "stream",
        "lauf", ""];
    private static readonly string[] CounterEndings = ["number", "num", "no", "nr", "id", "index", "idx", ""];

    private static readonly string[] LabelWords =
    [
        "scenario", "point", "pt", "designpt", "designpoint", "design", "case", "config", "configuration", "experiment", "exp",
        "std", "stdorder", "runorder", "setting", "treatment", "job", "task", "combination", "variant", "eval", "evaluation",
    ];

    private static readonly string[] AgentWords = ["agent", "who", "turtle", "entity", "customer", "patient", "person", "unique"];
    private static readonly string[] StepWords = ["step", "tick", "ticks", "timestep", "cycle"];
    private static readonly string[] TimeWords =
        ["t", "time", "simtime", "clock", "period", "day", "week", "month", "year", "hour", "minute", "round", "generation",
            "epoch"];

    private static readonly string[] MeasureWords =
        ["variable", "metric", "measure", "output", "response", "kpi", "key", "statistic", "stat", "indicator", "reporter",
            "quantity"];

    private static readonly string[] ResultWords =
        ["loss", "objective", "obj", "response", "output", "out", "result", "score", "fitness", "value", "values", "target"];

    /// <summary>
    /// The place of a name: the same one, or else one in another letter case, or else one with a unit after it; or −1.
    /// </summary>
    public static int Find(IReadOnlyList<string> names, string name)
    {
        name = Wording.Tidy(name);
        int Where(Func<string, bool> test) => Enumerable.Range(0, names.Count).FirstOrDefault(i => test(names[i]), -1);
        bool IsAlike(string other) => other.Equals(name, StringComparison.OrdinalIgnoreCase);
        return name == "" ? -1
            : Where(other => other == name) is >= 0 and int exact ? exact
            : Where(IsAlike) is >= 0 and int alike ? alike
            : Where(other => other.EndsWith(')') && IsAlike(Unit.SplitName(other).Bare));
    }

    /// <summary>The known column for each of a further table's names. Those that are new are made, and added.</summary>
    public static T[] Match<T>(List<T> known, Func<T, string> nameOf, string[] names, Func<int, T> create) where T : class
    {
        ILookup<string, T> earlier = known.ToLookup(nameOf, StringComparer.OrdinalIgnoreCase);
        var taken = new HashSet<T>();
        var matches = new T[names.Length];
        for (int column = 0; column < names.Length; column++)
        {
            T[] free = [.. earlier[names[column]].Where(other => !taken.Contains(other))];
            T? match = Array.Find(free, other => nameOf(other) == names[column]) ?? free.FirstOrDefault();
            taken.Add(matches[column] = match ?? create(column));
            if (match is null)
                known.Add(matches[column]);
        }
        return matches;
    }

    /// <summary>A seed may be any number, and the other counters must be whole. The first column may have no name.</summary>
    public static bool IsCounter(string name, bool isFirst, bool isWhole) =>
        IsSeed(name) || (isWhole && (name == "" ? isFirst : IsCounter(name)));

    /// <summary>Such as run, RunId or [run number], which may be a run's own number.</summary>
    public static bool IsRun(string name) =>
        IsNumbered(name, ["run", "sim", "simulation", "lauf", "siminputrow", "intself", "eval"]) && IsCounter(name);

    /// <summary>Such as rep or iteration, which start anew at each setting.</summary>
    public static bool IsReplication(string name) =>
        IsNumbered(name, ["replication", "replicate", "repetition", "repeat", "replica", "rep", "macrorep", "iteration",
            "realization", "realisation", "wiederholung"]);

    /// <summary>Such as k or draw, which as often number replications as they name an input.</summary>
    public static bool MayCountReplications(string name) => IsNumbered(name, PossibleReplicationWords);

    /// <summary>Such as servers or buffer_size. A counter names one thing, and an input says how many.</summary>
    public static bool SuggestsAmount(string name) => SummaryNames.Words(name).Any(word => AmountWords.Contains(word)
        || (word is [_, _, .., not 's', 's'] && !ReplicationWords.Contains(word[..^1]) && !MayCountReplications(word[..^1])));

    /// <summary>Such as Scenario or DesignPt#, which is a counter if it mirrors the inputs.</summary>
    public static bool MayLabelSettings(string name) =>
        IsNumbered(name, LabelWords) || Letters(name) is "number" or "no" or "nr" || name.EndsWith('#');

    /// <summary>A counter's name that could also say how many of something a run had.</summary>
    public static bool MayBeAmount(string name) =>
        Letters(name) is "iteration" or "iter" or "sample" or "obs" or "trial" or "repeat";

    public static bool IsAgent(string name) => IsNumbered(name, AgentWords) && Letters(name) != "unique";

    /// <summary>Such as vehicle_id: the number of something other than a run or a setting.</summary>
    public static bool IdentifiesAThing(string name) => SummaryNames.Words(name) is [_, .., "id"]
        && !IsNumbered(name, [.. ReplicationWords, .. CounterWords, .. LabelWords]);

    public static bool CountsSteps(string name) => StepWords.Contains(Letters(name));

    /// <summary>A step or a cycle may also be a length that was set.</summary>
    public static bool MayBeLength(string name) => Letters(name) is "step" or "timestep" or "cycle";

    public static bool MayBeClock(string name) => CountsSteps(name)
        || TimeWords.Contains(string.Concat(WordsBeforeTimeUnit(name).SkipWhile(ClockQualifiers.Contains)));

    public static bool IsStream(string name) => IsNumbered(name, ["stream"]);

    public static bool SuggestsInput(string name) => Stem(name) is "x" or "X";

    public static bool SuggestsResult(string name) => name is "y" or "Y" || SummaryNames.Words(name).Any(ResultWords.Contains);

    /// <summary>How long a run took on the computer.</summary>
    public static bool IsBookkeeping(string name) => string.Concat(WordsBeforeTimeUnit(name))
        is "elapsed" or "elapsedtime" or "runtime" or "walltime" or "wallclock" or "wallclocktime" or "wall" or "cputime" or "cpu"
            or "timestamp" or "duration" or "computetime" or "computationtime" or "exectime" or "executiontime";

    /// <summary>The column of a long table that says what each value is of.</summary>
    public static bool NamesMeasures(string name) => IsAboutMeasures(name, "name") || MeasureWords.Contains(Letters(name));

    public static bool IsValue(string name) =>
        IsAboutMeasures(name, "value") || Letters(name) is "val" or "result" or "measurement";

    /// <summary>What a tool writes in place of a run's number, in a row that sums up runs.</summary>
    public static bool IsSummaryLabel(string cell) =>
        IsStatistic(cell) || Letters(cell) is "median" or "minimum" or "maximum" or "ci" or "mittelwert";

    /// <summary>
    /// Such as run, RunId, [run number], rep_no, random-seed, scenario_id, and the index that pandas or R adds.
    /// </summary>
    private static bool IsCounter(string name)
    {
        string letters = Letters(name);
        if (letters == "")
            return name is "#" or "...1";
        return letters.EndsWith("seed", StringComparison.Ordinal)
            || letters is "indexlevel" or "randomstate" or "agentid" or "macrorep" or "siminputrow" or "intself"
            || name.EndsWith("_id", StringComparison.OrdinalIgnoreCase)
                || name.EndsWith(" id", StringComparison.OrdinalIgnoreCase)
            || Array.Exists(CounterEndings, ending => letters.EndsWith(ending, StringComparison.Ordinal)
                && letters[..^ending.Length] is var stem && (ReplicationWords.Contains(stem) || CounterWords.Contains(stem))
                && letters is not ("no" or "nr" or "num" or "number"));
    }

    public static bool IsSeed(string name) => Letters(name) is "seed" or "randomseed" or "rngseed" or "selfseed" or "randomstate"
        || (SummaryNames.Words(name) is var words && words.Any(SeedWords.Contains)
            && words.All(word => SeedWords.Contains(word) || SeedQualifiers.Contains(word)));

    /// <summary>The simulation's clock, as NetLogo and Mesa call it.</summary>
    public static bool IsClock(string name) => name is "[step]" or "Step";

    public static bool IsSpread(string name) =>
        Letters(name) is "variance" or "var" or "samplevariance" or "sd" or "std" or "stdev" or "stddev" or "standarddeviation";

    public static bool IsStandardError(string name) =>
        Letters(name) is "se" or "sem" or "stderr" or "stderror" or "standarderror";

    public static bool IsCount(string name) =>
        Letters(name) is "n" or "runs" or "reps" or "nreps" or "count" or "replications" or "replicates";

    public static bool IsStatistic(string name) =>
        IsSpread(name) || IsStandardError(name) || IsCount(name)
            || IsMean(name) || IsHalfWidth(name) || Letters(name) is "min" or "max";

    public static bool IsMean(string name) => Letters(name) is "mean" or "average" or "avg";

    public static bool IsHalfWidth(string name) => Letters(name) is "halfwidth" or "cihalfwidth";

    /// <summary>A column that is often left empty.</summary>
    public static bool IsRemark(string name) =>
        Letters(name).TrimEnd('s') is "note" or "comment" or "remark" or "error" or "message";

    /// <summary>The name without the number at its end: "Rep" for "Rep 12", and "" for "12". Null if it has no number.</summary>
    public static string? Stem(string name)
    {
        ReadOnlySpan<char> numbered = name.AsSpan().TrimEnd(")]"), stem = numbered.TrimEnd("0123456789");
        return stem.Length < numbered.Length ? stem.TrimEnd(" _-.#([").ToString() : null;
    }

    /// <summary>
    /// The response whose replications a stem speaks of: "wait" for "wait_rep", and "" for "Rep". Otherwise null.
    /// </summary>
    public static string? ReplicatedResponse(string stem)
    {
        foreach (string word in ReplicationWords)
        {
            if (!stem.EndsWith(word, StringComparison.OrdinalIgnoreCase))
                continue;
            string before = stem[..^word.Length];
            if (before == "" || !char.IsLetter(before[^1]) || (char.IsLower(before[^1]) && char.IsUpper(stem[before.Length])))
                return before.TrimEnd(' ', '_', '-', '.', '(', '[', ':');
        }
        return stem == "" ? "" : null;
    }

    /// <summary>Such as "name" or "kpi_name", for the ending "name".</summary>
    private static bool IsAboutMeasures(string name, string ending) => Letters(name) is var letters
        && letters.EndsWith(ending, StringComparison.Ordinal)
        && (letters == ending || MeasureWords.Contains(letters[..^ending.Length]));

    private static IEnumerable<string> WordsBeforeTimeUnit(string name) =>
        SummaryNames.Words(Unit.SplitName(name).Bare).Where((word, place) => place == 0 || !TimeUnitWords.Contains(word));

    private static bool IsNumbered(string name, string[] words) =>
        Letters(name) is var letters && words.Any(word => letters.StartsWith(word, StringComparison.Ordinal)
            && CounterEndings.Contains(letters[word.Length..]));

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetter)).ToLowerInvariant();
}
