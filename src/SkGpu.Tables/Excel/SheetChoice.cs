using System.Globalization;
using ExcelDataReader;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Moves to the sheet asked for, or else to the first visible one that has a table of numbers.</summary>
internal static class SheetChoice
{
    private const int RowsSearched = 500, ColumnsSearched = 256;

    public static SheetText Choose(string name, IExcelDataReader reader, string? asked, bool holdsRuns)
    {
        SheetText Current() => new($"{name}, sheet {Quote(reader.Name)}");
        if (asked is null && reader.ResultsCount == 1)
            return Current();
        List<string> sheets = [];
        List<Sheet> tables = [];
        do
        {
            sheets.Add(reader.Name);
            if (reader.Name.Trim().Equals(asked?.Trim(), StringComparison.OrdinalIgnoreCase))
                return Current();
            if (asked is null && reader.VisibleState == "visible" && Inspect(reader) is { Rows: >= 2 } sheet)
                tables.Add(sheet);
        }
        while (reader.NextResult());

        int mostRows = tables.Select(sheet => sheet.Rows).DefaultIfEmpty().Max();
        bool HoldsSettings(Sheet sheet) =>
            sheet.Numbers < 2 || (sheet.IsLabelled && 3 * sheet.Rows <= mostRows && sheet.Rows < 10);
        string[] settings =
            holdsRuns && !tables.All(HoldsSettings) ? [.. tables.Where(HoldsSettings).Select(sheet => sheet.Name)] : [];
        string[] candidates = [.. tables.Select(sheet => sheet.Name).Except(settings)];
        int chosen = candidates.Length > 0 ? sheets.IndexOf(candidates[0]) : 0;
        if (asked is not null
            && (!int.TryParse(asked, CultureInfo.InvariantCulture, out chosen) || --chosen < 0 || chosen >= sheets.Count))
        {
            throw new BadInputException($"{name}: there is no sheet {Quote(asked)} for --sheet. The sheets are {List(sheets)}.");
        }
        reader.Reset();
        for (int i = 0; i < chosen; i++)
            reader.NextResult();

        string Passed(IEnumerable<string> others) => $"{name}: sheet {Quote(reader.Name)} is read, and not {List(others)}";
        SheetText text = Current() with
        {
            OtherSheets =
                asked is null ? $"The other sheets are {List(sheets.Except([reader.Name]))}; choose with --sheet." : null,
        };
        if (settings.Length > 0)
            text.Notes.Add($"{Passed(settings)}, which looks like a list of settings. --sheet names another.");
        if (candidates.Length > 1)
            text.Warnings.Add($"{Passed(candidates.Skip(1))}. Choose with --sheet.");
        return text;
    }

    private static Sheet Inspect(IExcelDataReader reader)
    {
        int rows = 0, mostNumbers = 0, columns = Math.Min(reader.FieldCount, ColumnsSearched);
        HashSet<string> labels = [];
        for (int row = 0; row < RowsSearched && reader.Read(); row++)
        {
            object[] cells = [.. Enumerable.Range(0, columns).Select(reader.GetValue).OfType<object>()];
            int numbers = cells.Count(cell => cell is double or TimeSpan or bool);
            if (!cells.Any(cell => cell is double))
                continue;
            rows++;
            mostNumbers = Math.Max(mostNumbers, numbers);
            if (cells[0] is string label)
                labels.Add(label);
        }
        return new(reader.Name, rows, mostNumbers, labels.Count == rows);
    }

    /// <param name="Name">The sheet's name.</param>
    /// <param name="Rows">Its rows with numbers.</param>
    /// <param name="Numbers">The most numbers in a row.</param>
    /// <param name="IsLabelled">Whether each such row starts with a label of its own.</param>
    private sealed record Sheet(string Name, int Rows, int Numbers, bool IsLabelled);
}
