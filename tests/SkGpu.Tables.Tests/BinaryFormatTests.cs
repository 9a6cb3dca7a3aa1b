using Parquet;

namespace SkGpu.Tables.Tests;

/// <summary>The fixtures were written by Apache Arrow's C++ library, openpyxl and NumPy.</summary>
public class BinaryFormatTests : Scratch
{
    [Theory]
    [InlineData("clean.parquet")]
    [InlineData("clean.xlsx")]
    [InlineData("book.xlsx")]
    public void Other_programs_files_give_the_clean_data_whatever_their_name(string name)
    {
        AssertClean(RunTable.Read(Fixture(name)).Data);
        AssertClean(RunTable.Read(Save(Gzip(File.ReadAllBytes(Fixture(name))), "data")).Data);
        Assert.Equal(62, Sum(Points(Fixture(name), "servers", "load")).Split('\n').Length);
    }

    [Fact]
    public void A_matrix_from_numpy_has_its_response_last()
    {
        Assert.Equal(Show(RunTable.Read(Fixture("clean.csv")).Data), Show(RunTable.Read(Fixture("clean.npy")).Data));
        Assert.Equal("PAR1", Read("PAR1,y\n1,2\n3,4\n").Data.InputNames[0]);
    }

    [Fact]
    public void A_sheet_is_chosen_by_content_name_or_number()
    {
        RunTableResult Sheet(string sheet, char? mark = null) =>
            RunTable.Read(Fixture("book.xlsx"), new() { Format = new() { Sheet = sheet, DecimalMark = mark } });
        Assert.Matches("'Runs' is read.*'Pilot'.*--sheet", Assert.Single(Sheet(null).Warnings));
        Assert.Empty(Sheet("runs").Warnings);
        Refused(() => Sheet("3"), "sheet 'Pilot', line 3, column 'y'", "'3,5'", "--decimal");
        Assert.Equal("1:2.125×1 2:3.5×1 3:4.5×1", Show(Sheet("Pilot", ',').Data));
        Refused(() => Sheet("4"), "'About', 'Runs', 'Pilot'");
    }

    [Fact]
    public void Parquet_cells_keep_their_values_and_gaps()
    {
        using PointSource source = Points(Fixture("mixed.parquet"), "f");
        Assert.Contains("'list'", Assert.Single(source.Warnings));
        string text = Sum(source, batchRows: 3);
        Assert.StartsWith("d,f,l,i,b,s,t,u,sum\n0,0,9007199254740993,-5,false,\"é,0\",2024-01-02T00:00:00Z,0,0\n", text);
        Assert.Contains("\n,1.5,9007199254740996,-2,false,\"é,3\",2024-01-02T00:00:03Z,3,1.5\n0.4,2,,-1,true,", text);
        Refused(() => Sum(Points(Fixture("mixed.parquet"), "d")), "row 4, column 'd'");

        Sum(Points(Fixture("mixed.parquet"), "f"), At("copy.parquet"));
        string again = Sum(Points(At("copy.parquet"), "f"), result: "again");
        Assert.Equal(text.Split('\n'), again.Split('\n').Select(line => line[..Math.Max(line.LastIndexOf(','), 0)]));
    }

    [Theory]
    [InlineData("run-length-booleans.parquet", "column 'b'")]
    [InlineData("delta-text.parquet", "column 's'")]
    public void Encodings_that_would_be_misread_are_refused(string name, string column) =>
        Refused(() => Sum(Points(Fixture(name), "f")), column, "version 1");

    [Fact]
    public async Task Parquet_results_are_typed_and_streamed_in_row_groups()
    {
        string rows = string.Concat(Enumerable.Range(0, 140_000).Select(i => $"{i},007,{i}.5,\n"));
        Sum(Points(Save(",id,a,note\n" + rows), "a"), At("out.parquet"));
        await using ParquetReader reader = await ParquetReader.CreateAsync(At("out.parquet"));
        Assert.Equal(["column_1", "id", "a", "note", "sum"], reader.Schema.Fields.Select(field => field.Name));
        Assert.Equal([true, false, true, false, true], reader.Schema.DataFields.Select(field => field.ClrType == typeof(double)));
        Assert.Equal([131_072, 8928], reader.RowGroups.Select(group => group.RowCount));
        double[] sums = new double[8928];
        await reader.OpenRowGroupReader(1).ReadAsync<double>(reader.Schema.DataFields[4], sums.AsMemory());
        Assert.Equal(Enumerable.Range(131_072, 8928).Select(i => i + 0.5), sums);

        Refused(() => Sum(Points(Save("n,id,a,note\n" + rows + "x,1,2,\n"), "a"), At("late.parquet")), "line 140002, column 'n'",
            ".csv");
        Sum(Points(Save("a\n"), "a"), At("empty.parquet"));
        Assert.Equal("a,sum,z\n", Sum(Points(At("empty.parquet"), "a"), result: "z"));
    }
}
