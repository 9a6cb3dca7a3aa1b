using System.Text.Json;

namespace SkGpu.Cli.Tests;

public sealed class ToleranceTests : IDisposable
{
    private const string Predict = "predict @model.json --grid y=2:5:300,x=0:1:400";

    private readonly Tool tool = new();

    public ToleranceTests()
    {
        tool.WriteRuns("runs.csv", points: 150, replications: 2);
        tool.Run("fit @runs.csv --correlation matern52 --starts 1 -o @model.json");
    }

    public void Dispose() => tool.Dispose();

    [Fact]
    public void Rows_keep_their_order_and_the_tolerance_on_any_threads_and_in_shards()
    {
        Outcome exact = tool.Run(Predict);
        JsonElement report = tool.Run($"{Predict} --tolerance 0.02 --threads 1 -o @one.csv --json").Json.GetProperty("tolerance");
        Assert.InRange(report.GetProperty("interpolated").GetInt64(), 100_000, 120_000);
        Assert.InRange(report.GetProperty("largestError").GetDouble(), 1e-9, 0.02);
        AssertWithin(exact, tool.Read("one.csv"));

        Outcome many = tool.Run($"{Predict} --tolerance 0.02 --threads 3");
        Assert.True(tool.Read("one.csv") == many.Output);
        Assert.Contains("The largest error in", many.Error);

        for (int shard = 0; shard < 2; shard++)
            tool.Run($"{Predict} --tolerance 0.02 --shard {shard}/2 -o @joined.csv");
        tool.Run("merge @joined.csv");
        AssertWithin(exact, tool.Read("joined.csv"));

        tool.Write("points.csv", exact.Output.Replace("mean,mse", "old_mean,old_mse"));
        Outcome listed = tool.Run("predict @model.json @points.csv --tolerance 0.02 --threads 1");
        AssertWithin(exact, listed.Output);
        Assert.True(listed.Output == tool.Run("predict @model.json @points.csv --tolerance 0.02 --threads 3").Output);
    }

    [Fact]
    public void Sensitivity_takes_a_tolerance()
    {
        const string Command = "sensitivity @model.json --samples 65536";
        Outcome fast = tool.Run($"{Command} --tolerance 0.02");
        Assert.Equal(tool.Run(Command).Column("total"), fast.Column("total"), (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Contains("Tolerance 0.02", fast.Error);
    }

    [Fact]
    public void Only_a_long_exact_job_gets_the_hint()
    {
        KrigingModel[] models = [KrigingModel.Load(tool["model.json"])];
        Assert.Contains("--tolerance", new Output.ToleranceUse(null).Hint(models, 100_000_000, withMse: true));
        Assert.Null(new Output.ToleranceUse(0.02).Hint(models, 100_000_000, withMse: true));
        Assert.DoesNotContain("hint", tool.Run("predict @model.json --grid y=2:5:300,x=0:1:400 -o @out.npy").Error);
    }

    [Fact]
    public void A_tolerance_out_of_range_is_refused() => tool.Refuses($"{Predict} --tolerance 2", "tolerance", "0.02");

    [Fact]
    public void The_manuals_code_runs()
    {
        var model = KrigingModel.Load(tool["model.json"]);
        double[] points = [.. Enumerable.Range(0, 20_000).SelectMany(i => (double[])[i / 2e4, 3])];
        double[] mean = new double[20_000], mse = new double[20_000];

        KrigingModel fast = model.WithTolerance(0.02);
        fast.Predict(points, mean, mse);
        double largest = fast.ToleranceReport!.LargestError;

        Assert.InRange(largest, 0, 0.02);
        Assert.Equal(model.Predict(0.5, 3).Mean, mean[10_000], 0.02 * Math.Sqrt(mse[10_000]));
    }

    private static void AssertWithin(Outcome exact, string table)
    {
        Assert.True(exact.Column("x").SequenceEqual(Tool.Column(table, "x")));
        Assert.True(exact.Column("y").SequenceEqual(Tool.Column(table, "y")));
        (double[] mean, double[] mse) = (Tool.Column(table, "mean"), Tool.Column(table, "mse"));
        IEnumerable<double> errors = exact.Column("mean").Zip(exact.Column("mse").Select(Math.Sqrt)).Select((own, i) =>
            Math.Max(Math.Abs(mean[i] - own.First), Math.Abs(Math.Sqrt(mse[i]) - own.Second)) / own.Second);
        Assert.InRange(errors.Max(), 0, 0.02);
    }
}
