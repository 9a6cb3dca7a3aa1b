namespace SkGpu.Tables;

/// <summary>The points of a job, from a file, a grid or memory. It is read once, by <see cref="TablePipeline"/>.</summary>
internal sealed class PointSource : IDisposable
{
    private readonly Func<Table> open;
    private readonly IReadOnlyList<string> required, optional;
    private readonly IReadOnlyList<InputKind>? kinds;
    private string? whyNotShared;
    private BadInputException? nextFault;
    private long left = long.MaxValue;

    public PointSource(Func<Table> open) : this(open(), open, [], [])
    {
    }

    private PointSource(Table table, Func<Table> open, IReadOnlyList<string> required, IReadOnlyList<string> optional,
        IReadOnlyList<InputKind>? kinds = null)
    {
        (Table, this.open, this.required, this.optional, this.kinds) = (table, open, required, optional, kinds);
        try
        {
            Dictionary<string, LevelReader?> readers =
                required.Concat(optional).Zip(kinds ?? []).ToDictionary(each => each.First, each => LevelReader.For(each.Second));
            string[] numbers = [.. required.Where(name => readers.GetValueOrDefault(name) is null)];
            if (!Table.HasNames && !(numbers.Length > 0 && numbers.Length < required.Count && TryNameColumns(numbers)))
                Table.NameColumns(required, optional);
            bool isInOrder = !Table.HasNames || (Table is GridTable or MatrixTable && required.Count == 0);
            bool IsGiven(string name) => numbers.Length == 0 || numbers.Contains(name) || Table.Find(name) >= 0;
            Columns = isInOrder ? Table.Names : [.. required.Where(IsGiven), .. optional.Where(name => Table.Find(name) >= 0)];
            Levels = [.. Columns.Select(readers.GetValueOrDefault)];
            (int Column, Unit? Unit)[] found = [.. Columns.Select((name, column) =>
                isInOrder ? (column, null) : Table.RequireMeasure(name, "for the points"))];
            Indices = Array.ConvertAll(found, measure => measure.Column);
            Units = [.. found.Select((measure, i) =>
                Table.Types[measure.Column] == ColumnType.Text && Levels[i] is null ? measure.Unit : null)];
            for (int i = 0; i < Indices.Length; i++)
            {
                // Inputs x and X must not both be read from one column.
                if (Table.Names[Indices[i]] != Columns[i] && Indices.AsSpan().Count(Indices[i]) > 1)
                    throw Table.Lacks(Columns[i], "for the points");
            }
            Count = Table.Count;
        }
        catch
        {
            Table.Dispose();
            throw;
        }
    }

    /// <summary>The coordinates of a point: the required names less absent categories, then the optional ones found.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The number of points, where it is known before reading them.</summary>
    public long? Count { get; private set; }

    /// <summary>Doubts about how the file was read.</summary>
    public IReadOnlyList<string> Warnings => Table.Warnings;

    /// <summary>The file that is read, if there is one.</summary>
    public string? Path { get; private set; }

    public Table Table { get; }

    /// <summary>Checked in each row that is read.</summary>
    public HeldColumn? Held { get; set; }

    /// <summary>Whether another program may be waiting for the answers to the rows that it has sent.</summary>
    public bool IsLive => Table is TextTable { IsLive: true };

    /// <summary>The table's column for each of <see cref="Columns"/>.</summary>
    public int[] Indices { get; }

    /// <summary>
    /// For each of <see cref="Columns"/>, the unit that its name states, if cells such as 10ms are to be expected.
    /// </summary>
    public Unit?[] Units { get; }

    /// <summary>For each of <see cref="Columns"/>, what reads its levels if it is a category.</summary>
    public LevelReader?[] Levels { get; }

