using SkGpu.Studies;

namespace SkGpu.Tables;

/// <summary>Reads the log of a study as the study did, where the log says how.</summary>
internal static class StudyLogs
{
    private const string Seed = "seed";

    /// <summary>Completes the options with the log's inputs, kinds, responses and streams. What the options state wins.</summary>
    public static RunTableOptions Complete(RunTableOptions options, RunSource[] sources, RunReport report)
    {
        string[] names = sources[0].Names;
        bool isLog = names is ["log_version", _, _, Seed, .., LogRoles.InputsColumn, LogRoles.OutputsColumn, _]
            && sources.All(source => source.Names.SequenceEqual(names));
        if (!isLog || options.Earlier is not null || RolesIn(sources) is not [{ } first, ..] roles)
            return options;
        string[] columns = names[4..^3];
        int inputCount = first.Kinds.Length;
        if (columns.Length != inputCount + first.Responses + first.Differentiated.Length
            || roles.Any(each => each?.Kinds.Length != inputCount))
        {
            return options;
        }

        bool IsAmong(string column, IEnumerable<string> given) =>
            given.Any(name => ColumnNames.Find(names, name) is >= 0 and int at && names[at] == column);
        string[] logged = [.. columns.Skip(inputCount).Take(options.Gradients is null ? first.Responses : 1)];
        IReadOnlyList<string> responses = options.Responses ?? [.. logged.Where(name => !IsAmong(name, options.Inputs ?? []))];
        IReadOnlyList<string> inputs = options.Inputs ?? [.. columns[..inputCount].Where(name => !IsAmong(name, responses))];
        var kinds = new Dictionary<string, InputKind>(options.Kinds ?? new Dictionary<string, InputKind>());
        foreach ((int input, InputKind kind) in first.Kinds.Index())
        {
            // A study that was resumed with other bounds has rows of several kinds.
            bool IsSame(InputKind other) =>
                kind.IsCategory ? other.Levels.ToHashSet().SetEquals(kind.Levels) : other.Equals(kind);
            bool isOpen = IsAmong(columns[input], inputs) && !IsAmong(columns[input], options.StatedInputs);
            if (isOpen && roles.All(each => IsSame(each!.Kinds[input])))
                kinds[columns[input]] = kind;
        }

        bool pairs = roles.Any(each => each!.SharesSeeds) && options is { CommonRandomNumbers: null, HasSummaries: false };
        if (pairs)
            report.Notes.Add($"The study had common random numbers, so runs are paired by {Wording.Quote(Seed)}.");
        return options with
        {
            Inputs = inputs,
            Responses = responses,
            Kinds = kinds,
            CommonRandomNumbers = pairs ? Seed : options.CommonRandomNumbers,
        };
    }

    /// <summary>Each different pair of cells, with null for one that cannot be read.</summary>
    private static LogRoles?[] RolesIn(RunSource[] sources)
    {
        var cells = new HashSet<(string Inputs, string Outputs)>();
        foreach (RunSource source in sources)
        {
            using Table table = source.Open();
            RowBlock block = table.CreateBlock();
            int width = table.Names.Length;
            while (table.Read(block, long.MaxValue))
            {
                for (int row = 0; row < block.Count; row++)
                    cells.Add((block.Text(row, width - 3), block.Text(row, width - 2)));
            }
        }
        return [.. cells.Select(pair => LogRoles.Parse(pair.Inputs, pair.Outputs))];
    }
}
