using System.IO.Compression;
using System.IO.Pipes;
using System.Text;

namespace SkGpu.Tables.Tests;

public class PipelineTests : Scratch
{
    [Fact]
    public void Batches_that_overlap_are_written_in_order()
    {
        using var grid = Grid(["a"], [[0, 1, 2, 3, 4]]);
        using var stdout = new MemoryStream();
        using var overtaken = new ManualResetEventSlim();
        TablePipeline.Run(grid, null, stdout, ["r"], batch =>
        {
            // The second batch ends only once the fourth has started, which takes two threads.
            Assert.True(batch.First != 1 || overtaken.Wait(TimeSpan.FromSeconds(30)));
            if (batch.First == 3)
                overtaken.Set();
            batch.Result(0)[0] = 10 * batch.Points[0];
        }, 1, null, default, out _, mayOverlap: () => true);
        Assert.Equal("a,r\n0,0\n1,10\n2,20\n3,30\n4,40\n", System.Text.Encoding.UTF8.GetString(stdout.ToArray()));
    }

    [Theory]
    [InlineData("id,B,a\n007,1.50,2\n", "id,B,a,sum\n007,1.50,2,3.5\n")]
    [InlineData("a;b;note\n1,5;1.002,25;\"x, \"\"y\"\"\"\n", "a,b,note,sum\n1.5,1002.25,\"x, \"\"y\"\"\",1003.75\n")]
    [InlineData("a, b,\r\n1, \"2\",\r\n", "a,b,sum\n1,2,3\n")]
    [InlineData("a,b,Sum,given_sum\n1,2,x,y\n", "a,b,given_given_Sum,given_sum,sum\n1,2,x,y,3\n")]
    [InlineData("a,b,=cmd()\n1,2,Größe\n", "a,b,'=cmd(),sum\n1,2,Größe,3\n")]
    [InlineData("a,b\n", "a,b,sum\n")]
    public void Given_columns_pass_through(string given, string expected) =>
        Assert.Equal(expected, Sum(Points(Save(given), "a", "b")));

    [Fact]
    public void A_guarded_name_reads_back_and_legacy_text_becomes_utf8()
    {
        Sum(PointSource.FromRows(["-x"], [1, 2]), At("out.csv"));
        Assert.Equal("'-x,sum,z\n1,1,1\n2,2,2\n", Sum(Points(At("out.csv"), "-x"), result: "z"));
        Assert.Equal("a,n,sum\n1,é,1\n", Sum(Points(Save(Encoding.Latin1.GetBytes("a,n\n1,é\n")), "a")));
    }

    [Fact]
    public void Optional_columns_are_used_where_present()
    {
        using var table = PointSource.Open(Save("tau2,a\n1,2\n"), ["a"], ["other", "tau2"], new());
        using var matrix = PointSource.Open(Save(Npy("<f8", "(1, 2)", [1.0, 2]), "a.npy"), ["a"], ["tau2"], new());
        Assert.Equal(["a", "tau2"], table.Columns);
        Assert.Equal(["a", "tau2"], matrix.Columns);
        Refused(() => Points(At("data.csv"), "b"), "no column 'b'", "'tau2', 'a'");
        Refused(() => Points(At("data.csv"), "a", "A"), "no column 'A'");
        Refused(() => Points(At("a.npy"), "a", "b", "c"), "2 columns", "'c'");
    }

    [Fact]
    public void A_grid_varies_its_last_axis_fastest_and_counts_in_64_bits()
    {
        Assert.Equal("a,b,sum\n1,0.5,1.5\n1,10,11\n1,20,21\n2,0.5,2.5\n2,10,12\n2,20,22\n",
            Sum(Grid(["a", "b"], [[1, 2], [0.5, 10, 20]]), batchRows: 4));
        double[] axis = [.. Enumerable.Range(0, 100_000).Select(i => (double)i)];
        using var huge = Grid(["a", "b"], [axis, axis]);
        Assert.Equal(10_000_000_000, huge.Count);
        Assert.EndsWith("\n99999,99999,199998\n", Sum(huge.Share(int.MaxValue - 1, int.MaxValue)));
        Refused(() => Grid(["a", "b", "c", "d"], [axis, axis, axis, axis]), "more than");
    }

