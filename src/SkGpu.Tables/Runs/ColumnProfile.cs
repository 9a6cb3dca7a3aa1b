namespace SkGpu.Tables;

/// <summary>What has been seen of one column.</summary>
internal sealed class ColumnProfile(string name, int position)
{
    private const int MostExamples = 4;

    private long numbers, booleans, texts, absences;
    private double firstValue;
    private byte[]? lastCell;
    private CellKind lastKind;
    private bool valuesVary;

    public string Name => name;

    /// <summary>Its place in the first table that has it, from 0.</summary>
    public int Position => position;

    /// <summary>The first few different cells that are not numbers.</summary>
    public List<string> Examples { get; } = [];

    public bool IsWhole { get; private set; } = true;

    /// <summary>Set when it has proved to be the same in all rows that have a response.</summary>
    public bool IsKnownConstant { get; set; }

    public bool IsEmpty => numbers + booleans + texts == 0;

    /// <summary>Some text among numbers does not make a text column: it is an error in a numeric one.</summary>
    public bool IsText => texts > 2 * (numbers + booleans) || (texts > 0 && numbers == 0);

    public bool IsNumeric => !IsText && numbers > 0;

    public bool IsBoolean => booleans > 0 && numbers + texts == 0;

    public bool IsClock => IsNumeric && IsWhole && ColumnNames.IsClock(name);

    /// <summary>A gap or a word among equal numbers counts, so that it is refused and not overlooked.</summary>
    public bool Varies => IsText
        ? Examples.Count > 1 || numbers + absences > 0
        : !IsKnownConstant && (valuesVary || (!IsEmpty && texts + absences > 0));

    public bool HasOneValue => !IsText && !valuesVary;

    /// <summary>What every row holds, in a form that is the same for every file format. Null if they differ.</summary>
    public string? OnlyValue => IsEmpty || Varies ? null
        : IsText ? Wording.Tidy(Examples[0]).Trim('"')
        : HasOneValue ? firstValue.ToString(System.Globalization.CultureInfo.InvariantCulture)
        : null;

    /// <summary>Whether more rows are unlikely to change its part.</summary>
    public bool IsSettled => Varies && !HasOneValue;

    public void Add(RowBlock block, int row, int column)
    {
        // Constant columns are watched to the end of the file, and comparing bytes is the cheapest way.
        ReadOnlySpan<byte> cell = block is TextBlock ? block.Bytes(row, column, default) : default;
        if (lastCell is null || !cell.SequenceEqual(lastCell))
        {
            lastKind = Inspect(block, row, column);
            lastCell = block is TextBlock && !IsSettled ? cell.ToArray() : null;
        }
        _ = lastKind switch
        {
            CellKind.Boolean => booleans++,
            CellKind.Text => texts++,
            CellKind.Missing => absences++,
            _ => numbers++,
        };
    }

    private CellKind Inspect(RowBlock block, int row, int column)
    {
        CellKind kind = block.Read(row, column, out double value);
        if (kind is CellKind.Text or CellKind.Boolean && Examples.Count < MostExamples && block.Text(row, column) is var text
            && !Examples.Contains(text))
        {
            Examples.Add(text);
        }
        if (kind is CellKind.Text or CellKind.Missing)
            return kind;
        value = kind == CellKind.NotFinite ? double.NaN : value;
        firstValue = numbers + booleans == 0 ? value : firstValue;
        valuesVary |= kind == CellKind.Unclear || !value.Equals(firstValue);
        IsWhole &= double.IsInteger(value);
        return kind;
    }
}
