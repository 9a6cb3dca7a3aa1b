using System.Globalization;

namespace SkGpu.Studies;

/// <summary>
/// The lines of a run log: plain CSV with the columns log_version, run, iteration, seed, the inputs, the response and status.
/// Readers of tables know the first four as constants and counters. The status comes last, so it shows that a line is whole.
/// Version 2 adds derivatives after the response, and log_outputs. Version 3 adds more responses, levels by name, common random
/// numbers, and log_inputs. <see cref="LogRoles"/> describes those two cells.
/// </summary>
/// <param name="columns">The study's.</param>
/// <param name="response">The name of the first.</param>
/// <param name="version">By default, the lowest that says all there is to say of the columns.</param>
internal sealed class RunLogFormat(StudyColumns columns, string response, int? version = null)
{
    private const int LatestVersion = 3;
    private const string Status = "status", Ok = "ok", Failed = "failed:";
    private const int LargestCount = 1_000_000_000;
    private const double LargestNumber = 1e100;

    private static readonly string[] Leading = ["log_version", "run", "iteration", "seed"];

    // The cell log_inputs that was last found to suit the study.
    private string? checkedInputs;

    public string Response => response;

    public string Header => string.Join(',', Names);

    private LogRoles Roles => columns.Roles;

    private int Version => version ?? (Roles.Kinds.Any(kind => kind.IsLog || kind.Values.Count > 0) ? 3 : LowestVersion);

    /// <summary>The lowest that can hold the runs. A study that is resumed on a log scale keeps its log's.</summary>
    private int LowestVersion => Roles.Responses > 1 || Roles.SharesSeeds || Roles.Kinds.Any(kind => kind.IsCategory) ? 3
        : Roles.Differentiated.Length > 0 ? 2
        : 1;

    private string[] Trailing => ((string[])[LogRoles.InputsColumn, LogRoles.OutputsColumn, Status])[^Version..];

    private string[] Names => field ??= [.. Leading, .. columns.Inputs, response, .. columns.ExtraOutputs, .. Trailing];

    private int ResponseColumn => Leading.Length + columns.Inputs.Length;

    public static bool IsBlank(string line) => Array.TrueForAll(LogCells.Split(line), cell => cell == "");

    public void CheckNames()
    {
        var own = new HashSet<string>([.. Leading, .. Trailing], StringComparer.OrdinalIgnoreCase);
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (string name in Names[Leading.Length..^Trailing.Length])
        {
            if (name is "" or ['=' or '+' or '-' or '@' or '#', ..] || name != name.Trim() ||
                name.Any(c => c is ',' or '"' || char.IsControl(c)))
            {
                throw new BadInputException(
                    $"'{name}' cannot head a column of the log. Begin it with a letter, and use no comma or quote.");
            }

            if (own.Contains(name) || !seen.Add(name))
            {
                throw new BadInputException(
                    $"The log would have two columns called '{name}'. Give that input or output another name.");
            }
        }
        foreach (string level in Roles.Kinds.SelectMany(kind => kind.Levels))
        {
            if (level != level.Trim() || level.Any(char.IsControl))
                throw new BadInputException($"The log cannot hold the level '{level}'. Use no line break or outer space.");
        }
    }

    public string Line(StudyRun run)
    {
        static string Cell(double value) => double.IsNaN(value) ? "" : value.ToString(CultureInfo.InvariantCulture);
        List<string> cells = [Cell(Version), Cell(run.Number), Cell(run.Round), Cell(run.Seed)];
        cells.AddRange(run.Inputs.Zip(Roles.Kinds,
            (value, kind) => kind.IsCategory ? LogCells.OfLevel(kind.Format(value)) : Cell(value)));
        if (run.Response is { } value)
            cells.AddRange([Cell(value), .. run.ExtraOutputs.Select(Cell)]);
        else
            cells.AddRange(Enumerable.Repeat("", 1 + columns.ExtraOutputs.Length));
        string status = run.Failure is { } why ? $"{Failed} {LogCells.OfMessage(why)}" : Ok;
        cells.AddRange(((string[])[Roles.Inputs, Roles.Outputs, status])[^Version..]);
        return string.Join(',', cells);
    }

    /// <summary>The format of a log that has these columns.</summary>
    /// <param name="line">Its header.</param>
    /// <param name="anyResponse">Whether the response may have another name.</param>
    public RunLogFormat ReadHeader(string line, bool anyResponse)
    {
        string[] cells = LogCells.Split(line);
        if (cells.Length < Leading.Length + 3 || !cells.AsSpan().StartsWith(Leading) || cells[^1] != Status)
        {
            throw new BadInputException(
                $"this is not the header of a run log, which is UTF-8 and begins {string.Join(',', Leading)}. " +
                "Name a new file for the log, or restore this one if another program has saved it.");
        }
        string name = anyResponse && cells.Length > ResponseColumn ? cells[ResponseColumn] : response;
        RunLogFormat[] possible = [new(columns, name, LowestVersion), new(columns, name, LatestVersion)];
        return Array.Find(possible, format => cells.SequenceEqual(format.Names)) ?? throw new BadInputException(
            $"this log is of another study, with {Describe(cells)}. " +
            "Give the same names in the same order, or name a new file for the log.");
    }

    /// <summary>
    /// Whether a line with no line end stops before its status is written. A power cut can leave zeros after it.
    /// </summary>
    public bool IsCutShort(string line)
    {
        string[] cells = LogCells.Split(line);
        int missing = Names.Length - cells.Length;
        bool Begins(string word) => word[..^1].StartsWith(cells[^1], StringComparison.Ordinal);

        // A level may be called "ok", and may hold commas.
        bool endsInLevel = Version == LatestVersion && (cells.Length <= ResponseColumn || line.Count(c => c == '"') % 2 == 1);
        return line.EndsWith('\0') || endsInLevel
            || (missing > 0 && !IsStatus(cells[^1])) || (missing == 0 && (Begins(Ok) || Begins(Failed)));
    }

