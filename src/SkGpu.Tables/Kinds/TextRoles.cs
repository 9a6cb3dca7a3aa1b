using System.Text.RegularExpressions;

namespace SkGpu.Tables;

/// <summary>What a text column's name and cells tell of it.</summary>
internal static partial class TextRoles
{
    private const int LongestLevel = 60, MostWordsInLevel = 6;

    // As the last word of a name.
    private static readonly string[] RecordWords =
    [
        "note", "notes", "comment", "comments", "remark", "remarks", "message", "msg", "description", "warning", "warnings",
        "host", "hostname", "worker", "pid", "user", "username", "author", "date", "datetime", "timestamp", "uuid", "guid",
        "hash", "commit", "logfile", "log",
    ];

    private static readonly string[] OutcomeWords = ["status", "outcome", "result", "verdict", "reason", "error", "winner"];

    private static readonly string[] StatusCells =
    [
        "ok", "okay", "success", "succeeded", "successful", "done", "complete", "completed", "finished", "converged", "pass",
        "passed", "fail", "failed", "failure", "error", "crashed", "aborted", "timeout", "warning", "warn", "pruned", "running",
        "terminated", "diverged",
    ];

    /// <summary>Whether the cells are dates, times, ids, labels of runs or sentences, which name no setting.</summary>
    public static bool AreNoLevels(IReadOnlyList<string> cells) => 2 * cells.Count(IsNoLevel) > cells.Count;

    /// <summary>Whether the column keeps a record of how, where or when the runs went.</summary>
    public static bool IsRecord(string name, IReadOnlyList<string> cells) => RecordWords.Contains(LastWord(name))
        || 2 * cells.Count(cell => StatusCells.Contains(cell, StringComparer.OrdinalIgnoreCase)) >= cells.Count;

    /// <summary>A marital status may have been set all the same.</summary>
    public static bool SuggestsOutcome(string name) => OutcomeWords.Contains(LastWord(name));

    private static string? LastWord(string name) => SummaryNames.Words(name).LastOrDefault();

    private static bool IsNoLevel(string cell) => cell.Length > LongestLevel || cell.Count(' ') >= MostWordsInLevel
        || Stamp().IsMatch(cell)
        || (ColumnNames.Stem(cell) is { Length: > 0 } stem && ColumnNames.ReplicatedResponse(stem) == "");

    [GeneratedRegex("""
        ^( \d{4}[-/.]\d\d?[-/.]\d\d? | \d\d?[-/.]\d\d?[-/.]\d{4} | \d\d?/\d\d?/\d\d$ | \d\d?:\d\d:\d\d
        | \d\d?[-\ ][a-z]{3,9}[-\ ]\d{2,4} | [a-z]{3,9}\ \d\d?,?\ \d{4} | (?=.*\d)(?=.*[a-f])[0-9a-f-]{7,}$ )
        """, RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.CultureInvariant)]
    private static partial Regex Stamp();
}
