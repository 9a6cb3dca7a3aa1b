namespace SkGpu.Tables;

/// <summary>What a column holds, for the formats that store a type.</summary>
internal enum ColumnType { Number, Integer, Boolean, Text }

/// <summary>Rows under named columns, read once from first to last, a block at a time.</summary>
internal abstract class Table(string name) : IDisposable
{
    private const int MostCellsInBlock = 1 << 20;

    /// <summary>The file, as messages call it.</summary>
    public string Name => name;

    /// <summary>One for each column; empty where a column has none.</summary>
    public string[] Names { get; protected set; } = [];

    public ColumnType[] Types { get; protected set; } = [];

    /// <summary>False where the file has none, so that the columns are x1, x2, … and lastly y.</summary>
    public bool HasNames { get; protected set; } = true;

    /// <summary>The column in which a row of totals would have its label. Null where no label there can mean that.</summary>
    public int? LabelColumn { get; protected set; }

    /// <summary>The number of rows, where the format tells it.</summary>
    public long? Count { get; protected set; }

    /// <summary>What was skipped or assumed in reading the header.</summary>
    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The row that is read next, from 0.</summary>
    protected long Position { get; set; }

    public static string[] DefaultNames(int width) => [.. Enumerable.Range(1, width).Select(i => i < width ? $"x{i}" : "y")];

    public abstract RowBlock CreateBlock();

    /// <summary>What the file itself says of a column's part.</summary>
    public virtual ColumnRole? RoleOf(int column) => null;

    /// <summary>Names the columns of a table without names, in order.</summary>
    public virtual void NameColumns(IReadOnlyList<string> required, IReadOnlyList<string> optional) =>
        Names = NamesInOrder(Names.Length, $"it has no header and {Wording.Count(Names.Length, "column")}", required, optional);

    /// <summary>Fills a block of this table with at most <paramref name="rows"/> rows. False at the end.</summary>
    public bool Read(RowBlock block, long rows, int threads = 0)
    {
        rows = Math.Min(Math.Min(rows, MostCellsInBlock / Math.Max(Names.Length, 1)), (Count ?? long.MaxValue) - Position);
        block.First = Position;
        block.Count = rows > 0 ? Fill(block, (int)rows, threads) : 0;
        Position += block.Count;
        return block.Count > 0;
    }

    /// <summary>Passes over rows, or over all that are left, and returns how many.</summary>
    public virtual long Skip(long rows)
    {
        RowBlock block = CreateBlock();
        long start = Position;
        while (Read(block, rows - (Position - start)))
            continue;
        return Position - start;
    }

    /// <summary>As <see cref="ColumnNames.Find"/>, and refuses a name that two columns have.</summary>
    public int Find(string column)
    {
        column = Wording.Tidy(column);
        int found = Find(column, StringComparison.Ordinal);
        found = found >= 0 ? found : Find(column, StringComparison.OrdinalIgnoreCase);
        return found >= 0 ? found : ColumnNames.Find(Names, column);
    }

    /// <summary>As <see cref="Find(string)"/>, for a column that must be there.</summary>
    public int Require(string column, string purpose) =>
        Find(column) is >= 0 and int found ? found : throw Lacks(column, purpose);

    /// <summary>
    /// A column and the unit of its numbers. "interval (ms)" also finds a column "interval", whose cells may hold units.
    /// </summary>
    public (int Column, Unit? Unit) RequireMeasure(string column, string purpose)
    {
        (string bare, Unit? unit) = Unit.SplitName(column);
        bool isBare = Find(column) < 0 && Names.Contains(bare, StringComparer.OrdinalIgnoreCase);
        int found = Require(isBare ? bare : column, purpose);
        return (found, unit ?? Unit.SplitName(Names[found]).Unit);
    }

    public BadInputException Lacks(string column, string purpose) =>
        new($"{Name}: there is no column {Wording.Quote(column)} {purpose}. " +
            $"The columns are {Wording.List(Names.Where(n => n != ""))}.");

    public virtual void Dispose()
    {
    }

    protected abstract int Fill(RowBlock block, int rows, int threads);

    protected string[] NamesInOrder(long width, string found, IReadOnlyList<string> required, IReadOnlyList<string> optional)
    {
        if (width == required.Count || width == required.Count + optional.Count)
            return [.. required.Concat(optional).Take((int)width)];
        string more = optional.Count > 0 ? $", then optionally {Wording.List(optional)}" : "";
        throw new BadInputException(
            $"{Name}: {found}, and needs {Wording.Count(required.Count, "column")}: {Wording.List(required)}{more}.");
    }

    /// <summary>Skips without reading, for a table that knows its count and can start anywhere.</summary>
    protected long Jump(long rows)
    {
        rows = Math.Min(rows, Count.GetValueOrDefault() - Position);
        Position += rows;
        return rows;
    }

    private int Find(string column, StringComparison comparison)
    {
        bool Matches(string other) => other != "" && other.Equals(column, comparison);
        int first = Array.FindIndex(Names, Matches), last = Array.FindLastIndex(Names, Matches);
        return first == last
            ? first
            : throw new BadInputException(
                $"{Name}: columns {first + 1} and {last + 1} are both called {Wording.Quote(column)}. Rename one.");
    }
}