    public StudyRun ReadRun(string line)
    {
        string[] cells = LogCells.Split(line);
        CheckLayout(cells);
        double[] inputs = [.. Roles.Kinds.Select((kind, input) => Input(cells, Leading.Length + input, kind))];
        var run = new StudyRun(Count(cells, 1), Count(cells, 2), Count(cells, 3, int.MaxValue), inputs, null, null);
        if (cells[^1] != Ok)
            return run with { Failure = cells[^1][Failed.Length..].Trim() };
        double[] outputs = Outputs(cells);
        return run with { Response = outputs[0], ExtraOutputs = outputs[1..] };
    }

    private static bool IsStatus(string cell) => cell == Ok || cell.StartsWith(Failed, StringComparison.Ordinal);

    private static double Parse(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    private static BadInputException Damaged(string fault) => new($"{fault}. Mend the line or delete it.");

    private static BadInputException Foreign(string difference, string remedy) =>
        new($"this log is of another study: {difference}. {remedy}, or name a new file for the log.");

    /// <summary>What another study's header holds.</summary>
    private string Describe(string[] header)
    {
        string Listed(int trailing) => string.Join(", ", header[Leading.Length..^trailing]);
        if (header[^3] == LogRoles.InputsColumn)
            return $"the inputs and outputs {Listed(3)}";
        string lacking = LowestVersion switch
        {
            1 => "",
            2 => ", and no gradients",
            _ => ", and no second response, named levels or common random numbers",
        };
        return header[^2] == LogRoles.OutputsColumn
            ? $"the inputs, response and gradients {Listed(2)}{(LowestVersion == 3 ? lacking : "")}"
            : $"the inputs {Listed(2)} and the response {header[^2]}{lacking}";
    }

    private void CheckLayout(string[] cells)
    {
        int stated = Count(cells, 0);
        if (stated > LatestVersion)
        {
            throw new BadInputException(
                $"the log has version {stated}, and this release reads up to {LatestVersion}. Use a later release.");
        }
        if (cells.Length != Names.Length)
            throw Damaged($"there are {cells.Length} cells, and the header has {Names.Length}");
        if (stated != Version)
            throw Damaged($"the line has version {stated}, and this study's columns are those of version {Version}");
        if (!IsStatus(cells[^1]))
            throw Damaged($"the status is neither '{Ok}' nor '{Failed} …'");
        if (Version > 2 && (cells[^3] != checkedInputs || cells[^2] != Roles.Outputs))
            CheckRoles(cells[^3], cells[^2]);
        if (Version > 1 && cells[^2] != Roles.Outputs)
        {
            throw Foreign($"its outputs are '{cells[^2]}', and this one's are '{Roles.Outputs}'",
                "Give the gradients in the same places");
        }
    }

    /// <summary>Levels may come in another order, and a number may change its kind as it may its bounds.</summary>
    private void CheckRoles(string inputs, string outputs)
    {
        if (LogRoles.Parse(inputs, outputs) is not { } theirs || theirs.Kinds.Length != Roles.Kinds.Length)
            throw Damaged($"'{LogRoles.InputsColumn}' and '{LogRoles.OutputsColumn}' are not as this study would write them");
        static string Listed(InputKind kind) => kind.IsCategory ? $"the levels {kind.Listing()}" : "numbers";
        foreach ((string name, InputKind logged, InputKind given) in columns.Inputs.Zip(theirs.Kinds, Roles.Kinds))
        {
            if (!logged.Levels.ToHashSet().SetEquals(given.Levels))
                throw Foreign($"its '{name}' takes {Listed(logged)}, and this one's {Listed(given)}", "Give the same levels");
        }
        if (theirs.SharesSeeds != Roles.SharesSeeds)
        {
            throw theirs.SharesSeeds
                ? Foreign("its runs have common random numbers", "Ask for those (--crn)")
                : Foreign("its runs have no common random numbers", "Do not ask for those (--crn)");
        }
        checkedInputs = inputs;
    }

    private double Input(string[] cells, int column, InputKind kind)
    {
        if (kind.IsCategory)
        {
            return kind.TryValueOf(SpreadsheetText.Unguard(cells[column])) is { } level && kind.IsLevel(level)
                ? level
                : throw Damaged($"'{Names[column]}' is '{cells[column]}', which is not one of its levels, {kind.Listing()}");
        }

        // Adding zero turns −0 into 0, so that one setting has one form.
        double value = Number(cells, column) + 0.0;
        return kind.Obstacle(Names[column], value) is { } obstacle ? throw new BadInputException(obstacle) : value;
    }

    /// <summary>A run of a joint study may leave some of its responses empty.</summary>
    private double[] Outputs(string[] cells)
    {
        int[] places = [.. Enumerable.Range(ResponseColumn, 1 + columns.ExtraOutputs.Length)];
        int[] empty = Array.FindAll(places, column => cells[column] == "");
        bool isPartial = Roles.Responses > 1 && empty.Length > 0 && empty.Length < places.Length;
        if (isPartial && !columns.IsJoint)
        {
            throw new BadInputException(
                $"'{Names[empty[0]]}' is empty. If runs may leave a response out, give --joint; or mend the line.");
        }
        return Array.ConvertAll(places, column => isPartial && empty.Contains(column) ? double.NaN : Number(cells, column));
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
