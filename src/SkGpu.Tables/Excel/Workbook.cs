using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using ExcelDataReader;

namespace SkGpu.Tables;

/// <summary>A sheet that has been written out as text.</summary>
/// <param name="Name">The file and the sheet, for messages.</param>
internal sealed record SheetText(string Name)
{
    public List<string> Notes { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>What to add to an error, where another sheet might have been meant.</summary>
    public string? OtherSheets { get; init; }
}

/// <summary>
/// Turns a sheet of an .xlsx workbook into tab-separated text, a line for each row, so that it is read as text is.
/// </summary>
internal static class Workbook
{
    public const string WayOut = "save the sheet as CSV";

    private const int MostRows = Limits.SheetRows, MostCellsUnsearched = 1 << 21;

    /// <summary>Not inlined, so that ExcelDataReader is loaded only when a file needs it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static SheetText Export(
        string name, Stream stream, TableFormat format, bool holdsRuns, Stream text, CancellationToken cancellation)
    {
        try
        {
            WorkbookParts.Check(name, stream);
            stream.Position = 0;

            // ExcelDataReader asks for Windows-1252 even where it does not use it.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(stream, new() { LeaveOpen = true });
            SheetText sheet = SheetChoice.Choose(name, reader, format.Sheet, holdsRuns);
            name = sheet.Name;
            (int, int) size = Size(name, reader, stream);
            WriteSheet(sheet, reader, size, stream.Length, format.DecimalMark == ',', text, cancellation);
            return sheet;
        }
        catch (Exception error) when (error is not (BadInputException or OperationCanceledException)
            && error.GetType() != typeof(IOException))
        {
            throw new BadInputException($"{name}: the workbook is damaged or cut short. {Wording.Tidy(error.Message)}", error);
        }
    }

    private static void WriteSheet(SheetText sheet, IExcelDataReader reader, (int Rows, int Columns) size, long packed,
        bool hasCommas, Stream text, CancellationToken cancellation)
    {
        Limits.CheckUnpacked(sheet.Name, packed, (long)size.Rows * size.Columns, WayOut);
        var output = new CsvBuffer((byte)'\t');
        var merged = new MergedCells(reader.MergeCells, size.Columns);
        object?[] cells = new object?[size.Columns];
        long written = 0, hidden = 0;
        for (int row = 0; row < size.Rows && size.Columns > 0 && reader.Read(); row++)
        {
            for (int column = 0; column < cells.Length; column++)
                cells[column] = reader.GetValue(column);
            merged.Fill(row, cells);
            hidden += reader.RowHeight == 0 && cells.Any(cell => cell is double) ? 1 : 0;
            foreach (object? cell in cells)
            {
                output.Text(Encoding.UTF8.GetBytes(CellText(cell, hasCommas)));
                Limits.CheckUnpacked(sheet.Name, packed, written + output.Written.Length, WayOut);
            }
            output.EndRow();
            if (output.Written.Length < 1 << 16)
                continue;
            cancellation.ThrowIfCancellationRequested();
            text.Write(output.Written);
            written += output.Written.Length;
            output.Clear();
        }
        text.Write(output.Written);
        if (hidden > 0)
        {
            sheet.Notes.Add($"{sheet.Name}: it has {Wording.Count(hidden, "hidden row")}, read like the others. " +
                "To leave rows out, give --where.");
        }
    }

    /// <summary>A format on an empty cell stretches a sheet, so a large one is searched for its last value.</summary>
    private static (int Rows, int Columns) Size(string name, IExcelDataReader reader, Stream stream)
    {
        Limits.CheckColumns(name, reader.FieldCount);
        if (reader.RowCount > MostRows)
            throw new BadInputException($"{name}: it has more than the {Wording.Count(MostRows, "row")} that a sheet can have.");
        if ((long)reader.RowCount * reader.FieldCount <= MostCellsUnsearched)
            return (reader.RowCount, reader.FieldCount);
        (int rows, int columns) = WorkbookParts.FilledSize(stream);
        return (Math.Min(reader.RowCount, rows), Math.Min(reader.FieldCount, columns));
    }

    /// <summary>Stored numbers take the decimal mark that the user named for the numbers that were typed as text.</summary>
    private static string CellText(object? cell, bool hasCommas) => cell switch
    {
        null => "",
        double number => Wording.Number(number).Replace('.', hasCommas ? ',' : '.'),
        bool truth => truth ? "TRUE" : "FALSE",
        TimeSpan span => $"{Wording.Number(Math.Round(span.TotalSeconds, 6))} s",

        // A time without a date falls on the day before Excel's calendar starts.
        DateTime { Year: < 1900 } time => time.ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
        DateTime date => Wording.Date(date),
        _ => Wording.Tidy(Convert.ToString(cell, CultureInfo.InvariantCulture) ?? ""),
    };
}
