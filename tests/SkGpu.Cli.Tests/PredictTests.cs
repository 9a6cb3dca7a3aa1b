using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json;

namespace SkGpu.Cli.Tests;

public sealed class PredictTests : IDisposable
{
    private readonly Tool tool = new();
    private readonly KrigingModel model;

    public PredictTests()
    {
        tool.WriteRuns("runs.csv");
        tool.Run("fit @runs.csv -o @model.json");
        model = KrigingModel.Load(tool["model.json"]);
    }

    public void Dispose() => tool.Dispose();

    [Fact]
    public void A_table_is_matched_by_name_and_keeps_its_columns()
    {
        tool.Write("points.csv", "label,y,x\nfirst,3,0.25\nsecond,4.5,0.75\n");
        Outcome result = tool.Run("predict @model.json @points.csv --noise-variance --level 0.9 --gradient");
        Assert.StartsWith("label,y,x,mean,mse,noise_variance,lower,upper,gradient_x,gradient_y\nfirst,3,0.25,", result.Output);
        Prediction second = model.Predict(0.75, 4.5);
        Assert.Equal(second, new(result.Column("mean")[1], result.Column("mse")[1]));
        Assert.Equal(model.Interval(second, 0.9), (result.Column("lower")[1], result.Column("upper")[1]));
        Assert.Equal(4 * Math.Cos(3), result.Column("gradient_x")[1], 0.4);
    }

    [Theory, InlineData("--estimation ml"), InlineData("--link identity")]
    public void With_no_link_an_interval_is_normal(string options)
    {
        Outcome result = tool.Run($"predict @runs.csv --grid x=0.75,y=4.5 --level 0.9 {options}");
        Assert.Equal(result.Column("mean")[0] + 1.6448536269514722 * Math.Sqrt(result.Column("mse")[0]),
            result.Column("upper")[0], 1e-12);
    }

    [Fact]
    public void A_grid_varies_its_last_axis_fastest_in_every_format()
    {
        const string grid = "predict @model.json --grid y=2:5:4,x=0:1:3";
        Outcome table = tool.Run(grid);
        Assert.Equal([0, 0.5, 1, 0], table.Column("x")[..4]);
        Assert.Equal(table.Column("x").Zip(table.Column("y"), (x, y) => model.Predict(x, y).Mean), table.Column("mean"));
        Assert.Equal(table.Column("mean"), tool.Run($"{grid} --mean-only").Column("mean"), (a, b) => Math.Abs(a - b) < 1e-10);

        tool.Run($"{grid} -o @grid.npy");
        byte[] file = File.ReadAllBytes(tool["grid.npy"]);
        Assert.Contains("'shape': (12, 2)", System.Text.Encoding.ASCII.GetString(file));
        Assert.Equal(table.Column("mean").Zip(table.Column("mse")).SelectMany(row => new[] { row.First, row.Second }),
            MemoryMarshal.Cast<byte, double>(file.AsSpan(^(24 * 8)..)).ToArray());
    }

