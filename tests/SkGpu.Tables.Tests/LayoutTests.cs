using System.Text;

namespace SkGpu.Tables.Tests;

public class LayoutTests : Scratch
{
    [Theory]
    [InlineData("clean.csv")]
    [InlineData("behaviorspace-table.csv")]
    [InlineData("mesa-batch.csv")]
    [InlineData("one-column-per-replication.csv")]
    [InlineData("spreadsheet-de.csv")]
    [InlineData("unicode-text.txt")]
    public void Each_tools_export_gives_the_clean_data(string name)
    {
        RunTableResult result = RunTable.Read(Fixture(name));
        AssertClean(result.Data);
        Assert.Empty(result.Warnings);
        AssertClean(RunTable.Read(Save(Gzip(File.ReadAllBytes(Fixture(name))), "data.gz"), new() { Responses = ["WAIT"] }).Data);
    }

    [Theory]
    [InlineData("x,y\r0.5,1\r2,3.5")]
    [InlineData("\uFEFFx,y\r\n0.5,1\n\n  \n,\n2,3.5\r\n\u001A")]
    [InlineData("x;y\n0,5;1\n2;3,5\n")]
    [InlineData("x\ty\n0,5\t1\n2\t3,5\n")]
    [InlineData("x y\n0,5 1,0\n2,0 3,5\n")]
    [InlineData("x,y\n\"0,5\",1\n2,\"3,5\"\n")]
    [InlineData("sep=;\nx;y\n0.5;1\n2;3.5\n")]
    [InlineData("    x      y\n----- ------\n  0.5      1\n    2 \t  3.5  \n")]
    [InlineData("| x | y |\n|---|---|\n| 0.5 | 1 |\n| 2 | 3.5 |\n")]
    [InlineData("# x y\n5.0e-01 1.0e+00\n2.0e+00 3.5e+00\n")]
    [InlineData("# made on 3 May, \"roughly\n# by hand\nx,y\n0.5,1\n# 7,7\n#8,8\n2,3.5\n")]
    [InlineData("Queue study, 2 factors\nRuns,60\nVersion,1.2\n\nx,y\n0.5,1\n2,3.5\n")]
    [InlineData(",,,\n,x,,y\n,0.5,,1\n,2,,3.5\n")]
    [InlineData("\"\",\"x\",\"y\"\n\"1\",0.5,1\n\"2\",2,3.5\n")]
    [InlineData("\"x\" \"y\"\n\"1\" 0.5 1\n\"2\" 2 3.5\n")]
    [InlineData("    x   y\n1 0.5 1.0\n2 2.0 3.5\n")]
    [InlineData("x,y\n(m),(s)\n0.5,1\n2,3.5\n")]
    [InlineData("Inputs,Outputs\nx,y\n0.5,1\n2,3.5\n")]
    [InlineData("x,y\n0.5,1\n\uFEFFx,y\n2,3.5\n")]
    [InlineData("note,x,y\n\"a,\n\"\"b\"\"\",0.5,1\n5\" pipe, 2 , \"3.5\"\n")]
    [InlineData("run,x,y\n#1,0.5,1\n#2,2,3.5\n")]
    [InlineData("colour,x,y\nred,0.5,1\n#ff0000,2,3.5\n")]
    [InlineData("x,y,\n0.5,1\n2,3.5,,\n")]
    public void Ordinary_ways_of_saving_a_table_agree(string text)
    {
        Observations data = Read(text).Data;
        Assert.Equal(("x", "y", "0.5:1×1 2:3.5×1"), (data.InputNames.Single(), data.ResponseName, Show(data)));
    }

