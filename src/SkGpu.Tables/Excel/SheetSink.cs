using System.Runtime.CompilerServices;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace SkGpu.Tables;

/// <summary>Writes a workbook of one sheet, row by row. Text is stored as text, so that no cell is a formula.</summary>
internal sealed class SheetSink : ResultSink
{
    private const int LongestText = 32_767, LeastWidth = 12, MostWidth = 40;

    private readonly BufferedStream stream;
    private readonly ColumnType[] givenTypes;
    private readonly DataCell[] cells;
    private readonly Spreadsheet sheet;
    private long rows;

    private SheetSink(Stream output, string[] names, ColumnType[] givenTypes)
    {
        stream = new(output, 1 << 16);
        this.givenTypes = givenTypes;
        cells = new DataCell[names.Length];
        sheet = Task.Run(() => Start(stream, names)).GetAwaiter().GetResult();
    }

    /// <summary>Not inlined, so that SpreadCheetah is loaded only when a file needs it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ResultSink Create(Stream output, string[] names, ColumnType[] givenTypes) =>
        new SheetSink(output, names, givenTypes);

    public override void Write(RowBatch batch)
    {
        Limits.CheckSheet(rows += batch.Count, cells.Length);
        Task.Run(async () =>
        {
            for (int row = 0; row < batch.Count; row++)
            {
                Fill(batch, row);
                await sheet.AddRowAsync(cells).ConfigureAwait(false);
            }
        }).GetAwaiter().GetResult();
    }

    public override void Finish() => Task.Run(async () =>
    {
        await sheet.FinishAsync().ConfigureAwait(false);
        await sheet.DisposeAsync().ConfigureAwait(false);
        await stream.FlushAsync().ConfigureAwait(false);
    }).GetAwaiter().GetResult();

    private static async Task<Spreadsheet> Start(Stream output, string[] names)
    {
        Spreadsheet sheet = await Spreadsheet.CreateNewAsync(output, new() { DocumentProperties = null }).ConfigureAwait(false);
        var layout = new WorksheetOptions { FrozenRows = 1 };
        for (int column = 0; column < names.Length; column++)
            layout.Column(column + 1).Width = Math.Clamp(names[column].Length + 2, LeastWidth, MostWidth);
        await sheet.StartWorksheetAsync("Results", layout).ConfigureAwait(false);
        StyleId bold = sheet.AddStyle(new Style { Font = { Bold = true } });
        await sheet.AddHeaderRowAsync(Array.ConvertAll(names, Escape), bold).ConfigureAwait(false);
        return sheet;
    }

    /// <summary>A workbook reads _x0041_ as a character's code.</summary>
    private static string Escape(string text) => text.Contains("_x", StringComparison.Ordinal)
        ? System.Text.RegularExpressions.Regex.Replace(text, "_(?=x[0-9A-Fa-f]{4}_)", "_x005F_")
        : text;

    /// <summary>A sheet has no NaN and no infinity. Their names read back as them, and do not pass for 0 in a formula.</summary>
    private static DataCell Number(double value) => double.IsFinite(value) ? new(value) : new(Wording.Number(value));

    private static DataCell Given(RowBlock block, int row, int column, ColumnType type)
    {
        double value = 0;
        CellKind kind = type == ColumnType.Text ? CellKind.Text : block.Read(row, column, out value);
        if (kind == CellKind.Boolean || (kind == CellKind.Number && type == ColumnType.Boolean))
            return new(value != 0);

        // A spreadsheet keeps 15 digits, and a seed needs all of its own.
        if (kind == CellKind.Number && !(type == ColumnType.Integer && Math.Abs(value) >= Cell.LargestExact))
            return new(value);
        string text = block.Text(row, column);
        return text.Length > LongestText
            ? throw block.Fault(row, column,
                $"a sheet's cell holds at most {Wording.Count(LongestText, "character")}. Write .csv.")
            : new(text == "" ? null : Escape(text));
    }

    private void Fill(RowBatch batch, int row)
    {
        for (int column = 0; column < cells.Length; column++)
        {
            cells[column] = column < givenTypes.Length
                ? Given(batch.Given, row, column, givenTypes[column])
                : Number(batch.Result(column - givenTypes.Length)[row]);
        }
    }
}
