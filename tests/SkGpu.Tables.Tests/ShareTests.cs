using System.Text;

namespace SkGpu.Tables.Tests;

public class ShareTests : Scratch
{
    private const string Ragged = "title\r\na,b\r\n1,2\r\n\r\n# note\n30,40\r500,\"6\"\n7.25,8\r\n\n\n9,10";

    [Theory]
    [InlineData("text")]
    [InlineData("gzip")]
    [InlineData("utf-16")]
    [InlineData("multi-line")]
    [InlineData("npy")]
    [InlineData("grid")]
    [InlineData("rows")]
    [InlineData("mixed.parquet")]
    [InlineData("clean.xlsx")]
    public void Shares_in_order_make_up_the_whole(string kind)
    {
        PointSource Open() => kind switch
        {
            "text" => Points(Save(Ragged), "a", "b"),
            "gzip" => Points(Save(Gzip(Encoding.ASCII.GetBytes(Ragged))), "a", "b"),
            "utf-16" => Points(Save(Encoding.Unicode.GetBytes(Ragged)), "a", "b"),
            "multi-line" => Points(Save("a,n\n1,\"x\n5,y\n\"\n2,z\n3,\"\n\"\n"), "a"),
            "npy" => Points(Save(Npy("<f4", "(3, 2)", [1f, 3, 5, 2, 4, 6], isFortran: true)), "a", "b"),
            "grid" => Grid(["a", "b"], [[1, 2, 3], [4, 5, 6, 7]]),
            "rows" => PointSource.FromRows(["a", "b"], [1, 2, 3, 4, 5, 6]),
            _ => Points(Fixture(kind), kind == "clean.xlsx" ? "load" : "f"),
        };
        string whole = Rows(Sum(Open()));
        using PointSource source = Open();

        // With more shares than bytes, a share of the text starts at every byte.
        foreach (int count in kind == "text" ? [1, 2, 3, 7, 60] : (int[])[1, 2, 7])
        {
            string[] shares = [.. Enumerable.Range(0, count).Select(index =>
                Rows(Sum(source.Share(index, count), batchRows: 2)))];
            Assert.Equal(whole, string.Concat(shares));
            Assert.True(count == 1 || shares.Count(share => share != "") > 1);
        }
    }

    [Fact]
    public void A_share_reads_only_its_part_and_names_true_lines()
    {
        using PointSource source = Points(Save("a\r\n" + string.Concat(Enumerable.Repeat("1\r\n", 300_000)) + "x\r\n"), "a");
        Assert.Equal(100_000, Rows(Sum(source.Share(1, 3))).Count('\n'));
        Refused(() => Sum(source.Share(2, 3)), "line 300002, column 'a'");
    }

    [Fact]
    public void A_share_of_a_grid_counts_from_the_start_of_the_grid()
    {
        using var grid = Grid(["a"], [new double[10]]);
        using PointSource share = grid.Share(2, 3);
        List<(long, int)> batches = [];
        TablePipeline.Run(share, null, Stream.Null, [], batch =>
            batches.Add((batch.First, batch.Count)), 3, null, default, out _);
        Assert.Equal(4, share.Count);
        Assert.Equal([(6, 3), (9, 1)], batches);
    }

    [Fact]
    public void A_cut_through_a_quoted_cell_is_refused()
    {
        string half = string.Concat(Enumerable.Repeat("1,x\n", 1000));
        using PointSource source = Points(Save($"a,n\n{half}2,\"\n3,x\n3,x\n3,x\n\"\n{half}"), "a");
        Refused(() => Sum(source.Share(0, 2)), "line 1002", "quoted cell");
    }

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.tsv.gz")]
    [InlineData("out.npy")]
    [InlineData("out.parquet")]
    public void Output_bytes_do_not_depend_on_batch_size(string name)
    {
        var random = new Random(3);
        string given = Save("a,n\n"
            + string.Concat(Enumerable.Range(0, 140_000).Select(i => $"{random.Next()},{(i % 977 == 0 ? "\"é\"" : "e")}\n")));
        byte[] Written(int batchRows)
        {
            Sum(Points(given, "a"), At(name), batchRows);
            return File.ReadAllBytes(At(name));
        }
        Assert.True(Written(333).AsSpan().SequenceEqual(Written(50_000)));
    }

    private static string Rows(string table) => table[(table.IndexOf('\n') + 1)..];
}