    [Theory]
    [InlineData("utf-16", true, null, "Größe")]
    [InlineData("utf-16", false, null, "Größe")]
    [InlineData("utf-16BE", true, "latin1", "Größe")]
    [InlineData("utf-16BE", false, null, "Größe")]
    [InlineData("utf-32", true, null, "負荷")]
    [InlineData("windows-1252", false, null, "Größe €")]
    [InlineData("windows-1251", false, "cp1251", "нагрузка")]
    [InlineData("shift_jis", false, "Shift_JIS", "負荷")]
    public void Names_survive_their_encoding(string encodingName, bool isMarked, string? named, string input)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(encodingName) ?? Encoding.GetEncoding(encodingName);
        string path = Save(encoding.GetBytes($"{(isMarked ? "\uFEFF" : "")}{input},y\n1,2\n3,4\n"));
        RunTableResult result = RunTable.Read(path, new() { Format = new() { Encoding = named } });
        Assert.Equal((input, "1:2×1 3:4×1"), (result.Data.InputNames[0], Show(result.Data)));
        Assert.Equal(encodingName == "windows-1252", result.Warnings.Any(warning => warning.Contains("--encoding")));
    }

    [Theory]
    [InlineData("", "the file is empty")]
    [InlineData("x,Rep 1,Rep 2\n", "no rows")]
    [InlineData("x,7,9\n1,2,3\n3,4,5\n", "line 2", "--header-line")]
    [InlineData("x,y\n1,2\nabc,4\n5,6\n", "data.csv, line 3, column 'x'", "'abc' is not a number")]
    [InlineData("x,z,y\nabc,1,2\n3,4,5\n5,6,7\n", "line 2, column 'x'")]
    [InlineData("x,y\r\n1,2\r\n\r\n,4\r\n", "line 4, column 'x'", "empty")]
    [InlineData("x,y\n1,2\n3,NaN\n", "line 3, column 'y'", "--where 'y!=NaN'")]
    [InlineData("x,y\n1,2\n#DIV/0!,4\n5,6\n", "line 3, column 'x'")]
    [InlineData("x,y\n1,2\n#####,4\n5,6\n", "line 3, column 'x'")]
    [InlineData("x,y\n1,2\n3,1e200\n", "line 3", "'y'")]
    [InlineData("x,y\n1,2\n3,4,5\n6,7\n", "line 3", "3 cells")]
    [InlineData("x,y\n0,5,2\n0,6,3\n", "line 2", "decimal comma")]
    [InlineData("x,z,y\n1,2,3\n4,5\n6,7,8\n", "line 3", "2 cells")]
    [InlineData("n,x,y\n\"a\nb\",1,2\nc,3,4\nd,5,oops\n", "line 5, column 'y'")]
    [InlineData("n,x,y\na,1,2\n\"b,3,4\nc,5,6\n", "line 3", "quote")]
    [InlineData("n,x,y\na,1,2\n\"b,3,4\n\"c,5,6\nd,7,8\n", "line 3", "quote")]
    [InlineData("x,x,y\n1,2,3\n4,5,6\n", "'x'", "repeated")]
    [InlineData("x\ty\n1\t1,234\n2\t2,345\n", "line 2", "--decimal")]
    [InlineData("x;y\n1;1.234\n2;2.345\n", "line 2", "--decimal")]
    [InlineData("x;y\n0,5;1,25\n0,6;5.149\n", "line 3", "--decimal")]
    [InlineData("a,b\n1,2\n\nx,y\n3,4\n5,6\n", "line 4", "--header-line")]
    [InlineData("[{\"x\": 1, \"y\": 2}]", "JSON")]
    [InlineData("\"[run number]\",\"1\",\"2\"\n\"x\",\"3\",\"4\"\n", "spreadsheet output", "no values")]
    public void A_fault_is_named_with_its_place(string text, params string[] parts) => Refused(() => Read(text), parts);

    [Fact]
    public void Options_settle_what_the_file_leaves_open()
    {
        const string Grouped = "x\ty\n1\t1,234\n2\t2,345\n";
        Assert.Equal("1:1234×1 2:2345×1", Show(Read(Grouped, new() { Format = new() { DecimalMark = '.' } }).Data));
        Assert.Equal("1:1.234×1 2:2.345×1", Show(Read(Grouped, new() { Format = new() { DecimalMark = ',' } }).Data));
        Assert.Equal("3:4×1 5:6×1", Show(Read("a,b\n1,2\n\nx,y\n3,4\n5,6\n", new() { Format = new() { HeaderLine = 4 } }).Data));
        Assert.Equal("3:4×1 5:6×1",
            Show(Read("0:1\n3:4\n5:6\n", new() { Format = new() { HeaderLine = 1, Delimiter = ':' } }).Data));
        Assert.Equal("1:1234×1 2:2345×1", Show(Read(Grouped.Replace(',', ' ')).Data));
        Refused(() => Read(Grouped, new() { Format = new() { Encoding = "klingon" } }), "--encoding");
        Refused(() => Read(Grouped, new() { Format = new() { HeaderLine = 9 } }), "--header-line");
    }

    [Fact]
    public void Names_lose_control_characters_and_keep_their_spaces()
    {
        Assert.Equal("a [31m b", Read("\"a\u001B[31m\n b\u202E\",y\n1,2\n3,4\n").Data.InputNames[0]);
        Assert.Equal("arrival rate", Read("arrival rate   mean wait\n   1   2\n   3   4\n").Data.InputNames[0]);
    }
}
