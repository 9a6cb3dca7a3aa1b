using System.Text.Json;
using static System.FormattableString;

namespace SkGpu.Cli.Tests;

/// <summary>Cheap and dear runs, through the commands.</summary>
public sealed class FidelityTests(FidelityTests.Files files) : IClassFixture<FidelityTests.Files>
{
    private const string Fit = "fit @runs.csv --fidelity Quality --kinds quality=low|high --response y,z --noise none";

    private readonly Tool tool = files.Tool;

    [Fact]
    public void The_summary_gives_the_levels_and_no_parameters()
    {
        Assert.Contains("Model of y at quality = high, from 15 design points at 2 levels", files.Summary);
        Assert.DoesNotContain("Theta", files.Summary);
        JsonElement model = tool.Run("update @model.json @more.csv --response y --json").Json;
        JsonElement[] levels = [.. model.GetProperty("levels").EnumerateArray()];
        Assert.Equal([("low", 12), ("high", 5)],
            levels.Select(level => (level.GetProperty("name").GetString(), level.GetProperty("designPoints").GetInt32())));
        Assert.Equal(2, levels[1].GetProperty("factor").GetDouble(), 0.3);
        Assert.False(model.TryGetProperty("theta", out _));
    }

    [Fact]
    public void Points_are_of_the_highest_level()
    {
        tool.Write("bare.csv", "x\n0.05\n0.5\n");
        tool.Write("high.csv", "quality,x\nhigh,0.05\nhigh,0.5\n");
        tool.Write("mixed.csv", "quality,x\nhigh,0.05\nlow,0.5\n");
        Outcome bare = tool.Run("predict @model.json @bare.csv --response y");
        Assert.Equal(Dear(0.5), bare.Column("mean")[1], 0.05);
        Assert.Equal("", bare.Error);
        Assert.Equal(bare.Column("mean"), tool.Run("predict @model.json @high.csv --response y").Column("mean"));
        tool.Refuses("predict @model.json @mixed.csv -o @out.csv", "line 3", "'low' is not the level", "quality = high");
        tool.Refuses("sample @model.json @mixed.csv --response y", "line 3");
        tool.Refuses("next @model.json --candidates @mixed.csv --response y", "line 3");
    }

    [Fact]
    public void The_region_is_that_of_all_the_runs()
    {
        Outcome best = tool.Run("optimize @model.json --response z --json");
        Assert.Contains("\"x\":1", best.Output.Replace(" ", ""));
        Assert.DoesNotContain("outside", best.Error);
    }

    [Fact]
    public void Validation_scores_the_highest_level()
    {
        Assert.Contains("y at quality = high, leaving out each of 4 design points",
            tool.Run("validate @model.json --response y").Output);
        Outcome mixed = tool.Run("validate @model.json @more.csv --response y --json");
        Assert.Contains("1 of 2 test results", mixed.Error);
        tool.Write("dear.csv", Invariant($"x,y\n0.55,{Dear(0.55)}\n"));
        Outcome bare = tool.Run("validate @model.json @dear.csv --response y --json");
        Assert.Contains("taken to have quality = high", bare.Error);
        Assert.Equal(mixed.Json.GetProperty("rmse").GetDouble(), bare.Json.GetProperty("rmse").GetDouble());
        tool.Refuses("validate @model.json @more.csv --response y --where quality=low", "no test run is of that level");
        tool.Refuses("update @model.json @dear.csv --response y", "no column 'quality'", "level of fidelity");
    }

    [Fact]
    public void A_plan_goes_to_the_simulator_and_back()
    {
        string[][] plan = [.. tool.Run("next @model.json --response y --cost low=1,High=10 --batch 3").Output
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(','))];
        Assert.Equal(["quality", "x", "replications", "additional", "score"], plan[0]);
        string Result(string[] row) => Row(row[0], double.Parse(row[1], System.Globalization.CultureInfo.InvariantCulture));
        tool.Write("planned.csv", "quality,x,y,z\n" + string.Concat(plan.Skip(1).Select(Result)));
        Assert.Contains("from 18 design points", tool.Run("update @model.json @planned.csv --inputs x").Output);