    [Fact]
    public void An_axis_may_be_longer_than_any_array()
    {
        tool.Run("predict @model.json --grid x=0:1:10000000001,y=3 --mean-only -o @out.csv --shard 50000/100000");
        double[] row = [.. File.ReadLines(tool["out.csv.part-50000-of-100000"]).ElementAt(9).Split(',')
            .Select(cell => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture))];
        Assert.InRange(row[0], 0.5, 0.5 + 1e-9);
        Assert.Equal(model.Predict(row[0], 3).Mean, row[2]);
    }

    [Fact]
    public void Runs_in_place_of_a_model_are_fitted_first() =>
        Assert.Equal(tool.Run("predict @model.json --grid x=0:1:9,y=3").Output,
            tool.Run("predict @runs.csv --grid x=0:1:9,y=3").Output);

    [Fact]
    public void Extrapolation_is_warned_of_on_standard_error()
    {
        Assert.Equal("", tool.Run("predict @model.json --grid x=0.5,y=3").Error);
        Assert.StartsWith("warning: ", tool.Run("predict @model.json --grid x=7,y=3").Error);
    }

    [Fact]
    public void Resampling_paths_weights_and_validation_give_the_librarys_numbers()
    {
        double[] mean = new double[1], mse = new double[1];
        model.Resample(new() { Method = ResamplingMethod.Bootstrap, Samples = 9, Seed = 4 }).Predict([0.5, 3], mean, mse);
        Assert.Equal(mse,
            tool.Run("predict @model.json --grid x=0.5,y=3 --uncertainty bootstrap --samples 9 --seed 4").Column("mse"));
        Assert.Equal(model.Sample([0, 3, 1, 3], 2, seed: 3)[1],
            tool.Run("sample @model.json --grid x=0:1:2,y=3 --paths 2 --seed 3").Column("path_2"));
        PredictionWeights weights = model.Weights([0.5, 3])[0];
        Assert.Equal(weights.Values, tool.Run("weights @model.json --grid x=0.5,y=3").Column("weight"));
        Assert.Equal(weights.Spectrum(0).Concat(weights.Spectrum(1)).Select(line => line.Magnitude),
            tool.Run("weights @model.json --grid x=0.5,y=3 --spectrum").Column("magnitude"));
        Assert.Equal(model.LeaveOneOut().Points.Select(point => point.StandardisedResidual),
            tool.Run("validate @model.json -o -").Column("standardised_residual"));

        tool.WriteRuns("test.csv", seed: 9);
        JsonElement json = tool.Run("validate @model.json @test.csv --json").Json;
        Assert.InRange(json.GetProperty("rmse").GetDouble(), 0.05,
            json.GetProperty("baselines").GetProperty("ordinary").GetProperty("rmse").GetDouble());
    }

    [Theory]
    [InlineData("x\n0.5\n", "'y'")]
    [InlineData("x,y\n0.5,3\n0.5,wide\n", "line 3")]
    [InlineData("x,y\n0.5,3\n,3\n", "line 3")]
    public void Bad_points_leave_the_old_result_whole(string text, string phrase)
    {
        tool.Write("points.csv", text);
        tool.Write("out.csv", "old");
        tool.Refuses("predict @model.json @points.csv -o @out.csv", "points.csv", phrase);
        Assert.Equal("old", tool.Read("out.csv"));
        Assert.Equal(4, Directory.GetFiles(tool.Folder).Length);
    }

    [SkippableFact]
    public void An_interrupt_leaves_the_old_result_whole()
    {
        Skip.If(OperatingSystem.IsWindows());
        tool.Write("out.csv", "old");
        using Process child = Process.Start(
            tool.Child(Tool.Program, "predict", "model.json", "--grid", "x=0:1:6000,y=2:5:6000", "-o", "out.csv"));
        Assert.True(SpinWait.SpinUntil(() => Directory.GetFiles(tool.Folder).Length > 3, TimeSpan.FromMinutes(1)));

        // The tool treats SIGINT and SIGTERM alike, and tests that run as a shell's background job cannot receive the first.
        Tool.Await(tool.Child("sh", "-c", $"kill -TERM {child.Id}"));
        child.WaitForExit();
        Assert.Equal(130, child.ExitCode);
        Assert.Equal("old", tool.Read("out.csv"));
        Assert.Equal(3, Directory.GetFiles(tool.Folder).Length);
    }

    [SkippableFact]
    public async Task A_terminal_shows_a_bar_and_control_C_stops_the_job()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && File.Exists("/usr/bin/script"),
            "This test takes its terminal from util-linux's script.");
        ProcessStartInfo start = tool.Child("script", "-qec",
            $"exec env --default-signal=INT '{Tool.Program}' predict model.json --grid x=0:1:6000,y=2:5:6000 -o out.csv.gz",
            "/dev/null");
        (start.RedirectStandardInput, start.Environment["TERM"]) = (true, "xterm");
        using Process child = Process.Start(start);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using CancellationTokenRegistration end = patience.Token.Register(() => child.Kill(entireProcessTree: true));
        string screen = "";

        // On a busy machine, loading the model has a bar first.
        while (!(screen.EndsWith('%') && screen.Contains("Predicting")) && child.StandardOutput.Read() is >= 0 and int next)
            screen += (char)next;
        Assert.Matches("(?s)Predicting.*%", screen);

        child.StandardInput.Write('\x03');
        Assert.Contains("Interrupted", await child.StandardOutput.ReadToEndAsync());
        await child.WaitForExitAsync();
        Assert.Equal(130, child.ExitCode);
        Assert.Equal(2, Directory.GetFiles(tool.Folder).Length);
    }
}
