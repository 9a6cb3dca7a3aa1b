using System.Text;

namespace SkGpu.Tables;

/// <summary>Turns the cells of a category's column into the indices of its levels. Several threads may use it.</summary>
/// <param name="kind">The category.</param>
/// <param name="wayOut">What to add to the refusal of an unknown level.</param>
internal sealed class LevelReader(InputKind kind, string wayOut = "")
{
    private readonly Level[] levels = Level.Of(kind);
    private readonly byte[][] names = [.. kind.Levels.Select(Encoding.UTF8.GetBytes)];

    /// <summary>Null for a kind whose cells are read as numbers, as true and false are.</summary>
    public static LevelReader? For(InputKind? kind, string wayOut = "") =>
        kind is { Form: InputForm.Category } ? new(kind, wayOut) : null;

    public int Read(RowBlock block, int row, int column) =>
        Find(block, row, column) is >= 0 and int level ? level : throw Unknown(block, row, column);

    /// <summary>The index of the cell's level, or −1.</summary>
    public int Find(RowBlock block, int row, int column)
    {
        if (block.Table is NpyTable)
            return FindCode(block, row, column);
        ReadOnlySpan<byte> cell = block.Bytes(row, column, stackalloc byte[DecimalFormatter.Room]);
        for (int level = 0; level < names.Length; level++)
        {
            if (cell.SequenceEqual(names[level]))
                return level;
        }
        return FindAlike(Level.NameIn(block, row, column));
    }

    private int FindCode(RowBlock block, int row, int column)
    {
        block.Read(row, column, out double code);
        for (int level = 0; level < levels.Length; level++)
        {
            if (levels[level].Code == code)
                return level;
        }
        return -1;
    }

    private int FindAlike(string name) => kind.TryValueOf(name) is { } index ? (int)index
        : Level.NumberIn(name) is { } number ? Array.FindIndex(levels, level => Level.NumberIn(level.Name) == number)
        : -1;

    private BadInputException Unknown(RowBlock block, int row, int column)
    {
        string name = Level.NameIn(block, row, column);
        string known = block.Table is NpyTable
            ? string.Join(", ", levels.Select(level => $"{Wording.Number(level.Code)} for {Wording.Quote(level.Name)}"))
            : string.Join(", ", kind.Levels.Select(Wording.Quote));
        return block.Fault(row, column, name == ""
            ? $"the cell is empty, and one of the levels {known} is needed."
            : $"{Wording.Quote(name)} is not one of the levels {known}.{wayOut}");
    }
}
