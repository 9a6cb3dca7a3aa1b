using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace SkGpu.Exports.Tests;

/// <summary>A workbook's first sheet, to read, or to fill down as a user would.</summary>
public sealed class Sheet
{
    private const string Part = "xl/worksheets/sheet1.xml";

    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    private readonly string path;
    private readonly XDocument document;
    private readonly string[] sharedStrings;

    public Sheet(string path)
    {
        this.path = path;
        using ZipArchive archive = ZipFile.OpenRead(path);
        document = Read(archive.GetEntry(Part));
        sharedStrings = archive.GetEntry("xl/sharedStrings.xml") is { } strings
            ? [.. Read(strings).Root.Elements().Select(text => text.Value)]
            : [];
        Header = [.. Rows[0].Elements().Select(Text)];
    }

    public string[] Header { get; }

    public string[] Formulas => [.. document.Descendants(Main + "f").Select(formula => formula.Value)];

    public string[] ListedRanges =>
        [.. document.Descendants(Main + "dataValidation").Select(list => list.Attribute("sqref").Value)];

    public bool HidesColumns => document.Descendants(Main + "col").Any(column => (bool?)column.Attribute("hidden") == true);

    private XElement[] Rows => [.. document.Descendants(Main + "row")];

    /// <summary>The value that is stored. Row 0 is the example.</summary>
    public string Text(int row, string name)
    {
        string address = $"{SpreadCheetah.SpreadsheetUtility.GetColumnName(Array.IndexOf(Header, name) + 1)}{row + 2}";
        return Text(Rows[row + 1].Elements().Single(cell => cell.Attribute("r").Value == address));
    }

    public double Number(int row, string name) => double.Parse(Text(row, name), CultureInfo.InvariantCulture);

    /// <summary>
    /// Adds rows that share the example's formulas, which the spreadsheet itself then moves down. No formula keeps a value,
    /// so all must be calculated. The last row gets the first <paramref name="lastRowsColumns"/> columns only.
    /// </summary>
    public void FillDown(object[][] points, int lastRowsColumns)
    {
        XElement example = Rows[1];
        XElement[] computed = [.. example.Elements().Where(cell => cell.Element(Main + "f") is not null)];
        int inputs = points[0].Length;
        static string Address(int column, int row) => $"{SpreadCheetah.SpreadsheetUtility.GetColumnName(column + 1)}{row + 2}";
        foreach ((int index, XElement cell) in computed.Index())
        {
            cell.Element(Main + "v")?.Remove();
            cell.Attribute("t")?.Remove();
            string range = $"{Address(inputs + index, 0)}:{Address(inputs + index, points.Length)}";
            cell.Element(Main + "f").Add(
                new XAttribute("t", "shared"), new XAttribute("ref", range), new XAttribute("si", index));
        }
        for (int row = 1; row <= points.Length; row++)
        {
            IEnumerable<object[]> contents = points[row - 1].Select(Typed).Concat(computed.Select((_, index) =>
                new object[] { new XElement(Main + "f", new XAttribute("t", "shared"), new XAttribute("si", index)) }));
            example.Parent.Add(new XElement(Main + "row", new XAttribute("r", row + 2), contents
                .Take(row == points.Length ? lastRowsColumns : int.MaxValue)
                .Select((content, column) => new XElement(Main + "c", new XAttribute("r", Address(column, row)), content))));
        }

        using ZipArchive archive = ZipFile.Open(path, ZipArchiveMode.Update);
        archive.GetEntry(Part).Delete();
        using Stream stream = archive.CreateEntry(Part).Open();
        document.Save(stream, SaveOptions.DisableFormatting);
    }

    private static object[] Typed(object value) => value switch
    {
        string text => [new XAttribute("t", "inlineStr"),
            new XElement(Main + "is", new XElement(Main + "t", text.Replace("_x", "_x005F_x")))],
        bool flag => [new XAttribute("t", "b"), new XElement(Main + "v", flag ? 1 : 0)],
        double number => [new XElement(Main + "v", XmlConvert.ToString(number))],
        _ => [],
    };

    private static XDocument Read(ZipArchiveEntry entry)
    {
        using Stream stream = entry.Open();
        return XDocument.Load(stream);
    }

    private string Text(XElement cell) => cell.Attribute("t")?.Value == "s"
        ? sharedStrings[(int)cell.Element(Main + "v")]
        : (cell.Element(Main + "v") ?? cell.Element(Main + "is"))?.Value ?? "";
}
