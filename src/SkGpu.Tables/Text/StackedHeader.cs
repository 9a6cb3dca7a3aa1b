namespace SkGpu.Tables;

/// <summary>
/// A header of two levels, as pandas writes after grouping: each output's name stands above those of its statistics. The
/// names of the index are in the upper line, or in a line of their own below.
/// </summary>
/// <param name="Names">Such as "wait_mean", from "wait" above "mean".</param>
/// <param name="Last">The last of its lines.</param>
internal sealed record StackedHeader(string[] Names, SampleLine Last)
{
    public static StackedHeader? Find(List<SampleLine> lines, SampleLine lower)
    {
        int index = Array.FindIndex(lower.Kinds, kind => kind != CellKind.Missing);
        SampleLine? upper = lines.Find(line => line.Line == lower.Line - 1), below = lines.Find(line => line.Line > lower.Line);
        if (index < 1 || upper is not { IsComment: false, Numbers: 0 } || upper.Kind(index) != CellKind.Text)
            return null;
        string[] groups = upper.Names(), statistics = lower.Names()[..lower.Filled];
        bool hasIndexLine =
            below is not null && below.Filled == index && below.Texts == index && groups[..index].All(name => name == "");
        bool namesStatistics = statistics[index..].Any(ColumnNames.IsMean) && groups[index - 1] != "";
        if (!hasIndexLine && !namesStatistics)
            return null;

        // A name that is merged over several columns stands only above the first.
        string Group(int column) => groups.Take(column + 1).Last(name => name != "");
        string[] keys = (hasIndexLine ? below!.Names() : groups)[..index];
        return new([.. keys, .. statistics.Select((name, column) => column < index ? "" : $"{Group(column)}_{name}".TrimEnd('_'))
            .Skip(index)], hasIndexLine ? below! : lower);
    }
}
