using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Settles the kinds that must be known before the rows are read: those that are stated, and categories.</summary>
internal sealed class KindChoice(string file, RunTableOptions options, LevelSurvey survey, RunReport report)
{
    private readonly Dictionary<string, InputKind> kinds = [];
    private readonly HashSet<string> statedCategories = [];
    private readonly List<string> found = [];

    /// <summary>Null where the input is a number whose kind is still open.</summary>
    public InputKind? this[string input] => kinds.GetValueOrDefault(input);

    /// <summary>Takes in what the options state, and returns the columns of which they state it.</summary>
    public ColumnProfile[] State(Func<string, ColumnProfile> find)
    {
        List<ColumnProfile> stated = [];
        foreach (string name in options.StatedInputs)
        {
            ColumnProfile column = find(name);
            if (stated.Contains(column))
                throw new BadInputException($"{file}: --kinds gives column {Quote(column.Name)} two kinds.");
            stated.Add(column);
            if (options.Kinds?.GetValueOrDefault(name) is { } kind)
                kinds[column.Name] = kind;
            else if (name == options.Fidelity)
                kinds[column.Name] = FidelityColumn.KindOf(file, column);
            else
                statedCategories.Add(column.Name);
        }
        return [.. stated];
    }

    /// <summary>Finds the levels of the inputs that are stated to be categories, or that were named and hold words.</summary>
    public void FindLevels(IEnumerable<ColumnProfile> inputs, IReadOnlyList<string> responseColumns)
    {
        bool IsCategory(ColumnProfile column) =>
            statedCategories.Contains(column.Name) || (column.IsText && !kinds.ContainsKey(column.Name));
        foreach (LevelCounts counts in survey.Count([.. inputs.Where(IsCategory).Select(column => column.Name)], responseColumns))
        {
            if (counts.HasTooMany && statedCategories.Contains(counts.Column))
            {
                throw new BadInputException($"{file}: column {Quote(counts.Column)} has more than the {InputKind.MostLevels} " +
                    $"levels that a category can have: {List(counts.Levels.Take(3))}, and so on.");
            }

            // What is left open here is read as numbers, and so refused with its line.
            bool isTaken = statedCategories.Contains(counts.Column)
                || !(counts.HasTooMany || TextRoles.AreNoLevels(counts.Levels));
            if (isTaken && counts.Levels.Length > 0)
                Take(counts, InputKind.Category(counts.Levels));
        }
    }

    /// <summary>Makes categories of those columns that all the rows bear out, and returns their names.</summary>
    public string[] Infer(IReadOnlyList<string> columns, IReadOnlyList<string> responseColumns)
    {
        foreach (LevelCounts counts in survey.Count(columns, responseColumns))
        {
            if (counts.HasTooMany || counts.Levels.Length < 2 || TextRoles.AreNoLevels(counts.Levels))
                continue;
            if (counts.FirstGap is { } gap)
                report.Notes.Add($"{Quote(counts.Column)} is not read as a category, since {gap} has no level.");
            else
                Take(counts, InputKind.Category(counts.Levels).AsInferred());
        }
        return [.. columns.Where(kinds.ContainsKey)];
    }

    /// <summary>Tells of the levels that came from the table.</summary>
    public void ReportCategories() => report.Notes.AddRange(found.Select(input =>
        $"{Quote(input)} is read as a category, with the levels {List(kinds[input].Levels)}."));

    private void Take(LevelCounts counts, InputKind kind)
    {
        kinds[counts.Column] = kind;
        found.Add(counts.Column);
        report.Warnings.AddRange(counts.Doubts());
    }
}
