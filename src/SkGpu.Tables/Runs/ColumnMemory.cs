using SkGpu.Data;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Records how a table of runs was read, and reads a later table in the same way.</summary>
internal static class ColumnMemory
{
    private const string Recalled = "As at the fit";

    public static bool IsRecall(string note) => note.StartsWith(Recalled, StringComparison.Ordinal);

    public static SourceColumns Record(RunTableOptions options, IReadOnlyList<(string Name, string Value)> constants) => new()
    {
        Variance = options.Variance,
        StandardDeviation = options.StandardDeviation,
        Replications = options.Replications,
        StandardError = options.StandardError,
        CommonRandomNumbers = options.CommonRandomNumbers,
        Gradients = options.Gradients?.Select(name => name ?? "").ToArray(),
        Where = options.Where is { Count: > 0 } where ? [.. where] : null,
        Reduce = options.Reduce is { } reduction ? Readings.Word(reduction) : null,
        Constants = constants.Count > 0 ? [.. constants] : null,
    };

    /// <summary>What several models remember, as the options that would read all their responses at once.</summary>
    public static SourceColumns Combine(IReadOnlyList<SourceColumns> each)
    {
        string? Join(Func<SourceColumns, string?> field) =>
            each.Any(columns => field(columns) is null) ? null : NameList.Join(each.Select(field)!);
        return each.Count == 1 || (each[0].Replications ?? each[0].StandardError) is null ? each[0] : each[0] with
        {
            Variance = Join(columns => columns.Variance),
            StandardDeviation = Join(columns => columns.StandardDeviation),
            Replications = Join(columns => columns.Replications),
            StandardError = Join(columns => columns.StandardError),
        };
    }

    /// <summary>Completes the options with the earlier ones whose columns are among <paramref name="names"/>.</summary>
    public static RunTableOptions Recall(RunTableOptions options, SourceColumns earlier, string[] names, RunReport report)
    {
        bool Has(string column) => RowFilter.FindColumn(names, column) >= 0;
        bool IsMet((string Flag, string Column) role) =>
            Has(role.Column) || (role.Flag == "--replications" && SummaryColumns.GivenCount(role.Column) is not null);
        List<string> applied = [];
        (string Flag, string Column)[] roles = [.. WithRoles(options, earlier).ForEachResponse().SelectMany(Roles).Distinct()];
        if (roles.Length > 0 && Roles(options).Length == 0)
        {
            string[] flags =
                [.. roles.GroupBy(role => role.Flag, role => role.Column).Select(role => $"{role.Key} {List(role)}")];
            bool hasNumberedStreams = earlier.CommonRandomNumbers is { } streams
                && ReplicationColumns.FindAll(names).Exists(family => family.IsCalled(streams));
            if (hasNumberedStreams || roles.All(IsMet))
            {
                applied.AddRange(flags);
                options = WithRoles(options, earlier);
            }
            else if ((earlier.Replications ?? earlier.StandardError) is not null)
            {
                report.Warnings.Add($"The model was fitted with {string.Join(' ', flags)}. This table lacks " +
                    $"{List(roles.Where(role => !IsMet(role)).Select(role => role.Column))}, " +
                    "so its rows are read as single replications. If they are summaries, name their columns.");
            }
        }

        string[] where = [.. (earlier.Where ?? []).Where(condition =>
            RowFilter.Split(condition, names).Column is var column && Has(column) && !Filters(options, column))];
        applied.AddRange(where.Select(condition => $"--where {Quote(condition)}"));
        if (options.Reduce is null && Enum.TryParse(earlier.Reduce, ignoreCase: true, out Reduction reduction))
        {
            applied.Add($"--reduce {earlier.Reduce}");
            options = options with { Reduce = reduction };
        }
        if (applied.Count > 0)
            report.Notes.Add($"{Recalled}: {string.Join(' ', applied)}.");
        options = options with { Where = [.. options.Where ?? [], .. where] };
        options.Check();
        return options;
    }

    /// <summary>Takes the categories that a later table lacks out of the inputs, where that is allowed.</summary>
    public static RunTableOptions WithoutAbsentCategories(string file, RunTableOptions options, string[] names)
    {
        if (options is not { Inputs: { } inputs, Kinds: { } kinds })
            return options;
        string[] absent =
            [.. kinds.Keys.Where(name => kinds[name].Form == InputForm.Category && ColumnNames.Find(names, name) < 0)];
        bool IsNeeded(string name) => options.MayLack?.Invoke(kinds[name]) != true || absent.Length == inputs.Count;
        if (Array.Find(absent, IsNeeded) is { } needed)
        {
            throw new BadInputException($"{file}: there is no column {Quote(needed)}, which is a category of the model, " +
                $"with the levels {List(kinds[needed].Levels)}. Add it, or fit the model with --inputs that leave it out.");
        }
        return options with
        {
            Inputs = [.. inputs.Where(name => !absent.Contains(name))],
            Kinds = kinds.Where(stated => !absent.Contains(stated.Key)).ToDictionary(),
        };
    }

    /// <summary>Warns of a column that was constant, and now has another value, unless --where asks for that.</summary>
    public static void WarnOfChanges(RunTableOptions options, IEnumerable<ColumnProfile> unused, RunReport report)
    {
        ILookup<string, ColumnProfile> columns = unused.ToLookup(column => column.Name, StringComparer.OrdinalIgnoreCase);
        foreach ((string name, string value) in options.Earlier?.Constants ?? [])
        {
            if (columns[name].ToArray() is not [{ IsEmpty: false } column] || column.OnlyValue == value || Filters(options, name))
                continue;
            report.Warnings.Add($"Column {Quote(name)} was {Quote(value)} in all the model's runs, and here it " +
                $"{(column.OnlyValue is { } now ? $"is {Quote(now)}" : "varies")}. It is not an input, so these runs are " +
                "taken to be of the same system. If it matters, fit all the runs together.");
        }
    }

    private static RunTableOptions WithRoles(RunTableOptions options, SourceColumns earlier) => options with
    {
        Variance = earlier.Variance,
        StandardDeviation = earlier.StandardDeviation,
        Replications = earlier.Replications,
        StandardError = earlier.StandardError,
        CommonRandomNumbers = earlier.CommonRandomNumbers,
        Gradients = earlier.Gradients?.Select(name => name == "" ? null : name).ToArray(),
    };

    private static (string Flag, string Column)[] Roles(RunTableOptions columns)
    {
        (string Flag, string? Column)[] all =
        [
            ("--variance", columns.Variance), ("--std-dev", columns.StandardDeviation), ("--replications", columns.Replications),
            ("--std-error", columns.StandardError), ("--crn", columns.CommonRandomNumbers),
            .. (columns.Gradients ?? []).Select(name => ("--gradients", name)),
        ];
        return [.. all.Where(role => !string.IsNullOrEmpty(role.Column)).Select(role => (role.Flag, role.Column!))];
    }

    private static bool Filters(RunTableOptions options, string column) =>
        options.Where?.Any(condition => AreSame(RowFilter.Split(condition, [column]).Column, column)) ?? false;

    private static bool AreSame(string a, string b) => Tidy(a).Equals(Tidy(b), StringComparison.OrdinalIgnoreCase);
}