        Outcome dear = tool.Run("next @model.json --response y");
        Assert.Contains("\nhigh,", dear.Output);
        Assert.Contains("--cost low=COST,high=COST", dear.Error);
    }

    [Theory]
    [InlineData("low=1", "No cost is given for quality = high")]
    [InlineData("low=1,high=5,fair=2", "'fair', which is not one of the levels")]
    [InlineData("low=0,high=5", "quality = low is 0; it must be above 0")]
    [InlineData("low=1,high=-5", "quality = high is -5")]
    [InlineData("low=1,high=much", "'much' is not a finite number")]
    [InlineData("low=1,LOW=2,high=5", "given twice")]
    [InlineData("1,5", "needs a name")]
    public void Costs_are_checked(string costs, string message) =>
        tool.Refuses($"next @model.json --response y --cost {costs}", message);

    [Theory]
    [InlineData("allocate @runs.csv --fidelity quality --kinds quality=low|high --inputs x --response y --budget 50", "--cost")]
    [InlineData("sweep @runs.csv --fidelity quality --kinds quality=low|high --inputs x --grid x=1:10:3", "--where")]
    [InlineData("plot @model.json --response y --kind likelihood -o @likelihood.svg", "--where")]
    [InlineData("run --bounds x=0:1,n=1|2 --fidelity n --budget 40 --log @log.csv -- true {x} {n} {seed}", "--cost")]
    [InlineData("fit @gaps.csv --fidelity n --response y,z", "'z' has no value at the highest level")]
    public void What_cannot_take_levels_says_what_to_do(string command, string message)
    {
        Outcome outcome = tool.Try(command);
        Assert.Equal(2, outcome.Status);
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public void Pictures_and_the_report_show_the_cheap_runs_apart()
    {
        tool.Run("plot @model.json --response y -o @slice.svg");
        Assert.Contains("Simulated mean, quality = low", tool.Read("slice.svg"));
        Assert.Contains("Simulated mean, quality = high", tool.Read("slice.svg"));
        tool.Run("report @model.json --response y -o @report.html");
        Assert.Contains("11 design points with quality = low", tool.Read("report.html"));
        Assert.DoesNotContain("τ²", tool.Read("report.html"));
    }

    [Fact]
    public void Shards_give_the_bytes_of_a_single_run()
    {
        tool.Run($"{Fit} -o @merged.json --shard 0/2");
        tool.Run($"{Fit} -o @merged.json --shard 1/2");
        tool.Run("merge @merged.json");
        Assert.Equal(tool.Read("model.json"), tool.Read("merged.json"));
    }

    private static double Dear(double x) => Math.Sin(9 * x) + x;

    private static string Row(string level, double x) => level == "high"
        ? Invariant($"high,{x},{Dear(x)},{-x * x}\n")
        : Invariant($"low,{x},{0.5 * Math.Sin(9 * x)},{1 - 0.8 * x * x}\n");

    /// <summary>Cheap runs from 0 to 1, dear ones from 0.2 to 0.8 only, and their model.</summary>
    public sealed class Files : IDisposable
    {
        public Files()
        {
            const string Header = "quality,x,y,z\n";
            Tool.Write("runs.csv", Header + string.Concat(Enumerable.Range(0, 11).Select(step => Row("low", step / 10.0)))
                + Row("high", 0.2) + Row("high", 0.42) + Row("high", 0.63) + Row("high", 0.8));
            Tool.Write("more.csv", Header + Row("low", 0.25) + Row("high", 0.55));
            Tool.Write("gaps.csv", "n,x,y,z\n1,0.1,1,2\n1,0.5,2,3\n1,0.9,4,1\n2,0.2,1,\n2,0.4,2,\n2,0.7,3,\n");
            Summary = Tool.Run($"{Fit} -o @model.json").Output;
        }

        public Tool Tool { get; } = new();

        public string Summary { get; }

        public void Dispose() => Tool.Dispose();
    }
}
