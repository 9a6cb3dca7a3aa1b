using SkGpu.Exports.Formulas;
using SpreadCheetah;
using SpreadCheetah.Worksheets;

namespace SkGpu.Exports.Workbooks;

/// <summary>The sheet of fitted numbers: each category's levels, then each table, with its name at its left.</summary>
internal sealed class NumberSheet
{
    public const string Name = "Numbers";

    private const int FirstColumn = 2;

    private readonly ModelInput[] categories;
    private readonly Step[] tables;
    private readonly Dictionary<Step, int> firstRows = [];

    public NumberSheet(ModelInput[] inputs, IEnumerable<Step> steps)
    {
        categories = Array.FindAll(inputs, input => input.Kind.IsCategory);
        tables = [.. steps.Where(step => step.Operation == Operation.Table)];
        int row = 1;
        foreach (ModelInput category in categories)
        {
            firstRows[category.Value.Step] = row;
            row += 2;
        }
        foreach (Step table in tables)
        {
            firstRows[table] = row;
            row += table.Rows;
        }
    }

    public string Address(Step table) => $"{Name}!{Cells.Fixed(firstRows[table], FirstColumn, table.Rows, table.Width)}";

    /// <summary>The cells with a category's levels, and those that number them from 1. Neither names the sheet.</summary>
    public (string Levels, string Places) Ranges(ModelInput category)
    {
        string Range(int offset) =>
            Cells.Fixed(firstRows[category.Value.Step] + offset, FirstColumn, 1, category.Kind.Levels.Count);
        return (Range(0), Range(1));
    }

    public async Task Write(Spreadsheet book, CancellationToken cancellation)
    {
        var options = new WorksheetOptions { FrozenColumns = 1 };
        options.Column(1).Width = 44;
        await book.StartWorksheetAsync(Name, options, cancellation);
        foreach (ModelInput category in categories)
        {
            Cell[] levels = [.. category.Kind.Levels.Prepend($"levels of {category.Name}").Select(text => Cells.Text(text))];
            DataCell[] places = [new("their places"), .. category.Kind.Values.Select(index => Cells.Number(index + 1))];
            await book.AddRowAsync(levels, cancellation);
            await book.AddRowAsync(places, cancellation);
        }
        foreach (Step table in tables)
        {
            // MMULT takes no empty cell, so a triangle's zeros are written too.
            var cells = new Cell[1 + table.Width];
            for (int row = 0; row < table.Rows; row++)
            {
                cancellation.ThrowIfCancellationRequested();
                cells[0] = row == 0 ? Cells.Text(table.Name!) : default;
                for (int column = 0; column < table.Width; column++)
                    cells[1 + column] = new(Cells.Number(table.Numbers[row * table.Width + column]));
                await book.AddRowAsync(cells, cancellation);
            }
        }
    }
}
