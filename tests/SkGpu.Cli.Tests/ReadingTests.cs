namespace SkGpu.Cli.Tests;

/// <summary>What the commands tell of a table's reading, and what a model remembers of it.</summary>
public sealed class ReadingTests : IDisposable
{
    private const string Fixed = "--correlation gaussian --theta 3 --tau2 1";

    private readonly Tool tool = new();

    public void Dispose() => tool.Dispose();

    [Fact]
    public void The_choice_of_columns_and_any_doubt_come_before_the_result()
    {
        tool.Write("runs.csv", "seed,x,y\n1,0,1.5\n1,0,1.5\n1,0.5,2.5\n1,1,2\n");
        string[] Lines(params string[] words)
        {
            using var both = new MemoryStream();
            Assert.Equal(0, CommandLine.Run([.. words, .. Fixed.Split(' ')], new Terminal(both, both), default));
            return System.Text.Encoding.UTF8.GetString(both.ToArray()).Split('\n');
        }

        string[] fit = Lines("fit", tool["runs.csv"]);
        Assert.StartsWith("The response is 'y'", fit[0]);
        Assert.StartsWith("warning: Left out 1 row as copies", fit[3]);
        Assert.Single(fit, line => line.Contains("copies"));

        string[] predict = Lines("predict", tool["runs.csv"], "--grid", "x=0.3");
        Assert.StartsWith("note: The response is 'y'", predict[0]);
        Assert.StartsWith("x,mean", predict[4]);
        Assert.Contains("copies", tool.Run($"fit @runs.csv {Fixed} --json").Json.GetProperty("warnings")[0].GetString());
    }

    [SkippableFact]
    public void Each_command_that_a_stop_offers_runs_in_a_shell_whatever_the_names()
    {
        Skip.If(OperatingSystem.IsWindows());
        tool.Write("my runs.csv", "x,\"it's $(touch hit), k\",y\n" + string.Concat(Enumerable.Range(0, 40).Select(i =>
            FormattableString.Invariant($"{i / 5 * 0.5},{i % 5 + 1},{i / 5 + 0.1 * Math.Sin(i * i * i)}\n"))));
        Outcome stop = Tool.Await(tool.Child(Tool.Program, "fit", "my runs.csv", "--json", "--correlation", "gaussian"));
        Assert.Equal(2, stop.Status);
        int Points(string command) => Tool.Await(tool.Child("sh", "-c", $"skgpu() {{ \"$0\" \"$@\"; }}; {command}", Tool.Program))
            .Json.GetProperty("designPoints").GetInt32();
        Assert.Equal([8, 40],
            stop.Error.Split('\n').Where(line => line.StartsWith("    skgpu ", StringComparison.Ordinal)).Select(Points));
        Assert.False(File.Exists(tool["hit"]));
    }

    [Fact]
    public void A_model_remembers_its_reduction_and_its_unit()
    {
        tool.Write("old.csv", "RunId,Step,gap,y\n0,0,100ms,1\n0,1,100ms,2\n1,0,300ms,3\n1,1,300ms,4\n2,0,400ms,1\n2,1,400ms,1\n");
        tool.Write("new.csv", "RunId,Step,gap,y\n0,0,0.2s,10\n0,1,0.2s,20\n");
        tool.Run($"fit @old.csv -o @model.json --reduce sum {Fixed}");
        Assert.Contains("As at the fit: --reduce sum", tool.Run("update @model.json @new.csv -o @both.json").Output);
        Observations data = KrigingModel.Load(tool["both.json"]).Data;
        Assert.Equal(("gap (ms)", 200, 30), (data.InputNames[0], data.Inputs(1)[0], data.Summary(1).Mean));

        tool.Write("points.csv", "gap\n0.3s\n");
        Assert.Equal(tool.Run("predict @model.json --grid gap=300").Column("mean"),
            tool.Run("predict @model.json @points.csv").Column("mean"));
        tool.Refuses("fit @old.csv --reduce median", "last, mean, sum, max, none");
        tool.Refuses("predict @model.json @points.csv --reduce sum", "applies to fitting");
    }

    [Fact]
    public void A_folder_serves_as_runs_and_as_points_and_none_of_its_tables_is_overwritten()
    {
        for (int x = 0; x < 3; x++)
        {
            Directory.CreateDirectory(tool[$"runs/x={x}"]);
            tool.Write($"runs/x={x}/part.csv", $"y\n{x}.25\n{x}.75\n");
        }
        Assert.Equal(6, tool.Run($"fit @runs -o @model.json {Fixed} --json").Json.GetProperty("replications").GetInt32());
        Assert.Equal([0, 0, 1, 1, 2, 2], tool.Run("predict @model.json @runs").Column("x"));
        tool.Refuses($"fit @runs -o @runs/x=1/part.csv {Fixed}", "is an input");
        tool.Refuses("predict @model.json @runs -o @runs/x=1/part.csv", "is an input");
    }
}
