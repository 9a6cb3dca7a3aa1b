using System.Globalization;

namespace SkGpu.Tables;

/// <summary>The part that a column plays in a table of runs.</summary>
internal enum ColumnRole { Input, Output, Counter }

/// <param name="Kind">What it holds.</param>
/// <param name="Value">Its number, if it has one.</param>
/// <param name="Label">Its text, where the number does not tell it.</param>
internal readonly record struct Cell(CellKind Kind, double Value, string? Label = null)
{
    // Past this size, different whole numbers such as seeds can be the same double.
    public const double LargestExact = 1e15;

    public static Cell Empty => new(CellKind.Missing, double.NaN, "");

    public bool IsNumber => Kind <= CellKind.Boolean;

    public string Text => Label ?? Value.ToString(CultureInfo.InvariantCulture);

    public static Cell Of(double value) => new(CellReader.KindOf(value), value);

    public static Cell Of(RowBlock block, int row, int column)
    {
        CellKind kind = block.Read(row, column, out double value);
        return new(kind, value, kind == CellKind.Number && Math.Abs(value) < LargestExact ? null : block.Text(row, column));
    }
}

/// <summary>A column in memory. It is filled first, and examined afterwards.</summary>
internal sealed class FrameColumn(string name)
{
    private readonly List<double> numbers = [];
    private readonly Dictionary<Cell, int> labelCodes = [];
    private readonly List<Cell> labels = [];

    // For each row, its place in the labels from 1, or 0 for a plain number. Null while all are plain.
    private List<int>? codes;
    private int numberCount, textCount;

    public string Name { get; set; } = name;

    /// <summary>Set where the file's layout, or the way in which its rows were combined, leaves no doubt.</summary>
    public ColumnRole? Role { get; set; }

    /// <summary>Whether its cells were written with units.</summary>
    public bool HasUnit { get; init; }

    /// <summary>Whether its whole numbers were written as 2.0, which marks them as measures.</summary>
    public bool HasDecimalMarks { get; set; }

    /// <summary>Whether an option gives it a kind, which makes it an input whatever its name.</summary>
    public bool IsStated { get; set; }

    public int Count => numbers.Count;

    public bool IsNumeric => numberCount > 0 && textCount <= 2 * numberCount;

    public bool IsWhole { get; private set; } = true;

    public bool HasOnlyNumbers => numberCount == Count;

    /// <summary>The different cells that are not plain numbers.</summary>
    public IReadOnlyList<Cell> Labels => labels;

    /// <summary>The rows, grouped by what they hold here.</summary>
    public Grouping Levels => field ??= codes is null
        ? Grouping.By(Count, row => numbers[row])
        : Grouping.By(Count, row => this[row] is { Kind: CellKind.Boolean } ? (0, numbers[row]) : (codes[row], numbers[row]));

    public bool Varies => Levels.Count > 1;

    /// <summary>Whether most rows have a value of their own, as measurements and random draws do.</summary>
    public bool IsMostlyDistinct => 2 * Levels.Count > Count;

    /// <summary>The different numbers, in rising order.</summary>
    public double[] SortedLevels => field ??= [.. Levels.FirstRows.Select(Number).Where(double.IsFinite).Order()];

    public double[] Ranks => field ??= Dependence.Ranks([.. numbers]);

    public Cell this[int row] => codes is null || codes[row] == 0 ? Cell.Of(numbers[row]) : labels[codes[row] - 1];

    /// <summary>NaN where the cell is no number.</summary>
    public double Number(int row) => numbers[row];

    public void Add(Cell cell)
    {
        if (cell.Label is not null)
            codes ??= [.. new int[Count]];
        codes?.Add(cell.Label is null ? 0 : CodeOf(cell));
        numbers.Add(cell.IsNumber ? cell.Value : double.NaN);
        numberCount += cell.IsNumber ? 1 : 0;
        textCount += cell.Kind == CellKind.Text ? 1 : 0;
        IsWhole &= !cell.IsNumber || double.IsInteger(cell.Value);
    }

    /// <summary>A column of the same name and role, with other cells.</summary>
    public FrameColumn With(IEnumerable<Cell> cells) =>
        new FrameColumn(Name) { Role = Role, HasUnit = HasUnit, HasDecimalMarks = HasDecimalMarks, IsStated = IsStated }
            .Fill(cells);

    public FrameColumn Fill(IEnumerable<Cell> cells)
    {
        foreach (Cell cell in cells)
            Add(cell);
        return this;
    }

    private int CodeOf(Cell cell)
    {
        if (labelCodes.TryGetValue(cell, out int code))
            return code;
        labels.Add(cell);
        return labelCodes[cell] = labels.Count;
    }
}
