namespace SkGpu.Tables;

/// <summary>
/// A first look at the tables: which columns are numeric, and which vary. It stops when all of them are known to vary.
/// </summary>
internal sealed class ColumnSurvey(RunTableOptions options)
{
    private const int BlockRows = 1 << 14;

    private readonly List<string> passedOver = [];
    private long rowsRead, rowsKept;

    /// <summary>The columns of all tables, in the order in which they were met.</summary>
    public List<ColumnProfile> Columns { get; } = [];

    public void Add(Table table, CancellationToken cancellation)
    {
        ReplicationColumns.AllowShortRows(table, options.Responses);
        var filter = new RowFilter(table, options.Where);
        ColumnProfile[] profiles =
            ColumnNames.Match(Columns, column => column.Name, table.Names, column => new(table.Names[column], column));
        int[] open = [.. Enumerable.Range(0, profiles.Length)];
        RowBlock block = table.CreateBlock();
        while (open.Length > 0 && table.Read(block, BlockRows))
        {
            cancellation.ThrowIfCancellationRequested();
            rowsRead += block.Count;
            for (int row = 0; row < block.Count; row++)
            {
                if (!filter.Keeps(block, row))
                {
                    NotePassedOver(filter, block, row);
                    continue;
                }
                rowsKept++;
                foreach (int column in open)
                    profiles[column].Add(block, row, column);
            }
            open = Array.FindAll(open, column => !profiles[column].IsSettled || rowsKept < BlockRows);
        }
    }

    public void CheckHasRows(string name, IEnumerable<string> notes)
    {
        if (rowsRead == 0)
        {
            throw new BadInputException(
                $"{name}: there are no rows below the header ({Wording.List(Columns.Select(column => column.Name))}).");
        }
        if (rowsKept == 0)
        {
            throw new BadInputException($"{name}: no row meets --where {Wording.List(options.Where ?? [])}. " +
                $"Rows have, for example, {Wording.List(passedOver)}.{string.Concat(notes.Select(note => " " + note))}");
        }
    }

    /// <summary>Marks the inputs that have one value in all the data, and tells whether there are any.</summary>
    public bool MarkConstantInputs(IReadOnlyList<Observations> responses)
    {
        bool found = false;
        for (int input = 0; input < responses[0].InputCount; input++)
        {
            if (Find(responses[0].InputNames[input])!.IsText)
                continue;
            double first = responses[0].Inputs(0)[input];
            if (responses.All(data => Enumerable.Range(0, data.Count).All(point => data.Inputs(point)[input] == first)))
                found = Find(responses[0].InputNames[input])!.IsKnownConstant = true;
        }
        return found;
    }

    /// <summary>The column of this name, in the way of <see cref="Table.Find(string)"/>; or null.</summary>
    public ColumnProfile? Find(string name) =>
        ColumnNames.Find(Columns.ConvertAll(column => column.Name), name) is >= 0 and int found ? Columns[found] : null;

    private void NotePassedOver(RowFilter filter, RowBlock block, int row)
    {
        if (rowsKept > 0 || passedOver.Count >= 6 || block.First > 0)
            return;
        string cells = string.Join(' ', filter.Columns.Select(column =>
            $"{block.Table.Names[column]}={block.Text(row, column)}"));
        if (!passedOver.Contains(cells))
            passedOver.Add(cells);
    }
}
