using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace SkGpu.Cli.Tests.Shards;

public class TableShardTests : ShardedTool
{
    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.tsv")]
    [InlineData("out.npy")]
    [InlineData("out.parquet")]
    [InlineData("out.csv.gz")]
    [InlineData("out.npy.gz")]
    public void Shards_of_a_grid_and_of_a_table_give_the_bytes_of_a_single_run(string output)
    {
        WritePoints("points.csv", 3000);
        string[] commands = [$"{Predict} --level 0.9 --gradient", $"{Predict} --mean-only", "predict @model.json @points.csv"];
        foreach (string command in commands)
        {
            Assert.All(RunShards(command, output, 3), shard => Assert.True(shard.Json.GetProperty("points").GetInt64() > 100));
            MergeEqualsSingleRun(command, output);
        }
    }

    [Theory]
    [InlineData("points.csv.gz", "out.csv")]
    [InlineData("points.parquet", "out.parquet")]
    [InlineData("points.npy", "out.csv")]
    public void Points_of_every_format_are_shared(string points, string output)
    {
        WritePoints("points.csv", 1000);
        using (var gzip = new GZipStream(File.Create(Tool["points.csv.gz"]), CompressionLevel.Fastest))
            gzip.Write(Bytes("points.csv"));
        Tool.Run("predict @model.json @points.csv -o @points.parquet");
        Tool.Run("predict @model.json @points.csv -o @points.npy");
        string command = $"predict @model.json @{points}";
        Assert.All(RunShards(command, output, 4), shard => Assert.Equal(250, shard.Json.GetProperty("points").GetInt64()));
        Assert.Equal(1000, MergeEqualsSingleRun(command, output).Json.GetProperty("rows").GetInt64());
    }

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.npy")]
    [InlineData("out.parquet")]
    public void Shards_may_outnumber_the_points(string output)
    {
        foreach (int rows in (int[])[2, 0])
        {
            WritePoints("points.csv", rows);
            RunShards("predict @model.json @points.csv", output, 5);
            Assert.Equal(rows,
                MergeEqualsSingleRun("predict @model.json @points.csv", output).Json.GetProperty("rows").GetInt64());
        }
    }

    [Theory]
    [InlineData("out.parquet", "--mean-only")]
    [InlineData("out.npy.gz", "--precision mixed")]
    public void Shares_that_end_inside_batches_and_row_groups_leave_no_trace(string output, string options)
    {
        string command = $"predict @model.json --grid x=0:1:601,y=2:5:499 {options}";
        RunShards(command, output, 2);
        MergeEqualsSingleRun(command, output);
    }

    [Fact]
    public void A_shard_does_not_read_the_rows_of_another()
    {
        WritePoints("points.csv", 30_000);
        File.AppendAllText(Tool["points.csv"], "a,oops,3,1,true,\n");
        Tool.Run("predict @model.json @points.csv -o @out.csv --shard 0/2");
        Tool.Refuses("predict @model.json @points.csv -o @out.csv --shard 1/2", "points.csv", "oops");
        Assert.Equal(["out.csv.part-0-of-2"], Files("*out.csv*"));
    }

    [Theory]
    [InlineData("--grid x=0.1:100:11,y=0.01:10:7")]
    [InlineData("@thetas.csv")]
    public void A_merged_sweep_has_the_bytes_and_the_best_row_of_a_single_run(string thetas)
    {
        Tool.Write("thetas.csv",
            "theta_x,theta_y,tau2\n" + string.Concat(Enumerable.Range(1, 40).Select(i => $"{i}e-1,{41 - i}e-2,2\n")));
        string command = $"sweep @runs.csv {thetas}";
        RunShards(command, "sweep.csv", 3);
        var best = MergeEqualsSingleRun(command, "sweep.csv").Json.GetProperty("best");
        double[] values = Tool.Column(Tool.Read("sweep.csv"), "loglik");
        Assert.Equal(values.Max(), best.GetProperty("loglik").GetDouble());
        Assert.Equal(Tool.Column(Tool.Read("sweep.csv"), "theta_y")[Array.IndexOf(values, values.Max())],
            best.GetProperty("theta_y").GetDouble());
    }

    [Fact]
    public void The_merge_repeats_the_warnings_of_the_shards()
    {
        RunShards("predict @model.json --grid x=0.5:3.5:4,y=3", "out.csv", 2);
        string warnings = Tool.Run("merge @out.csv").Error;
        Assert.Contains("From shard 0: Extrapolation at 1 of 2", warnings);
        Assert.Contains("From shard 1: Extrapolation at 2 of 2", warnings);
    }

    [Fact]
    public void The_merge_warns_of_parts_from_different_kinds_of_device()
    {
        const string Command = "predict @model.json --grid x=0.4:0.6:4,y=3 --mean-only";
        RunShards($"{Command} --device cpu", "out.csv", 2);
        Assert.Empty(Tool.Run("merge @out.csv").Error);
        File.Delete(Tool["out.csv.part-1-of-2"]);
        Tool.Run($"{Command} -o @out.csv --shard 1/2 --device ilgpu-cpu");
        Assert.Contains("several kinds of device (cpu, ilgpu-cpu)", Tool.Run("merge @out.csv").Error);
    }

    [Fact]
    public void Shards_that_fit_the_runs_themselves_agree()
    {
        const string Command = "predict @runs.csv --grid x=0:1:7,y=2:5:5 --uncertainty bootstrap --samples 5";
        RunShards(Command, "out.csv", 2);
        MergeEqualsSingleRun(Command, "out.csv");
    }

    /// <summary>With text, whole numbers, truth values and gaps beside the inputs, which the result must carry along.</summary>
    private void WritePoints(string name, int rows)
    {
        var random = new Random(3);
        var text = new StringBuilder("label,x,y,id,flag,extra\n");
        string[] labels = ["plain", "\"a, b\"", "NA", "", "Zürich", "007"], extras = ["1.5", "", "NaN", "-0", "inf"];
        for (int row = 0; row < rows; row++)
        {
            text.Append(CultureInfo.InvariantCulture,
                $"{labels[row % 6]},{random.NextDouble():R},{2 + 3 * random.NextDouble():R},");
            text.Append(CultureInfo.InvariantCulture,
                $"{9_007_199_254_740_993L + row},{(row % 3 == 0 ? "true" : "false")},{extras[row % 5]}\n");
        }
        Tool.Write(name, text.ToString());
    }
}
