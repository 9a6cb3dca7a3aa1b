using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using ExcelDataReader;

namespace SkGpu.Tables;

/// <summary>A sheet that has been written out as text.</summary>
/// <param name="Name">The file and the sheet, for messages.</param>
/// <param name="Warning">Set if other sheets might have been meant.</param>
internal sealed record SheetText(string Name, string? Warning);

/// <summary>
/// Turns a sheet of an .xlsx workbook into tab-separated text, a line for each row, so that it is read as text is.
/// </summary>
internal static class Workbook
{
    public const string WayOut = "save the sheet as CSV";

    private const int MostRows = 1 << 20, RowsSearched = 500;

    /// <summary>Not inlined, so that ExcelDataReader is loaded only when a file needs it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static SheetText Export(string name, Stream stream, TableFormat format, Stream text, CancellationToken cancellation)
    {
        try
        {
            WorkbookParts.Check(name, stream);
            stream.Position = 0;

            // ExcelDataReader asks for Windows-1252 even where it does not use it.
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(stream, new() { LeaveOpen = true });
            string? warning = ChooseSheet(name, reader, format.Sheet);
            name = $"{name}, sheet {Wording.Quote(reader.Name)}";
            WriteSheet(name, reader, stream.Length, format.DecimalMark == ',', text, cancellation);
            return new(name, warning);
        }
        catch (Exception error) when (error is not (BadInputException or OperationCanceledException)
            && error.GetType() != typeof(IOException))
        {
            throw new BadInputException($"{name}: the workbook is damaged or cut short. {Wording.Tidy(error.Message)}", error);
        }
    }

    /// <summary>Moves to the sheet asked for, or else to the first visible one that has rows of numbers.</summary>
    private static string? ChooseSheet(string name, IExcelDataReader reader, string? asked)
    {
        if (asked is null && reader.ResultsCount == 1)
            return null;
        List<string> sheets = [], tables = [];
        do
        {
            sheets.Add(reader.Name);
            if (reader.Name.Trim().Equals(asked?.Trim(), StringComparison.OrdinalIgnoreCase))
                return null;
            if (asked is null && reader.VisibleState == "visible" && HasRowsOfNumbers(reader))
                tables.Add(reader.Name);
        }
        while (reader.NextResult());

        int chosen = tables.Count > 0 ? sheets.IndexOf(tables[0]) : 0;
        if (asked is not null
            && (!int.TryParse(asked, CultureInfo.InvariantCulture, out chosen) || --chosen < 0 || chosen >= sheets.Count))
        {
            throw new BadInputException($"{name}: there is no sheet {Wording.Quote(asked)} for --sheet. " +
                $"The sheets are {Wording.List(sheets)}.");
        }
        reader.Reset();
        for (int i = 0; i < chosen; i++)
            reader.NextResult();
        return tables.Count > 1
            ? $"{name}: sheet {Wording.Quote(tables[0])} is read, and not {Wording.List(tables.Skip(1))}. Choose with --sheet."
            : null;
    }

    private static bool HasRowsOfNumbers(IExcelDataReader reader)
    {
        int found = 0, columns = Math.Min(reader.FieldCount, Limits.Columns);
        for (int row = 0; row < RowsSearched && found < 2 && reader.Read(); row++)
            found += Enumerable.Range(0, columns).Any(column => reader.GetValue(column) is double) ? 1 : 0;
        return found == 2;
    }

    private static void WriteSheet(string name, IExcelDataReader reader, long packed, bool hasCommas, Stream text,
        CancellationToken cancellation)
    {
        Limits.CheckColumns(name, reader.FieldCount);
        if (reader.RowCount > MostRows)
            throw new BadInputException($"{name}: it has more than the {Wording.Count(MostRows, "row")} that a sheet can have.");
        Limits.CheckUnpacked(name, packed, (long)reader.RowCount * reader.FieldCount, WayOut);
        var output = new CsvBuffer((byte)'\t');
        long written = 0;
        for (int row = 0; row < MostRows && reader.FieldCount > 0 && reader.Read(); row++)
        {
            for (int column = 0; column < reader.FieldCount; column++)
            {
                output.Text(Encoding.UTF8.GetBytes(CellText(reader.GetValue(column), hasCommas)));
                Limits.CheckUnpacked(name, packed, written + output.Written.Length, WayOut);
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
    }

    /// <summary>Stored numbers take the decimal mark that the user named for the numbers that were typed as text.</summary>
    private static string CellText(object? cell, bool hasCommas) => cell switch
    {
        null => "",
        double number => number.ToString(CultureInfo.InvariantCulture).Replace('.', hasCommas ? ',' : '.'),
        bool truth => truth ? "TRUE" : "FALSE",
        DateTime date => Wording.Date(date),
        _ => Wording.Tidy(Convert.ToString(cell, CultureInfo.InvariantCulture) ?? ""),
    };
}
