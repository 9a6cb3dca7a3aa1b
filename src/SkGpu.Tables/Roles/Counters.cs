namespace SkGpu.Tables;

/// <summary>
/// Finds the columns that only number rows, settings or replications, where their names do not say so outright.
/// </summary>
internal static class Counters
{
    private const int LeastLabels = 6, LeastRowsToDoubt = 20, LeastTicket = 1000;
    private const double LeastSeedRange = 1e5;

    /// <summary>Whether it holds 0 or 1 and the whole numbers after it, with few gaps.</summary>
    public static bool CountsUp(FrameColumn column) => column.IsWhole && column.HasOnlyNumbers
        && column.SortedLevels is [0 or 1, .., double last] levels && last <= 1.25 * levels.Length;

    /// <summary>Whether a last column is a row number or a setting's, and so no response.</summary>
    public static bool IsTrailing(FrameColumn column, IReadOnlyList<FrameColumn> others) => others.Count >= 2
        && CountsUp(column) && column.Levels.Count >= LeastLabels && column.Levels.Fixes(others[0])
        && !ColumnNames.SuggestsResult(column.Name)
        && (ColumnNames.MayLabelSettings(column.Name) || (CountsInOrder(column) && column.Levels.IsExactlyEven));

    /// <summary>Whether a candidate for an input adds nothing to the others but a numbering.</summary>
    public static bool IsRedundant(Frame runs, FrameColumn column, IReadOnlyList<FrameColumn> others, FrameColumn response)
    {
        if (column.Role is not null || (runs.HasNames && ColumnNames.SuggestsInput(column.Name)))
            return false;
        if (LabelsReplications(column, others, response))
            return true;
        if (!CountsUp(column) && !CountsOnFromFar(column))
            return false;
        if (MirrorsReplications(runs, column, others))
            return true;
        Grouping labels = column.Levels;
        FrameColumn[] mirrored = [.. others.Where(labels.Fixes)];
        if (ColumnNames.MayLabelSettings(column.Name))
            return mirrored.Length > 0 && (labels.IsUnique || Mirror(mirrored, labels));
        if (labels.Count < LeastLabels || !CountsInOrder(column))
            return false;

        // In a Latin hypercube of whole numbers, every column has these levels.
        if (others.Any(other => other.SortedLevels.SequenceEqual(column.SortedLevels) && !CountsInOrder(other)))
            return false;

        // An input that runs 1, 2, 3 looks the same, and the outputs follow it. So only columns that were set bear witness.
        double[] PerLabel(FrameColumn other) => Dependence.GroupMeans(other.Ranks, labels);
        bool Repeats(FrameColumn other) => 3 * other.Levels.Count <= 2 * labels.Count;
        bool hasLoops = mirrored.Any(other => Repeats(other) && (other.Levels.IsEven || other.Levels.IsSystematic));
        FrameColumn[] design = Array.FindAll(mirrored, other => (hasLoops && Repeats(other))
            || (!Repeats(other) && Dependence.IsEvenlySpaced(other)) || !Dependence.Follows(PerLabel(other), PerLabel(column)));
        if (design.Length == 0 || !(labels.IsUnique || Mirror(design, labels)))
            return false;
        Grouping settings = Grouping.By(runs.Rows, design.Where(Repeats));
        if (FactorSearch.IsFullGrid(design, runs.Rows) && Mirror(design, labels))
            return true;
        if (design.Any(other => Dependence.IsEvenlySpaced(other) && IsMonotone(PerLabel(other))))
            return true;
        double[] residuals = labels.IsUnique && settings.IsReplicated && design.All(settings.Fixes)
            ? Dependence.WithinGroups(response.Ranks, settings)
            : Dependence.Residuals(PerLabel(response), Array.ConvertAll(design, PerLabel));

        // An idle input costs less than a lost one, so a slight trend keeps the column.
        return !Dependence.Follows(residuals, PerLabel(column))
            && Dependence.OnColumns(residuals, [PerLabel(column)], isLinear: true).Score < 1.5;
    }