    [Fact]
    public void Npy_is_read_in_either_order_and_any_precision()
    {
        const string Expected = "a,b,sum\n1,2,3\n3,4,7\n5,6,11\n";
        byte[][] files =
        [
            Npy("<f8", "(3, 2)", [1.0, 2, 3, 4, 5, 6]),
            Npy("<f4", "(3, 2)", [1f, 3, 5, 2, 4, 6], isFortran: true),
            Npy("<f8", "(3, 2)", [1.0, 3, 5, 2, 4, 6], isFortran: true),
            Npy("<i8", "(3, 2)", [1L, 2, 3, 4, 5, 6]),
            Npy<short>(">i2", "(3, 2)", [0x100, 0x200, 0x300, 0x400, 0x500, 0x600]),
        ];
        foreach (byte[] file in files.Concat(files.Select(Gzip)))
            Assert.Equal(Expected, Sum(Points(Save(file, "a.npy"), "a", "b"), batchRows: 2));
        Assert.Equal("1:2×1 3:4×1 5:6×1", Show(RunTable.Read(At("a.npy")).Data));
        Assert.Equal("a,b,sum\n1,2,3\n", Sum(Points(Save(Npy("<f8", "(2,)", [1.0, 2]), "a.npy"), "a", "b")));
        Assert.Equal("a,sum\n1,1\n2,2\n", Sum(Points(At("a.npy"), "a")));
        Refused(() => Sum(Points(Save(Npy("<f8", "(2,)", [1, double.NaN]), "a.npy"), "a")), "row 2, column 'a'");
    }

    [Fact]
    public void Npy_results_hold_the_result_columns_alone()
    {
        byte[] expected = Npy("<f8", "(2, 1)", [3.0, 7]);
        Sum(Points(Save("a,b\n1,2\n3,4\n"), "a", "b"), At("out.npy"));
        Assert.Equal(expected, File.ReadAllBytes(At("out.npy")));
        Sum(Points(At("data.csv"), "a", "b"), At("out.npy.gz"));
        using var unpacked = new BinaryReader(new GZipStream(File.OpenRead(At("out.npy.gz")), CompressionMode.Decompress));
        Assert.Equal(expected, unpacked.ReadBytes(1000));
    }

    [Fact]
    public void Small_tables_are_written_in_any_format()
    {
        Array[] columns = [new[] { "=a", "b,c" }, new[] { 1, 0.25 }, new[] { double.NaN, 4 }];
        var stdout = new MemoryStream();
        TableWriter.Write(null, stdout, ["input", "first", "total"], columns);
        Assert.Equal("input,first,total\n'=a,1,NaN\n\"b,c\",0.25,4\n", Encoding.UTF8.GetString(stdout.ToArray()));
        TableWriter.Write(At("t.TSV"), stdout, ["input", "first", "total"], columns);
        Assert.Equal("input\tfirst\ttotal\n'=a\t1\tNaN\nb,c\t0.25\t4\n", File.ReadAllText(At("t.TSV")));
        TableWriter.Write(At("t.npy"), stdout, ["input", "first", "total"], columns);
        Assert.Equal(Npy("<f8", "(2, 2)", [1, double.NaN, 0.25, 4]), File.ReadAllBytes(At("t.npy")));
        Assert.Contains(".parquet", Assert.Throws<BadInputException>(() => TableWriter.CheckPath("out.xls")).Message);
    }

    [Fact]
    public void A_failure_or_a_cancellation_leaves_the_old_file_and_nothing_else()
    {
        string old = Save("old", "out.csv"), given = Save("a\n" + string.Concat(Enumerable.Repeat("1\n", 9000)) + "x\n"
            + string.Concat(Enumerable.Repeat("y\n", 5000)));
        Refused(() => Sum(Points(given, "a"), old), "line 9002");
        Refused(() => Sum(Points(given, "a"), old, batchRows: 20_000), "line 9002");
        Refused(() => Sum(Points(given, "a"), given), "is an input");

        using var cancellation = new CancellationTokenSource();
        using PointSource grid = EndlessGrid();
        Assert.ThrowsAny<OperationCanceledException>(() =>
            TablePipeline.Run(grid, old, Stream.Null, ["r"], _ => cancellation.Cancel(), 10, null, cancellation.Token, out _));
        Assert.Throws<ArithmeticException>(() =>
            TablePipeline.Run(grid, old, Stream.Null, ["r"], _ => throw new ArithmeticException(), 10, null, default, out _));
        Assert.Equal("old", File.ReadAllText(old));
        Assert.Equal(2, Directory.GetFiles(Folder).Length);
    }

    [Fact]
    public void A_closed_pipe_ends_the_run()
    {
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out);
        using var stdout = new FileStream(new(pipe.SafePipeHandle.DangerousGetHandle(), ownsHandle: false), FileAccess.Write, 0);
        pipe.DisposeLocalCopyOfClientHandle();
        using PointSource grid = EndlessGrid();
        Assert.Equal(0, TablePipeline.Run(grid, null, stdout, ["r"], batch =>
            batch.Result(0).Clear(), 100, null, default, out _));
    }

    private static PointSource EndlessGrid() =>
        Grid(["a", "b", "c", "d"], [.. Enumerable.Repeat(new double[10_000], 4)]);
}
