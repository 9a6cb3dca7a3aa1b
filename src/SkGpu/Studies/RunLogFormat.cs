using System.Globalization;
using static System.FormattableString;

namespace SkGpu.Studies;

/// <summary>
/// The lines of a run log: plain CSV with the columns log_version, run, iteration, seed, the inputs, the response and status.
/// Readers of tables know the first four as constants and counters. The status comes last, so it shows that a line is whole.
/// </summary>
internal static class RunLogFormat
{
    public const int Version = 1;

    private const string Status = "status", Ok = "ok", Failed = "failed:";
    private const int LargestCount = 1_000_000_000;

    private static readonly string[] Leading = ["log_version", "run", "iteration", "seed"];

    public static string Header(string[] inputs, string response) => string.Join(',', [.. Leading, .. inputs, response, Status]);

    public static void CheckNames(string[] inputs, string response)
    {
        var seen = new HashSet<string>([.. Leading, Status], StringComparer.OrdinalIgnoreCase);
        foreach (string name in inputs.Append(response))
        {
            if (name is "" or ['=' or '+' or '-' or '@' or '#', ..] || name != name.Trim() ||
                name.Any(c => c is ',' or '"' || char.IsControl(c)))
            {
                throw new BadInputException(
                    $"'{name}' cannot head a column of the log. Begin it with a letter, and use no comma or quote.");
            }

            if (!seen.Add(name))
            {
                throw new BadInputException(
                    $"The log would have two columns called '{name}'. Give that input or response another name.");
            }
        }
    }

    /// <summary>No cell needs quotes, so a line can always be split at its commas.</summary>
    public static string Line(StudyRun run) => Invariant($"{Version},{run.Number},{run.Round},{run.Seed},") +
        string.Concat(run.Inputs.Select(value => Invariant($"{value},"))) +
        Invariant($"{run.Response},") + (run.Failure is { } why
            ? $"{Failed} {string.Concat(why.Select(c => c switch { ',' => ';', '"' => '\'', _ => char.IsControl(c) ? ' ' : c }))}"
            : Ok);

    /// <summary>The response's name, from a header that has these inputs.</summary>
    public static string ReadHeader(string line, string[] inputs, string? response)
    {
        string[] cells = Cells(line);
        if (cells.Length < Leading.Length + 3 || !cells.AsSpan().StartsWith(Leading) || cells[^1] != Status)
        {
            throw new BadInputException(
                $"this is not the header of a run log, which is UTF-8 and begins {string.Join(',', Leading)}. " +
                "Name a new file for the log, or restore this one if another program has saved it.");
        }
        if (!cells.AsSpan(Leading.Length..^2).SequenceEqual(inputs) || cells[^2] != (response ?? cells[^2]))
        {
            throw new BadInputException(
                $"this log is of another study, with the inputs {string.Join(", ", cells[Leading.Length..^2])} " +
                $"and the response {cells[^2]}. Give the same names in the same order, or name a new file for the log.");
        }
        return cells[^2];
    }

    /// <summary>
    /// Whether a line with no line end stops before its status is written. A power cut can leave zeros after it.
    /// </summary>
    public static bool IsCutShort(string line, string[] inputs)
    {
        string[] cells = Cells(line);
        int missing = Leading.Length + inputs.Length + 2 - cells.Length;
        bool Begins(string word) => word[..^1].StartsWith(cells[^1], StringComparison.Ordinal);
        return line.EndsWith('\0') || (missing > 0 && !IsStatus(cells[^1])) || (missing == 0 && (Begins(Ok) || Begins(Failed)));
    }

    public static StudyRun ReadRun(string line, string[] inputs, string response)
    {
        string[] cells = Cells(line), names = [.. Leading, .. inputs, response, Status];
        double Number(int column, double most = 1e100, bool isCount = false) =>
            double.TryParse(cells[column], NumberStyles.Float, CultureInfo.InvariantCulture, out double value) &&
            Math.Abs(value) <= most && (!isCount || (value >= 1 && double.IsInteger(value)))
                ? value
                : throw new BadInputException(
                    $"'{names[column]}' is not {(isCount ? "a positive whole number" : "a usable number")}. " +
                    "Mend the line or delete it.");
        int Count(int column, int most = LargestCount) => (int)Number(column, most, isCount: true);

        if (Count(0) is > Version and int version)
        {
            throw new BadInputException(
                $"the log has version {version}, and this release reads up to {Version}. Use a later release.");
        }

        if (cells.Length != names.Length)
        {
            throw new BadInputException(
                $"there are {cells.Length} cells, and the header has {names.Length}. Mend the line or delete it.");
        }

        if (!IsStatus(cells[^1]))
            throw new BadInputException($"the status is neither '{Ok}' nor '{Failed} …'. Mend the line or delete it.");
        bool isOk = cells[^1] == Ok;
        return new(Count(1), Count(2), Count(3, int.MaxValue),
            [.. inputs.Select((_, input) => Number(Leading.Length + input) + 0.0)],
            isOk ? Number(cells.Length - 2) : null, isOk ? null : cells[^1][Failed.Length..].Trim());
    }

    public static bool IsBlank(string line) => Array.TrueForAll(Cells(line), cell => cell == "");

    private static bool IsStatus(string cell) => cell == Ok || cell.StartsWith(Failed, StringComparison.Ordinal);

    // An editor or a spreadsheet may have added spaces and quotes.
    private static string[] Cells(string line) => Array.ConvertAll(line.Split(','), cell => cell.Trim().Trim('"').Trim());
}
