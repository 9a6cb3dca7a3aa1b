namespace SkGpu.Tables;

/// <summary>A spreadsheet's row of totals has numbers in all the right places, and only its label gives it away.</summary>
internal static class TotalRows
{
    public static readonly string[] Labels =
        ["total", "total:", "totals", "grand total", "subtotal", "sum", "average", "summe", "gesamt"];

    public static void RefuseRun(RowBlock block, int row, int column)
    {
        if (!IsTotal(block, row, column))
            return;
        string condition = Wording.Quote($"{block.Table.Names[column]}!={block.Text(row, column)}");
        throw Fault(block, row, column, block.Table.Names[column] == "" ? "run. Remove it."
            : $"run. Remove it, or give --where {condition}.");
    }

    public static void RefusePoints(RowBlock block, int column)
    {
        for (int row = 0; row < block.Count; row++)
        {
            if (IsTotal(block, row, column))
                throw Fault(block, row, column, "point. Remove it, or label it otherwise.");
        }
    }

    private static bool IsTotal(RowBlock block, int row, int column) =>
        block.Bytes(row, column, default) is [> (byte)'9', ..] cell && CellReader.IsAmong(cell, Labels);

    private static BadInputException Fault(RowBlock block, int row, int column, string end) =>
        block.Fault(row, column,
            $"{Wording.Quote(block.Text(row, column))} marks a row that sums up the others, and is not a {end}");
}
