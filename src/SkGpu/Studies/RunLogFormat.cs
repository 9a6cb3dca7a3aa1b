using System.Globalization;
using System.Text;

namespace SkGpu.Studies;

/// <summary>
/// The lines of a run log: plain CSV with the columns log_version, run, iteration, seed, the inputs, the response and status.
/// Readers of tables know the first four as constants and counters. The status comes last, so it shows that a line is whole.
/// Version 2 is for a simulator with several outputs. They follow the response, and then log_outputs gives their roles.
/// </summary>
internal sealed class RunLogFormat(StudyColumns columns, string response)
{
    private const int LatestVersion = 2;
    private const string Roles = "log_outputs", Status = "status", Ok = "ok", Failed = "failed:";
    private const int LargestCount = 1_000_000_000;
    private const double LargestNumber = 1e100;

    private static readonly string[] Leading = ["log_version", "run", "iteration", "seed"];

    public string Response => response;

    public string Header => string.Join(',', Names);

    /// <summary>The lowest that can hold the columns.</summary>
    private int Version => columns.ExtraOutputs.Length > 0 ? 2 : 1;

    private string[] Trailing => Version > 1 ? [Roles, Status] : [Status];

    private string[] Names => field ??= [.. Leading, .. columns.Inputs, response, .. columns.ExtraOutputs, .. Trailing];

    private int ResponseColumn => Leading.Length + columns.Inputs.Length;

    public static bool IsBlank(string line) => Array.TrueForAll(Cells(line), cell => cell == "");

    public void CheckNames()
    {
        var seen = new HashSet<string>([.. Leading, .. Trailing], StringComparer.OrdinalIgnoreCase);
        foreach (string name in Names[Leading.Length..^Trailing.Length])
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
                    $"The log would have two columns called '{name}'. Give that input or output another name.");
            }
        }
    }

    /// <summary>No cell needs quotes, so a line can always be split at its commas.</summary>
    public string Line(StudyRun run)
    {
        static string Cell(double value) => value.ToString(CultureInfo.InvariantCulture);
        List<string> cells = [Cell(Version), Cell(run.Number), Cell(run.Round), Cell(run.Seed), .. run.Inputs.Select(Cell)];
        if (run.Response is { } value)
            cells.AddRange([Cell(value), .. run.ExtraOutputs.Select(Cell)]);
        else
            cells.AddRange(Enumerable.Repeat("", 1 + columns.ExtraOutputs.Length));
        if (Version > 1)
            cells.Add(columns.Roles);
        cells.Add(run.Failure is { } why ? $"{Failed} {AsCell(why)}" : Ok);
        return string.Join(',', cells);
    }

    /// <summary>The format of a log that has these columns.</summary>
    /// <param name="line">Its header.</param>
    /// <param name="anyResponse">Whether the response may have another name.</param>
    public RunLogFormat ReadHeader(string line, bool anyResponse)
    {
        string[] cells = Cells(line);
        if (cells.Length < Leading.Length + 3 || !cells.AsSpan().StartsWith(Leading) || cells[^1] != Status)
        {
            throw new BadInputException(
                $"this is not the header of a run log, which is UTF-8 and begins {string.Join(',', Leading)}. " +
                "Name a new file for the log, or restore this one if another program has saved it.");
        }
        RunLogFormat found = anyResponse && cells.Length == Names.Length ? new(columns, cells[ResponseColumn]) : this;
        if (cells.SequenceEqual(found.Names))
            return found;

        string[] named = cells[Leading.Length..^2];
        string theirs = cells[^2] == Roles
            ? $"the inputs, response and gradients {string.Join(", ", named)}"
            : $"the inputs {string.Join(", ", named)} and the response {cells[^2]}{(Version > 1 ? ", and no gradients" : "")}";
        throw new BadInputException($"this log is of another study, with {theirs}. " +
            "Give the same names in the same order, or name a new file for the log.");
    }

    /// <summary>
    /// Whether a line with no line end stops before its status is written. A power cut can leave zeros after it.
    /// </summary>
    public bool IsCutShort(string line)
    {
        string[] cells = Cells(line);
        int missing = Names.Length - cells.Length;
        bool Begins(string word) => word[..^1].StartsWith(cells[^1], StringComparison.Ordinal);
        return line.EndsWith('\0') || (missing > 0 && !IsStatus(cells[^1])) || (missing == 0 && (Begins(Ok) || Begins(Failed)));
    }

    public StudyRun ReadRun(string line)
    {
        string[] cells = Cells(line);
        CheckLayout(cells);
        double[] Numbers(int first, int count) => [.. Enumerable.Range(first, count).Select(column => Number(cells, column))];

        // Adding zero turns −0 into 0, so that one setting has one form.
        double[] inputs = Array.ConvertAll(Numbers(Leading.Length, columns.Inputs.Length), value => value + 0.0);
        var run = new StudyRun(Count(cells, 1), Count(cells, 2), Count(cells, 3, int.MaxValue), inputs, null, null);
        if (cells[^1] != Ok)
            return run with { Failure = cells[^1][Failed.Length..].Trim() };
        return run with
        {
            Response = Number(cells, ResponseColumn),
            ExtraOutputs = Numbers(ResponseColumn + 1, columns.ExtraOutputs.Length),
        };
    }

    /// <summary>Also replaces half a character, as at the cut in a long message, so that the line reads back the same.</summary>
    private static string AsCell(string text) => string.Concat(text.EnumerateRunes().Select(c => c.Value switch
    {
        ',' => ";",
        '"' => "'",
        _ => Rune.IsControl(c) ? " " : c.ToString(),
    }));

    private static bool IsStatus(string cell) => cell == Ok || cell.StartsWith(Failed, StringComparison.Ordinal);

    // An editor or a spreadsheet may have added spaces and quotes.
    private static string[] Cells(string line) => Array.ConvertAll(line.Split(','), cell => cell.Trim().Trim('"').Trim());

    private static double Parse(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private static BadInputException Damaged(string fault) => new($"{fault}. Mend the line or delete it.");

    private void CheckLayout(string[] cells)
    {
        int version = Count(cells, 0);
        if (version > LatestVersion)
        {
            throw new BadInputException(
                $"the log has version {version}, and this release reads up to {LatestVersion}. Use a later release.");
        }
        if (cells.Length != Names.Length)
            throw Damaged($"there are {cells.Length} cells, and the header has {Names.Length}");
        if (version != Version)
            throw Damaged($"the line has version {version}, and this study's columns are those of version {Version}");
        if (!IsStatus(cells[^1]))
            throw Damaged($"the status is neither '{Ok}' nor '{Failed} …'");
        if (Version > 1 && cells[^2] != columns.Roles)
        {
            throw new BadInputException(
                $"this log is of another study: its outputs are '{cells[^2]}', and this one's are '{columns.Roles}'. " +
                "Give the gradients in the same places, or name a new file for the log.");
        }
    }

    private double Number(string[] cells, int column)
    {
        double value = Parse(cells[column]);
        return Math.Abs(value) <= LargestNumber ? value : throw Damaged($"'{Names[column]}' is not a usable number");
    }

    private int Count(string[] cells, int column, int most = LargestCount)
    {
        double value = Parse(cells[column]);
        bool isCount = value >= 1 && value <= most && double.IsInteger(value);
        return isCount ? (int)value : throw Damaged($"'{Names[column]}' is not a positive whole number");
    }
}
