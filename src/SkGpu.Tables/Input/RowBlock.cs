using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>Where a row is: a line of text, or a row of another kind of file.</summary>
internal readonly record struct RowPlace(string Source, long Number, bool IsLine)
{
    public override string ToString() => $"{Source}, {(IsLine ? "line" : "row")} {Number}";
}

/// <summary>Consecutive rows of a table. Its buffers are used again by each read, and several threads may look at it.</summary>
internal abstract class RowBlock(Table table)
{
    private readonly Lock gate = new();

    public Table Table => table;

    public long First { get; set; }

    public int Count { get; set; }

    /// <summary>The first row for which a fault has been made, or null.</summary>
    public int? FirstFaultyRow { get; private set; }

    /// <summary>Makes an array at least this long. What it held is lost.</summary>
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            array = GC.AllocateUninitializedArray<T>(length);
    }

    public abstract CellKind Read(int row, int column, out double value);

    /// <summary>The cell as the file has it. A stored number is formatted in <paramref name="room"/>.</summary>
    public virtual ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room)
    {
        Read(row, column, out double value);
        return room[..DecimalFormatter.Format(value, room)];
    }

    public virtual RowPlace Origin(int row) => new(table.Name, First + row + 1, IsLine: false);

    /// <summary>The file and line, for a message.</summary>
    public virtual string Place(int row) => Origin(row).ToString();

    public string Text(int row, int column) => Wording.Decode(Bytes(row, column, stackalloc byte[DecimalFormatter.Room]));

    /// <summary>A cell that must be a finite number, or true or false.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Number(int row, int column) =>
        Read(row, column, out double value) <= CellKind.Boolean ? value : throw NotANumber(row, column);

    /// <summary>Puts these columns of a range of rows into <paramref name="numbers"/>, row after row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void CopyNumbers(int from, int to, int[] columns, Span<double> numbers)
    {
        for (int row = from, at = 0; row < to; row++)
        {
            foreach (int column in columns)
                numbers[at++] = Number(row, column);
        }
    }

    /// <summary>Writes each cell of the row, and a delimiter after it.</summary>
    public virtual void WriteRow(int row, CsvBuffer output)
    {
        Span<byte> room = stackalloc byte[DecimalFormatter.Room];
        for (int column = 0; column < table.Names.Length; column++)
            output.Text(Bytes(row, column, room));
    }

    public BadInputException Fault(int row, int column, string cause)
    {
        NoteFault(row);
        string name = table.Names[column] == "" ? $"{column + 1}" : Wording.Quote(table.Names[column]);
        return new($"{Place(row)}, column {name}: {cause}");
    }

    public BadInputException NotANumber(int row, int column)
    {
        string text = Text(row, column), cell = Wording.Quote(text);
        return Fault(row, column, Read(row, column, out _) switch
        {
            CellKind.Missing => text == ""
                ? "the cell is empty, and a number is needed."
                : $"{cell} marks a missing value, and a number is needed.",
            CellKind.NotFinite => $"{cell} is not a finite number.",
            CellKind.Unclear => $"{cell} has a point or comma that is not this table's decimal mark. " +
                "Mend the cell, or name the mark with --decimal: the other one may then group thousands.",
            _ => $"{cell} is not a number." + (IsAllText(row) ? " If the table starts on this line, give --header-line." : ""),
        });
    }

    protected void NoteFault(int row)
    {
        lock (gate)
            FirstFaultyRow = Math.Min(row, FirstFaultyRow ?? row);
    }

    private bool IsAllText(int row) =>
        table.Names.Length > 1 && Enumerable.Range(0, table.Names.Length).All(column =>
            Read(row, column, out _) == CellKind.Text);
}
