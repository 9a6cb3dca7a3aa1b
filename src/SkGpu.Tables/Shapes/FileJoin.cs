using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Puts side by side the files that hold different columns of the same runs, such as inputs and outputs.</summary>
internal static class FileJoin
{
    private static readonly string[] InputWords = ["input", "param", "design", "factor", "setting", "scenario", "experiment"];
    private static readonly string[] OutputWords = ["output", "result", "response", "outcome", "metric"];

    /// <summary>Null where the files are more runs of one kind, to be stacked.</summary>
    public static Frame? TryJoin(IReadOnlyList<RunSource> sources, RunTableOptions options, RunReport report,
        CancellationToken ct)
    {
        RunSource[][] kinds = [.. sources.GroupBy(source =>
            string.Join('\n', source.Names.Order(StringComparer.OrdinalIgnoreCase)), StringComparer.OrdinalIgnoreCase)
            .Select(kind => kind.ToArray())];
        if (kinds.Length < 2 || !kinds.All(kind => HasOwnColumns(kind[0], kinds)) || AllHaveTheResponse(kinds, options))
            return null;
        Side[] sides = [.. kinds.Select(kind => new Side(kind[0].Name, Frame.LoadAll(kind.Select(source => source.Open), ct)))
            .OrderBy(side => OutputHint(side.Name))];
        var own = new RunReport();
        Side? joined = sides[0];
        foreach (Side side in sides.Skip(1))
            joined = joined is null ? null : Join(joined, side, options, own);
        if (joined is not null)
            report.Add(own);
        return joined?.Frame;
    }

    private static bool HasOwnColumns(RunSource source, RunSource[][] kinds) => !source.HasNames
        || source.Names.Any(name => name != "" && kinds.Count(kind => ColumnNames.Find(kind[0].Names, name) >= 0) == 1);

    private static bool AllHaveTheResponse(RunSource[][] kinds, RunTableOptions options) =>
        options.Responses is [var response, ..]
        && kinds.All(kind => kind[0].HasNames && ColumnNames.Find(kind[0].Names, response) >= 0);

    /// <summary>−1 for a file whose name speaks of inputs, 1 for outputs, and otherwise 0.</summary>
    private static int OutputHint(string path)
    {
        string name = Path.GetFileNameWithoutExtension(path).ToLowerInvariant();
        return name == "y" || OutputWords.Any(name.Contains) ? 1 : name == "x" || InputWords.Any(name.Contains) ? -1 : 0;
    }

    private static Side? Join(Side first, Side second, RunTableOptions options, RunReport report)
    {
        string[] keys = !first.Frame.HasNames || !second.Frame.HasNames ? []
            : [.. first.Frame.Columns.Select(column => column.Name).Where(name =>
                name != "" && second.Frame.Find(name) is not null)];
        if (keys.Length == 0)
            return JoinByPosition(first, second, report);
        FrameColumn[] left = first.Frame.Find(keys), right = second.Frame.Find(keys);
        int count = first.Frame.Rows;
        Grouping key = Grouping.By(count + second.Frame.Rows, left.Zip(right, (a, b) => a.With(Cells(a).Concat(Cells(b)))));
        int[] leftKeys = [.. Enumerable.Range(0, count).Select(row => key[row])];
        int[] rightKeys = [.. Enumerable.Range(count, second.Frame.Rows).Select(row => key[row])];

        // The file that has each key once holds the settings, and the other may have several runs of each.
        // Where both have joint responses, the longer may hold runs that the other lacks.
        bool sharesResponses = options.Joint && first.Frame.Find(options.Responses).Length > 0
            && second.Frame.Find(options.Responses).Length > 0;
        bool isFirstOnce = leftKeys.Distinct().Count() == count && !(sharesResponses && rightKeys.Length > count);
        (Side settings, Side runs) = isFirstOnce ? (first, second) : (second, first);
        (int[] settingKeys, int[] runKeys) = isFirstOnce ? (leftKeys, rightKeys) : (rightKeys, leftKeys);
        Dictionary<int, int> settingRows =
            settingKeys.Index().DistinctBy(row => row.Item).ToDictionary(row => row.Item, row => row.Index);
        int unmatched = Array.FindIndex(runKeys, value => !settingRows.ContainsKey(value));
        bool areLabels = left.All(column => first.Frame.IsCounter(column) || ColumnNames.MayLabelSettings(column.Name));
        if (!areLabels && (unmatched >= 0 || settingRows.Count < settingKeys.Length))
            return null;
        if (settingRows.Count < settingKeys.Length)
        {
            throw new BadInputException($"{first.Name} and {second.Name} share {List(keys)}, and both repeat its values, " +
                "so their rows cannot be paired. One of them must have each value once.");
        }
        if (unmatched >= 0)
        {
            throw new BadInputException(
                $"{runs.Frame.Places[unmatched]}: no row of {settings.Name} has this row's {List(keys)}.");
        }

        // A join would copy one run's response into several.
        if (sharesResponses && runKeys.Distinct().Count() < runKeys.Length)
            return null;
        int[] idle = [.. settingKeys.Except(runKeys)];
        if (sharesResponses)
        {
            runs = runs with { Frame = Padded(runs.Frame, settings.Frame.Keep([.. idle.Select(value => settingRows[value])])) };
            (runKeys, idle) = ([.. runKeys, .. idle], []);
        }
        if (idle.Length > 0)
        {
            report.Warnings.Add($"Left out {Count(idle.Length, "row")} whose {List(keys)} is not in {runs.Name}; " +
                $"the first is at {settings.Frame.Places[settingRows[idle[0]]]}.");
        }
        report.Notes.Add(
            $"{settings.Name} and {runs.Name} are joined on {List(keys)}, which gives {Count(runKeys.Length, "row")}.");
        Frame spread = settings.Frame.Keep(Array.ConvertAll(runKeys, value => settingRows[value]));
        if (areLabels || keys.Length == 1)
            Array.ForEach(spread.Find(keys), column => column.Role = areLabels || !column.IsNumeric ? ColumnRole.Counter : null);
        return Combine(settings.Name, spread, [.. runs.Frame.Columns.Except(runs.Frame.Find(keys))], runs.Frame, keys);
    }

