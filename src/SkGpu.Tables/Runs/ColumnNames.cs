namespace SkGpu.Tables;

/// <summary>What a column's name tells of its part in a table of runs.</summary>
internal static class ColumnNames
{
    private static readonly string[] ReplicationWords =
        ["replication", "replicate", "repetition", "repeat", "replica", "rep", "run", "trial", "sample", "seed", "observation",
            "obs"];

    private static readonly string[] CounterWords = ["iteration", "iter", "row", "sim", "simulation", "unnamed", "stream",
        "lauf", ""];
    private static readonly string[] CounterEndings = ["number", "num", "no", "nr", "id", "index", "idx", ""];

    /// <summary>
    /// Such as run, RunId, [run number], rep_no, random-seed, scenario_id, and the index that pandas or R adds.
    /// </summary>
    public static bool IsCounter(string name)
    {
        string letters = Letters(name);
        if (letters == "")
            return name is "#" or "...1";
        return letters.EndsWith("seed", StringComparison.Ordinal) || letters is "indexlevel" or "randomstate" or "agentid"
            || name.EndsWith("_id", StringComparison.OrdinalIgnoreCase)
                || name.EndsWith(" id", StringComparison.OrdinalIgnoreCase)
            || Array.Exists(CounterEndings, ending => letters.EndsWith(ending, StringComparison.Ordinal)
                && letters[..^ending.Length] is var stem && (ReplicationWords.Contains(stem) || CounterWords.Contains(stem))
                && letters is not ("no" or "nr" or "num" or "number"));
    }

    public static bool IsSeed(string name) => Letters(name) is "seed" or "randomseed" or "rngseed";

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

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetter)).ToLowerInvariant();
}
