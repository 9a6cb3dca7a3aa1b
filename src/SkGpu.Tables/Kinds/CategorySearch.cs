namespace SkGpu.Tables;

/// <summary>Tells text columns that were set, as a policy is, from those that report on runs or restate inputs.</summary>
/// <param name="runs">One row for each run.</param>
/// <param name="inputs">The inputs that are known already.</param>
/// <param name="results">The responses and the other outputs.</param>
internal sealed class CategorySearch(Frame runs, FrameColumn[] inputs, FrameColumn[] results)
{
    private const int MostLevels = 30, LeastSettingsForThresholds = 12;

    /// <summary>Those of some text columns that have a few repeated levels, and add to the inputs.</summary>
    public List<FrameColumn> Among(IEnumerable<FrameColumn> texts)
    {
        List<FrameColumn> found =
            [.. texts.Where(column => column.Levels.Count <= LevelCounts.MostSpellings).Select(SpeltAlike).Where(HasFewLevels)];

        // A scenario's name goes before the policy that is part of it, and of two names for one thing the first stays.
        FrameColumn[] finestFirst = [.. found.OrderByDescending(column => (column.Levels.Count, Position(column)))];
        foreach (Func<FrameColumn, FrameColumn[], bool> isLeftOut in (Func<FrameColumn, FrameColumn[], bool>[])
            [NamesSettings, (column, others) => !WasSet(column, others), FollowsOthers])
        {
            foreach (FrameColumn column in finestFirst.Where(found.Contains))
            {
                if (isLeftOut(column, [.. inputs, .. found.Where(other => other != column)]))
                    found.Remove(column);
            }
        }
        return found;
    }

    /// <summary>Whether each setting has each level equally often, but for a few lost or added rows.</summary>
    private static bool IsNearlyCrossed(FrameColumn column, Grouping settings) =>
        column.Levels.IsEven && settings.Split(column.Levels).IsEven && HasEveryLevel(column, settings);

    private static bool HasEveryLevel(FrameColumn column, Grouping settings) =>
        settings.Split(column.Levels).Count >= 0.9 * settings.Count * column.Levels.Count;

    /// <summary>A copy in which the spellings of one level are equal.</summary>
    private static FrameColumn SpeltAlike(FrameColumn column)
    {
        Cell[] cells = Array.ConvertAll(column.Levels.FirstRows, row =>
            new Cell(CellKind.Text, double.NaN, LevelCounts.Key(Accents.Compose(Wording.Tidy(column[row].Text)).Trim('"'))));
        return column.With(Enumerable.Range(0, column.Count).Select(row => cells[column.Levels[row]]));
    }

    private static bool HasFewLevels(FrameColumn column)
    {
        string[] cells = [.. column.Labels.Select(cell => cell.Text).Where(text => text != "")];

        // A column may keep its first level for longer than the rows in memory.
        return column.Role is null or ColumnRole.Input && column.Levels.Count <= MostLevels && !column.IsMostlyDistinct
            && !TextRoles.AreNoLevels(cells) && (column.Role == ColumnRole.Input || !TextRoles.IsRecord(column.Name, cells));
    }

    private int Position(FrameColumn column) => runs.Columns.FindIndex(own => own.Name == column.Name);

    /// <summary>Whether each level is a name for one value of another input, or for one combination of several.</summary>
    private bool NamesSettings(FrameColumn column, FrameColumn[] others) =>
        column.Varies && Grouping.By(runs.Rows, others.Where(column.Levels.Fixes)).Count == column.Levels.Count;

    private bool WasSet(FrameColumn column, FrameColumn[] others)
    {
        Grouping numeric = Grouping.By(runs.Rows, inputs), settings = Grouping.By(runs.Rows, others);
        if (column.Role == ColumnRole.Input)
            return true;
        if (TextRoles.SuggestsOutcome(column.Name))
            return StandsAmongInputs(column) && numeric.IsCrossedWith(column.Levels);
        bool isCrossed = numeric.Count > 1 && IsNearlyCrossed(column, numeric);
        if (numeric.IsCrossedWith(column.Levels) || (isCrossed && StandsAmongInputs(column)))
            return true;
        if ((!settings.Fixes(column) && AreReplications(settings)) || results.Any(result => Grades(column, result)))
            return false;
        bool isOuterLoop = numeric.Count > 1 && column.Levels.IsContiguous && HasEveryLevel(column, numeric);
        return isCrossed || isOuterLoop || StandsAmongInputs(column)
            || (settings.IsReplicated ? settings.Fixes(column) : column.Levels.IsExactlyEven);
    }

    /// <summary>A factor with a large effect parts a result into ranges too, but the other inputs do not foretell it.</summary>
    private bool Grades(FrameColumn column, FrameColumn result)
    {
        if (column.Levels.IsExactlyEven || !result.Levels.Fixes(column) || !MarksRangesOf(column, result))
            return false;
        double[] means = Dependence.GroupMeans(result.Ranks, column.Levels);
        double[] grades = [.. Enumerable.Range(0, runs.Rows).Select(row => means[column.Levels[row]])];
        return Dependence.OnColumns(grades, Array.ConvertAll(inputs, input => input.Ranks)).IsClear;
    }

    /// <summary>Whether a counter that starts anew at each setting gives each of its rows a number of its own.</summary>
    private bool AreReplications(Grouping settings) => settings.Count > 1 && runs.Columns.Exists(counter =>
        runs.IsCounter(counter) && counter.Varies && !counter.IsMostlyDistinct && settings.Split(counter.Levels).IsUnique);

    /// <summary>Whether no result stands between it and the inputs.</summary>
    private bool StandsAmongInputs(FrameColumn column)
    {
        int own = Position(column);
        bool IsBeside(int place) => !results.Select(Position).Any(result => result < own != result < place);
        return inputs.Length == 0 ? IsBeside(-1) : inputs.Select(Position).Any(IsBeside);
    }

    /// <summary>Whether it was worked out from other inputs, as 'low' and 'high' are from a load.</summary>
    private bool FollowsOthers(FrameColumn column, FrameColumn[] others)
    {
        Grouping settings = Grouping.By(runs.Rows, others);
        if (!column.Varies || !settings.Fixes(column))
            return false;
        bool Follows(FrameColumn other) => other.Levels.Fixes(column) && (2 * other.Levels.Count <= settings.Count
            || ((others.Length == 1 || settings.Count >= LeastSettingsForThresholds) && MarksRangesOf(column, other)));

        // A full grid leaves no room for a further factor, unless it is laid over it evenly, as in a Latin square.
        double cells = others.Aggregate(1.0, (size, other) => size * other.Levels.Count);
        return others.Any(Follows) || (others.Length > 1 && settings.Count >= 0.9 * cells && !column.Levels.IsExactlyEven);
    }

    private static bool MarksRangesOf(FrameColumn column, FrameColumn other)
    {
        int[] levels = [.. other.Levels.FirstRows.OrderBy(other.Number).Select(row => column.Levels[row])];
        return other.IsNumeric && levels.Zip(levels.Skip(1)).Count(pair => pair.First != pair.Second) < column.Levels.Count;
    }
}