    private static Side? JoinByPosition(Side first, Side second, RunReport report)
    {
        Frame inputs = first.Frame, outputs = second.Frame;
        if (inputs.Rows != outputs.Rows)
        {
            return !inputs.HasNames || !outputs.HasNames ? null : throw new BadInputException($"{first.Name} and {second.Name} " +
                $"share no column, and have {Count(inputs.Rows, "row")} and {Count(outputs.Rows, "row")}, so they cannot be " +
                    $"paired.");
        }
        if (!inputs.HasNames && !outputs.HasNames && OutputHint(first.Name) == OutputHint(second.Name)
            && inputs.Columns.Count < outputs.Columns.Count)
        {
            return JoinByPosition(second, first, report);
        }
        for (int i = 0; i < inputs.Columns.Count && !inputs.HasNames; i++)
            inputs.Columns[i].Name = $"x{i + 1}";
        for (int i = 0; i < outputs.Columns.Count && !outputs.HasNames; i++)
            outputs.Columns[i].Name = outputs.Columns.Count == 1 ? "y" : $"y{i + 1}";
        report.Notes.Add(
            $"{first.Name} and {second.Name} share no column, so their {Count(inputs.Rows, "row")} are paired in order.");
        return Combine(first.Name, inputs, outputs.Columns.FindAll(column => column.Name != ""), outputs, []);
    }

    private static Side Combine(string name, Frame settings, List<FrameColumn> results, Frame runs, string[] keys)
    {
        foreach (FrameColumn column in settings.Columns.Except(settings.Find(keys)))
            column.Role ??= ColumnRole.Input;

        // With one row for each setting, the second file adds only results. With several, it may vary inputs too.
        bool addsOnlyResults = keys.Length == 0 || Grouping.By(runs.Rows, runs.Find(keys)).IsUnique;
        foreach (FrameColumn column in results.Where(column => addsOnlyResults && !runs.IsCounter(column)))
            column.Role ??= ColumnRole.Output;
        return new(name, new([.. settings.Columns, .. results.Where(column => column.Name != "")], runs.Places));
    }

    /// <summary>With further rows, which are empty but for the columns that they have.</summary>
    private static Frame Padded(Frame frame, Frame more)
    {
        IEnumerable<Cell> Further(FrameColumn column) =>
            more.Find(column.Name) is { } own ? Cells(own) : Enumerable.Repeat(Cell.Empty, more.Rows);
        return frame.With(frame.Columns.ConvertAll(column => column.With([.. Cells(column), .. Further(column)])),
            [.. frame.Places, .. more.Places]);
    }

    private static IEnumerable<Cell> Cells(FrameColumn column) => Enumerable.Range(0, column.Count).Select(row => column[row]);

    private sealed record Side(string Name, Frame Frame);
}
