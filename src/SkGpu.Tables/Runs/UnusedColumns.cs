using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Tells why each column without a part was left out, and warns where that pools rows that may differ.</summary>
internal sealed class UnusedColumns(RunReport report, bool mayAddInputs)
{
    private readonly List<string> counters = [], constants = [], outputs = [], others = [];

    /// <summary>The columns that are left out for having one value.</summary>
    public List<(string Name, string Value)> Constants { get; } = [];

    /// <param name="column">The column.</param>
    /// <param name="role">What it was found to be.</param>
    /// <param name="mayPool">Whether rows that differ only in it may be taken for replications.</param>
    public void Add(ColumnProfile column, ColumnRole? role, bool mayPool)
    {
        string name = column.Name == "" ? $"column {column.Position + 1}" : column.Name;
        if (column.IsEmpty)
        {
            if (column.Name != "")
                report.Warnings.Add($"Column {Quote(name)} has no values, and is left out.");
        }
        else if (role == ColumnRole.Counter)
        {
            counters.Add(name);
        }
        else if (!column.Varies || (column.IsClock && column.HasOneValue))
        {
            constants.Add(name);
            if (column.Name != "" && column.OnlyValue is { } value && role != ColumnRole.Output)
                Constants.Add((name, value));
        }
        else if (column.Name == "" && !column.IsText)
        {
            report.Warnings.Add($"The numbers in {name} have no name, and are left out.");
        }
        else if (role == ColumnRole.Output)
        {
            outputs.Add(name);
        }
        else if ((column.IsText || column.IsClock) && mayPool)
        {
            string kind = column.IsText
                ? $"Text column {Quote(name)} varies ({List(column.Examples)})"
                : $"The clock {Quote(name)} varies";
            report.Warnings.Add($"{kind} and is not an input, so rows that differ only in it count as replications. " +
                "To fit one of its values, give " +
                $"--where {Quote(name + "=" + (column.Examples.FirstOrDefault()?.Trim('"') ?? "VALUE"))}." +
                (mayAddInputs && column.IsText && column.Name != ""
                    ? $" If it was set, give --kinds {Quote(name + "=category")}."
                    : ""));
        }
        else
        {
            others.Add(name);
        }
    }

    public void Report()
    {
        Note("Left out as other outputs, which --response can name", outputs);
        Note("Left out as run counters or seeds", counters);
        Note("Left out as constant", constants);
        Note("Not used", others);
    }

    private void Note(string why, List<string> columns)
    {
        if (columns.Count > 0)
            report.Notes.Add($"{why}: {List(columns)}.");
    }
}
