using MergedRange = ExcelDataReader.CellRange;

namespace SkGpu.Tables;

/// <summary>Gives each cell of a merged range the value of its first. Text, such as a title, goes down but not across.</summary>
internal sealed class MergedCells(MergedRange[]? ranges, int columns)
{
    private readonly ILookup<int, MergedRange> starts = (ranges ?? []).ToLookup(range => range.FromRow);
    private readonly (object? Value, int End)[] open = new (object?, int)[columns];

    /// <summary>Call it for each row in turn.</summary>
    public void Fill(int row, object?[] cells)
    {
        if (starts.Count == 0)
            return;
        foreach (MergedRange range in starts[row].Where(range => range.FromColumn >= 0 && range.FromColumn < columns))
        {
            object? value = cells[range.FromColumn];
            int last = value is string ? range.FromColumn : Math.Min(range.ToColumn, columns - 1);
            for (int column = range.FromColumn; column <= last; column++)
                open[column] = (value, range.ToRow + 1);
        }
        for (int column = 0; column < columns; column++)
            cells[column] ??= row < open[column].End ? open[column].Value : null;
    }
}
