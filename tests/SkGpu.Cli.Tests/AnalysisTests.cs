using System.Text.Json;

namespace SkGpu.Cli.Tests;

public sealed class AnalysisTests : IDisposable
{
    private readonly Tool tool = new();

    public AnalysisTests()
    {
        tool.WriteRuns("runs.csv", points: 50);
        tool.Run("fit @runs.csv -o @model.json");
    }

    [Fact]
    public void The_optimum_is_a_table_that_predict_agrees_with()
    {
        Outcome best = tool.Run("optimize @model.json --maximize --bounds Y=2.5:4");
        Assert.Equal(Math.PI / 8, best.Column("x")[0], 0.03);
        Assert.Equal(4, best.Column("y")[0]);
        Assert.Contains("The highest predicted cost", best.Error);
        Outcome there =
            tool.Run(FormattableString.Invariant($"predict @model.json --grid x={best.Column("x")[0]:R},y=4 --level 0.95"));
        Assert.All(["mean", "mse", "lower", "upper"], name => Assert.Equal(there.Column(name), best.Column(name)));
    }

    [Fact]
    public void The_optimum_comes_as_json_or_in_a_file()
    {
        JsonElement json = tool.Run("optimize @model.json --bounds x=0.5,y=2:5:int --json").Json;
        Assert.Equal([0.5, 3], json.GetProperty("point").EnumerateObject().Select(input => input.Value.GetDouble()));
        Assert.Equal(Tool.Cost(0.5, 3), json.GetProperty("mean").GetDouble(), 0.05);
        Assert.Contains("Contenders", tool.Run("optimize @model.json --bounds x=0.5,y=2:5:int -o @best.csv").Output);
        Assert.Equal([json.GetProperty("mean").GetDouble()], Tool.Column(tool.Read("best.csv"), "mean"));
    }

    [Fact]
    public void Sensitivity_writes_indices_and_main_effects()
    {
        // The function is a sum, so each index is its term's share of the variance.
        double x = 0.5 - Math.Sin(8) / 16 - Math.Pow((1 - Math.Cos(4)) / 4, 2), y = 0.09 * (33.0 / 15 - 1);
        Outcome outcome = tool.Run("sensitivity @model.json --bounds x=0:1,y=2:5 --main-effects @effects.csv");
        Assert.StartsWith("input,first_order,total,first_order_error,total_error\nx,", outcome.Output);
        Assert.All(["first_order", "total"],
            name => Assert.Equal([x / (x + y), y / (x + y)], outcome.Column(name), (a, b) => Math.Abs(a - b) < 0.03));
        Assert.Equal(Tool.Cost(0.5, 3) + 0.3, Tool.Column(tool.Read("effects.csv"), "mean")[16], 0.03);
        JsonElement json = tool.Run("sensitivity @model.json --bounds x=0:1,y=2:5 --json --threads 1").Json;
        Assert.Equal(outcome.Column("total"),
            json.GetProperty("indices").EnumerateArray().Select(index => index.GetProperty("total").GetDouble()));
    }

    [Theory]
    [InlineData("optimize @model.json --bounds z=0:1", "'z' is not one of x, y")]
    [InlineData("optimize @model.json --bounds x=1:0", "lower one must come first")]
    [InlineData("optimize @model.json --bounds x=0:1,x=0:2", "twice")]
    [InlineData("optimize @model.json --bounds x=0:1:100", "from:to")]
    [InlineData("optimize @model.json --level 95", "between 0 and 1")]
    [InlineData("sensitivity @runs.csv --main-effects @runs.csv", "is an input")]
    [InlineData("sensitivity @model.json -o @a.csv --main-effects @a.csv", "a file of its own")]
    [InlineData("sensitivity @model.json -o @a.npy", "names")]
    [InlineData("sensitivity @model.json --samples 3", "at least 64")]
    public void Bad_options_are_refused(string command, string phrase) => tool.Refuses(command, phrase);

    public void Dispose() => tool.Dispose();
}