    /// <summary>Whether an input takes 1, 2, 3 once at each setting of the others, and the response takes no notice.</summary>
    public static bool MayNumberReplications(Frame runs, FrameColumn column, IReadOnlyList<FrameColumn> others,
        FrameColumn response)
    {
        if (!CountsUp(column) || column.Role is not null || ColumnNames.SuggestsAmount(column.Name)
            || (runs.HasNames && ColumnNames.SuggestsInput(column.Name)))
        {
            return false;
        }
        Grouping settings = Grouping.By(runs.Rows, others);
        if (settings.Count < 4 || !settings.IsCrossedWith(column.Levels) || !settings.Split(column.Levels).IsUnique
            || settings.Fixes(response) || runs.Columns.Exists(other => ColumnNames.IsReplication(other.Name)))
        {
            return false;
        }

        // Amid much noise, a true effect would not show either. And 0 and 1 are most often a switch.
        Evidence ofSettings = Dependence.OnGroups(response.Ranks, settings);
        bool isHinted = ColumnNames.MayCountReplications(column.Name) && runs.Rows >= 2 * LeastLabels;
        if (!isHinted && (ofSettings.Share < 0.6 || runs.Rows < LeastRowsToDoubt || column.SortedLevels is [0, 1]))
            return false;

        // Ranks within each setting weigh all settings alike, and a slope in each finds an effect whose sign changes.
        double[] ranks = new double[runs.Rows];
        double slopes = 0;
        foreach (int[] rows in settings.Members())
        {
            double[] own = Dependence.Ranks(Array.ConvertAll(rows, response.Number));
            for (int i = 0; i < rows.Length; i++)
                ranks[rows[i]] = own[i];
            double product = rows.Sum(row => ranks[row] * column.Ranks[row]), squares = own.Sum(rank => rank * rank);
            slopes += squares == 0 ? 1
                : (rows.Length - 1) * product * product / squares / rows.Sum(row => Math.Pow(column.Ranks[row], 2));
        }
        double slopeScore = (slopes - settings.Count) / Math.Sqrt(2 * settings.Count);
        double score = Math.Max(Dependence.OnGroups(ranks, column.Levels).Score,
            Dependence.OnColumns(ranks, [column.Ranks], isLinear: true).Score);
        return isHinted ? slopeScore <= 2.5 && score <= 2.5 : slopeScore <= 1.5 && score <= 2;
    }

    /// <summary>Whether a column with a counter's name has a factor's levels, such as 100, 200 and 500, and an effect.</summary>
    public static bool MayBeFactor(FrameColumn column, FrameColumn response) => ColumnNames.MayBeAmount(column.Name)
        && column.SortedLevels is [>= 5, _, _, ..] levels && levels[^1] - levels[0] >= 5 * (levels.Length - 1)
        && !column.IsMostlyDistinct && Dependence.OnColumns(response.Ranks, [column.Ranks], isLinear: true).IsClear;

    /// <summary>Such as a scheduler's job numbers.</summary>
    private static bool CountsOnFromFar(FrameColumn column) => IsConsecutive(column) && column.SortedLevels[0] >= LeastTicket
        && column.Count >= LeastRowsToDoubt && !ColumnNames.MayBeClock(column.Name) && !ColumnNames.SuggestsAmount(column.Name);

    private static bool IsConsecutive(FrameColumn column) => column.IsWhole && column.HasOnlyNumbers
        && column.SortedLevels is [double first, .., double last] levels && last - first < 1.25 * levels.Length;

    /// <summary>
    /// Whether it gives each row of an evenly replicated design a whole number of its own, in a series or drawn as seeds are,
    /// which has no effect. The rows may be in any order.
    /// </summary>
    private static bool LabelsReplications(FrameColumn column, IReadOnlyList<FrameColumn> others, FrameColumn response)
    {
        if (!column.IsWhole || !column.HasOnlyNumbers || column.Count < LeastRowsToDoubt || !column.Levels.IsUnique
            || ColumnNames.SuggestsAmount(column.Name))
        {
            return false;
        }
        bool isDrawn = column.SortedLevels[^1] - column.SortedLevels[0] > LeastSeedRange && Dependence.LooksUniform(column);
        if (!isDrawn && !IsConsecutive(column))
            return false;
        Grouping settings = Grouping.All(column.Count);
        foreach (FrameColumn other in others)
            settings = settings.Split(other.Levels) is { IsReplicated: true, IsEven: true } finer ? finer : settings;
        return settings.Count >= 4 && (settings.IsExactlyEven || settings.IsSystematic)
            && !(isDrawn && Dependence.OnGroups(column.Ranks, settings).IsClear)
            && !Dependence.Follows(Dependence.WithinGroups(response.Ranks, settings), column.Ranks)
            && (isDrawn || !CountsInOrder(column));
    }

    private static bool CountsInOrder(FrameColumn column) =>
        column.Levels.FirstRows.Select(column.Number).SequenceEqual(column.SortedLevels);

    /// <summary>A design may come back to a setting under a new number.</summary>
    private static bool Mirror(FrameColumn[] columns, Grouping labels) =>
        Grouping.By(labels.Rows, columns).Count >= Math.Max(0.7 * labels.Count, 2);

    private static bool IsMonotone(double[] values) =>
        values.Zip(values.Skip(1), (a, b) => Math.Sign(b - a)).Distinct().ToArray() is [not 0];

    private static bool MirrorsReplications(Frame runs, FrameColumn column, IReadOnlyList<FrameColumn> others) =>
        runs.Columns.Exists(counter => counter != column && ColumnNames.IsReplication(counter.Name)
            && counter.Levels.Count == column.Levels.Count && counter.Levels.Fixes(column))
        && others.Any(other => other.Levels.IsCrossedWith(column.Levels));
}
