namespace SkGpu.Tables;

/// <summary>Finds the levels of some columns in all the rows that have a response, wherever in the tables those are.</summary>
internal sealed class LevelSurvey(RunSource[] sources, RunTableOptions options, CancellationToken ct)
{
    private const int BlockRows = 1 << 14;

    public LevelCounts[] Count(IReadOnlyList<string> columns, IReadOnlyList<string> responseColumns)
    {
        LevelCounts[] counts = [.. columns.Select(name => new LevelCounts(name))];
        foreach (RunSource source in counts.Length > 0 ? sources : [])
        {
            using Table table = source.Open();
            Add(table, counts, responseColumns);
        }
        return counts;
    }

    private static bool HasResponse(RowBlock block, int row, int[] responses)
    {
        foreach (int column in responses)
        {
            if (block.Read(row, column, out _) is not (CellKind.Missing or CellKind.NotFinite))
                return true;
        }
        return responses.Length == 0;
    }

    private void Add(Table table, LevelCounts[] counts, IReadOnlyList<string> responseColumns)
    {
        ReplicationColumns.AllowShortRows(table, options.Responses);
        var filter = new RowFilter(table, options.Where);
        int[] responses = [.. responseColumns.Select(table.Find).Where(column => column >= 0)];
        int[] columns = Array.ConvertAll(counts, levels => table.Find(levels.Column));
        for (int i = 0; i < columns.Length; i++)
        {
            if (columns[i] < 0)
                counts[i].FirstGap ??= table.Name;
        }
        RowBlock block = table.CreateBlock();
        while (table.Read(block, BlockRows))
        {
            ct.ThrowIfCancellationRequested();
            for (int row = 0; row < block.Count; row++)
            {
                if (!filter.Keeps(block, row) || !HasResponse(block, row, responses))
                    continue;
                for (int i = 0; i < columns.Length; i++)
                {
                    if (columns[i] >= 0)
                        counts[i].Add(block, row, columns[i]);
                }
            }
        }
    }
}
