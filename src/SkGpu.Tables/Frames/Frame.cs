namespace SkGpu.Tables;

/// <summary>Rows in memory, column by column, for the questions that need more than one row at a time.</summary>
internal sealed class Frame(List<FrameColumn> columns, List<RowPlace> places)
{
    private const int BlockRows = 1 << 13, LeastRows = 64;

    public List<FrameColumn> Columns => columns;

    /// <summary>Where each row came from.</summary>
    public List<RowPlace> Places => places;

    public int Rows => places.Count;

    /// <summary>False where it holds only the first rows.</summary>
    public bool IsWhole { get; private set; } = true;

    /// <summary>The rows that were looked at, including those that failed a condition.</summary>
    public long RowsRead { get; private set; }

    /// <summary>False where the names were made up for a table without a header.</summary>
    public bool HasNames { get; set; } = true;

    /// <summary>The column in which a row of totals would have its label.</summary>
    public int? LabelColumn { get; private set; }

    /// <summary>Stacks tables, with their columns matched by name. A column that one of them lacks is empty there.</summary>
    public static Frame Load(IEnumerable<Func<Table>> tables, RunTableOptions options, long mostCells, CancellationToken ct)
    {
        var frame = new Frame([], []);
        foreach (Func<Table> open in tables.TakeWhile(_ => frame.IsWhole))
        {
            using Table table = open();
            ReplicationColumns.AllowShortRows(table, options.Responses);
            frame.Append(table, new RowFilter(table, options.Where), mostCells, ct);
        }
        return frame;
    }

    public static Frame LoadAll(IEnumerable<Func<Table>> tables, CancellationToken ct) => Load(tables, new(), long.MaxValue, ct);

    public FrameColumn? Find(string name) =>
        ColumnNames.Find(columns.ConvertAll(column => column.Name), name) is >= 0 and int found ? columns[found] : null;

    public FrameColumn[] Find(IEnumerable<string?>? names) =>
        [.. (names ?? []).OfType<string>().Select(Find).OfType<FrameColumn>()];

    public int Position(FrameColumn column) => columns.IndexOf(column);

    /// <summary>Whether the column is known, or named, as a run number, a seed or the like.</summary>
    public bool IsCounter(FrameColumn column) => column.Role == ColumnRole.Counter
        || (!column.IsStated && ColumnNames.IsCounter(column.Name, column == columns[0], column.IsWhole));

    public Frame Keep(IReadOnlyList<int> rows) =>
        With(columns.ConvertAll(column => column.With(rows.Select(row => column[row]))), [.. rows.Select(row => places[row])]);

    /// <summary>The same table in another state.</summary>
    public Frame With(List<FrameColumn> newColumns, List<RowPlace> newPlaces) =>
        new(newColumns, newPlaces) { IsWhole = IsWhole, RowsRead = RowsRead, HasNames = HasNames, LabelColumn = LabelColumn };

    private void Append(Table table, RowFilter filter, long mostCells, CancellationToken ct)
    {
        if (columns.Count == 0)
        {
            HasNames = table.HasNames || table is NpyTable;
            LabelColumn = table.LabelColumn is int labels && !filter.Columns.Contains(labels) ? labels : null;
        }
        FrameColumn[] own = Match(table);
        FrameColumn[] absent = [.. columns.Except(own)];
        RowBlock block = table.CreateBlock();
        while (table.Read(block, BlockRows))
        {
            ct.ThrowIfCancellationRequested();
            for (int row = 0; row < block.Count; row++, RowsRead++)
            {
                if (!filter.Keeps(block, row))
                    continue;
                if ((long)Rows * columns.Count >= mostCells && Rows >= LeastRows)
                {
                    IsWhole = false;
                    return;
                }
                for (int column = 0; column < own.Length; column++)
                {
                    own[column].Add(Cell.Of(block, row, column));
                    if (block is TextBlock && own[column].IsWhole && block.Bytes(row, column, default).ContainsAny(".,"u8))
                        own[column].HasDecimalMarks = true;
                }
                foreach (FrameColumn column in absent)
                    column.Add(Cell.Empty);
                places.Add(block.Origin(row));
            }
        }
    }

    private FrameColumn[] Match(Table table) => ColumnNames.Match(columns, column => column.Name, table.Names, position =>
        new FrameColumn(table.Names[position]) { Role = table.RoleOf(position) }.Fill(Enumerable.Repeat(Cell.Empty, Rows)));
}