    /// <summary>
    /// A table or a folder of tables, matched by column name. One without names has the required columns, or all, in order.
    /// With a kind for each required column, those that are categories hold levels, and may be absent.
    /// </summary>
    public static PointSource Open(string path, IReadOnlyList<string> required, IReadOnlyList<string> optional,
        TableFormat? format = null, IReadOnlyList<InputKind>? kinds = null, bool mayBeLive = false)
    {
        string[] numbers = [.. required.Where((_, input) => kinds?[input].Form != InputForm.Category)];
        var layout = new PointLayout(numbers, required.Count);

        // An open table keeps its temporary file alive, and a share opens the original anew.
        Table Reopen(string part)
        {
            using var again = new InputFile(part, format ?? new()) { Points = layout };
            return again.Open();
        }
        if (DataFolder.Expand(path) is var parts && parts[0] != path)
        {
            Table OpenFolder() => new FolderTable(path, parts, Reopen);
            return new(OpenFolder(), OpenFolder, required, optional, kinds);
        }
        using var file = new InputFile(path, format ?? new()) { Points = layout, MayBeLive = mayBeLive };
        var source = new PointSource(file.Open(), () => Reopen(path), required, optional, kinds);
        source.Path = path == "-" ? null : path;
        source.whyNotShared = file.IsPipe ? "a pipe can be read only once. Save the points in a file" : null;
        return source;
    }

    /// <summary>
    /// Every combination of the axes' values. The last axis varies fastest. A point's coordinates may have an order of their own.
    /// </summary>
    public static PointSource FromGrid(IReadOnlyList<string> names, GridAxis[] axes, IReadOnlyList<string>? order = null) =>
        new(new GridTable(names, axes), () => new GridTable(names, axes), order ?? [], []);

    public static PointSource FromRows(IReadOnlyList<string> names, double[] rows) => new(() => new MatrixTable(names, rows));

    /// <summary>Where share <paramref name="index"/> begins, when <paramref name="total"/> things are cut evenly.</summary>
    public static long ShareStart(long total, int index, int count) => total / count * index + total % count * index / count;

    /// <summary>
    /// A new source with one of <paramref name="count"/> contiguous shares, which in order make up this source exactly.
    /// Plain text and sheets are cut by bytes: their shares do not know their <see cref="Count"/>, and number their rows from 0.
    /// All else is cut by rows, and <see cref="RowBatch.First"/> counts from the start of the whole.
    /// Compressed or transcoded text is read through once to count its rows.
    /// </summary>
    public PointSource Share(int index, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, count);
        if (whyNotShared is not null)
            throw new BadInputException($"{Table.Name} cannot be cut into shares: {whyNotShared}.");
        var share = new PointSource(open(), open, required, optional, kinds) { Path = Path, Held = Held };
        share.whyNotShared = "it is a share already";
        try
        {
            if (share.Table is TextTable text && text.TryShare(index, count))
                return share;
            long total = Count ?? CountRows(), first = ShareStart(total, index, count);
            share.Table.Skip(first);
            share.Count = share.left = ShareStart(total, index + 1, count) - first;
            return share;
        }
        catch
        {
            share.Dispose();
            throw;
        }
    }

    /// <summary>Puts the next rows into a batch. False at the end. A live source gives all the rows before a bad one.</summary>
    public bool Read(RowBatch batch, int rows, int threads)
    {
        if (nextFault is not null)
            throw nextFault;
        for (bool isRead = false; ; isRead = true)
        {
            try
            {
                if (!isRead && !Table.Read(batch.Given, Math.Min(rows, left), threads))
                    return false;
                Prepare(batch, threads);
                left -= batch.Count;
                return true;
            }
            catch (BadInputException fault) when (IsLive && batch.Given.FirstFaultyRow is > 0 and int sound
                && !(isRead && sound == batch.Count))
            {
                nextFault = fault;
                batch.Given.Count = sound;
            }
        }
    }

    /// <summary>The number of points, read through if need be. Null for a pipe.</summary>
    public long? CountAhead() => Count ?? (whyNotShared is null ? CountRows() : null);

    public void Dispose() => Table.Dispose();

    private void Prepare(RowBatch batch, int threads)
    {
        // Among coordinates, such a label is no number, and is refused as that.
        if (Table.LabelColumn is int labels && !Indices.Contains(labels))
            TotalRows.RefusePoints(batch.Given, labels);
        Held?.Check(batch.Given);
        batch.Prepare(isLazy: Table is GridTable, threads);
    }

    private bool TryNameColumns(string[] names)
    {
        try
        {
            Table.NameColumns(names, optional);
            return true;
        }
        catch (BadInputException)
        {
            return false;
        }
    }

    private long CountRows()
    {
        using Table table = open();
        return table.Skip(long.MaxValue);
    }
}
