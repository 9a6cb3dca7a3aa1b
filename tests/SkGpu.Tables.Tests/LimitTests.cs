using System.IO.Compression;
using System.Text;

namespace SkGpu.Tables.Tests;

public class LimitTests : Scratch
{
    private const string Sheet = "xl/worksheets/sheet1.xml";

    [Fact]
    public void Huge_lines_and_too_many_columns_are_refused()
    {
        string huge = new('7', 3 << 20);
        Refused(() => Read(huge), "line 1", "1 MiB");
        Refused(() => Read($"x,y\n1,2\n3,{huge}\n"), "line 3", "1 MiB");
        Refused(() => Read($"x,y\n1,2\n3,\"{huge}"), "line 3", "quote");
        string Row(string cell) => string.Join(',', Enumerable.Range(0, 20_001).Select(i => cell + i)) + "\n";
        Refused(() => Read(Row("x") + Row("")), "the limit is 20000");
    }

    [Fact]
    public void A_gzip_bomb_or_a_cut_file_is_refused_and_joined_files_are_read()
    {
        byte[] table = Gzip("x,y\n1,2\n3,4\n"u8.ToArray()),
            blank = Gzip(Encoding.ASCII.GetBytes(new string(' ', 999_999) + "\n"));
        Refused(() => RunTable.Read(Save([.. table, .. Enumerable.Repeat(blank, 1000).SelectMany(bytes => bytes)])), "bomb");
        Assert.Equal("1:2×2 3:4×2", Show(RunTable.Read(Save([.. table, .. table])).Data));
        byte[] clean = Gzip(File.ReadAllBytes(Fixture("clean.csv")));
        for (int length = 2; length < clean.Length; length++)
            Refused(() => RunTable.Read(Save(clean[..length])), "cut short");
    }

    [Theory]
    [InlineData("<f8", "(9000000000000000000, 2)", "promises")]
    [InlineData("<f8", "(1, 2)", "promises")]
    [InlineData("<f8", "(1, 2000000000)", "limit")]
    [InlineData("<f8", "(-2, 2)", "damaged")]
    [InlineData("<f8", "(1, 2, 2)", "3 dimensions")]
    [InlineData("|O", "(2, 2)", "float64")]
    public void A_false_npy_header_is_refused(string type, string shape, string cause)
    {
        byte[] file = Npy(type, shape, [1.0, 2, 3, 4]);
        Refused(() => RunTable.Read(Save(file)), cause);
        Refused(() => RunTable.Read(Save(Gzip(file))), cause);
    }

    [Fact]
    public void Deep_nesting_and_false_sizes_in_parquet_are_refused()
    {
        string Parquet(byte[] footer, int? length = null) =>
            Save([.. "PAR1"u8, 0x15, .. footer, .. BitConverter.GetBytes(length ?? footer.Length), .. "PAR1"u8]);
        Refused(() => RunTable.Read(Parquet([.. Enumerable.Repeat((byte)0xFC, 500_000)])), "nested");
        Refused(() => RunTable.Read(Parquet([0x29, 0xFC, 0xFF, 0xFF, 0xFF, 0xFF, 0x07, 0])), "impossible");
        Refused(() => RunTable.Read(Parquet([0], int.MaxValue)), "footer");

        // A schema of 100 groups, each named "a" and holding the next.
        byte[] group = [0x48, 1, (byte)'a', 0x15, 2, 0];
        Refused(() => RunTable.Read(Parquet([0x29, 0xFC, 100, .. Enumerable.Repeat(group, 100).SelectMany(bytes => bytes), 0])),
            "nested");
    }

    [Fact]
    public void Bombs_deep_nesting_and_false_sizes_in_workbooks_are_refused()
    {
        string With(string rows) => Save(Rezip(xml => xml.Replace("</sheetData>", rows + "</sheetData>")));
        Refused(() => RunTable.Read(With(new string(' ', 40 << 20))), "bomb");
        Refused(() => RunTable.Read(With(string.Concat(Enumerable.Repeat("<a>", 100_000)))), "nested");
        Refused(() => RunTable.Read(With("<row r=\"2000000000\"><c r=\"A2000000000\"><v>1</v></c></row>")), "rows");
        Refused(() => RunTable.Read(With("<row r=\"1000000\"><c r=\"XFD1000000\"><v>1</v></c></row>")), "bomb");

        byte[] stored = Rezip(xml => xml, CompressionLevel.NoCompression);
        AssertClean(RunTable.Read(Save(stored)).Data);
        stored[stored.AsSpan().IndexOf("5.0006"u8)]++;
        Refused(() => RunTable.Read(Save(stored)), "checksum");
    }

    private static byte[] Rezip(Func<string, string> change, CompressionLevel level = CompressionLevel.Optimal)
    {
        var bytes = new MemoryStream();
        using (ZipArchive from = ZipFile.OpenRead(Fixture("clean.xlsx")), to = new(bytes, ZipArchiveMode.Create))
        {
            foreach (ZipArchiveEntry entry in from.Entries)
            {
                using var reader = new StreamReader(entry.Open());
                using var writer = new StreamWriter(to.CreateEntry(entry.FullName, level).Open());
                writer.Write(entry.FullName == Sheet ? change(reader.ReadToEnd()) : reader.ReadToEnd());
            }
        }
        return bytes.ToArray();
    }
}
