using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Leaves out rows that repeat a run: the same seed or run number, the same inputs and the same results.</summary>
internal static class CopiedRuns
{
    public static bool IsStream(string column, RunTableOptions options) => ColumnNames.IsSeed(column)
        || ColumnNames.IsStream(column) || column.Equals(options.CommonRandomNumbers, StringComparison.OrdinalIgnoreCase);

    public static Frame Remove(Frame frame, ColumnChoice choice, RunTableOptions options, RunReport report)
    {
        FrameColumn[] inputs = frame.Find(choice.Inputs), results = frame.Find(choice.ResponseColumns);
        FrameColumn[] others = [.. frame.Columns.Except(inputs).Except(results)];
        FrameColumn[] seeds = [.. others.Where(column => IsStream(column.Name, options) && IsFilled(column))];
        FrameColumn[] labels = seeds.Length > 0 ? seeds : RunLabels(frame, others);
        if (labels.Length == 0 || options.Reduce == Reduction.None)
            return frame;

        // Rows that differ in a word, such as a policy, are different runs whatever their results.
        FrameColumn[] words =
            [.. others.Where(column => !column.IsNumeric && !column.IsMostlyDistinct && !frame.IsCounter(column))];
        Grouping runs = Grouping.By(frame.Rows, [.. labels, .. inputs, .. words]);
        Grouping outcomes = Grouping.By(frame.Rows, results), distinct = runs.Split(outcomes);

        // Where one seed gives several results it does not fix the run, and then equal counts or flags are mere chance.
        bool isChance = distinct.Count > runs.Count && options.CommonRandomNumbers is null
            && (seeds.Length == 0 || outcomes.Count < distinct.Count || results.All(column => column.IsWhole));
        bool IsKept(int row) => distinct.FirstRows[distinct[row]] == row || results.All(column => !column[row].IsNumber);
        int[] kept = [.. Enumerable.Range(0, frame.Rows).Where(IsKept)];
        if (isChance || kept.Length == frame.Rows)
            return frame;

        int first = Enumerable.Range(0, frame.Rows).First(row => !IsKept(row));
        string advice = seeds.Length > 0 && !seeds.Any(seed => seed.Varies) ? " Replications need seeds of their own." : "";
        report.Warnings.Add($"Left out {Count(frame.Rows - kept.Length, "row")} as copies: they share " +
            $"{(seeds.Length > 0 ? "a seed" : "a run")} ({List(labels.Select(label => label.Name))}), their inputs and their " +
            $"results with an earlier row, so each run counts once. The first is at {frame.Places[first]}.{advice}");
        return frame.Keep(kept);
    }

    /// <summary>A seed that is left empty was drawn anew for each run.</summary>
    private static bool IsFilled(FrameColumn seed) => seed.Labels.All(cell => cell.Kind is CellKind.Number or CellKind.Text);

    private static FrameColumn[] RunLabels(Frame frame, FrameColumn[] columns)
    {
        FrameColumn[] counters = [.. columns.Where(column => frame.IsCounter(column) && column.Varies)];
        return counters.Any(column => ColumnNames.IsRun(column.Name) && IsFilled(column))
            ? Array.FindAll(counters, column => column.Name != "")
            : [];
    }
}
