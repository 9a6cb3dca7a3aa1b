using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;

namespace SkGpu.Tables;

/// <summary>Checks the size, checksum and nesting of a workbook's parts, which ExcelDataReader takes on trust.</summary>
internal static class WorkbookParts
{
    private const int DeepestNesting = 64;

    public static void Check(string name, Stream stream)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (!zip.Entries.Any(entry => entry.Name.Equals("workbook.xml", StringComparison.OrdinalIgnoreCase)))
        {
            throw new BadInputException($"{name}: this is a zip archive, and not an .xlsx workbook. " +
                "Unpack it, or save it as .xlsx or CSV.");
        }
        Limits.CheckUnpacked(name, stream.Length, zip.Entries.Sum(entry => entry.Length), Workbook.WayOut);
        byte[] piece = new byte[1 << 16];
        foreach (ZipArchiveEntry entry in zip.Entries)
        {
            if (Path.GetExtension(entry.Name).ToLowerInvariant() is ".xml" or ".rels")
                CheckXml(name, entry, piece);
        }
    }

    /// <summary>The last row and the last column in which any sheet has a value.</summary>
    public static (int Rows, int Columns) FilledSize(Stream stream)
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        int rows = 0, columns = 0;
        foreach (ZipArchiveEntry entry in zip.Entries.Where(entry =>
            entry.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)))
        {
            using XmlReader xml = XmlReader.Create(entry.Open(), new() { CloseInput = true });
            if (xml.MoveToContent() != XmlNodeType.Element || xml.LocalName != "worksheet")
                continue;

            // A row or a cell without a reference follows the one before it.
            int row = 0, column = 0;
            while (xml.Read())
            {
                switch (xml.NodeType == XmlNodeType.Element ? xml.LocalName : "")
                {
                    case "row":
                        (row, column) = (int.TryParse(xml.GetAttribute("r"), out int number) ? number : row + 1, 0);
                        break;
                    case "c":
                        column = xml.GetAttribute("r") is { } cell ? ColumnOf(cell) : column + 1;
                        break;
                    case "v" or "is":
                        (rows, columns) = (Math.Max(rows, row), Math.Max(columns, column));
                        break;
                }
            }
        }
        return (rows, columns);
    }

    /// <summary>28 for AB12.</summary>
    private static int ColumnOf(string reference) =>
        reference.TakeWhile(char.IsAsciiLetter).Aggregate(0, (column, letter) => 26 * column + (letter & 0x1F));

    private static void CheckXml(string name, ZipArchiveEntry entry, byte[] piece)
    {
        // The stream ends at the declared size, so a false one shows as a wrong checksum.
        using Stream xml = entry.Open();
        var checksum = new Crc32();
        int depth = 0;
        byte last = 0;
        for (int count = xml.Read(piece); count > 0; count = xml.Read(piece))
        {
            checksum.Append(piece.AsSpan(0, count));
            foreach (byte c in piece.AsSpan(0, count))
            {
                if (last == '<' && c is not ((byte)'?' or (byte)'!'))
                    depth += c == '/' ? -1 : 1;
                else if (last == '/' && c == '>')
                    depth = Math.Max(depth - 1, 0);
                if (depth > DeepestNesting)
                    throw new BadInputException($"{name}: its XML is nested more than {DeepestNesting} deep.");
                last = c;
            }
        }
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException($"The checksum of {entry.FullName} is wrong.");
    }
}
