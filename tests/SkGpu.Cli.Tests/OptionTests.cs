namespace SkGpu.Cli.Tests;

public sealed class OptionTests : IDisposable
{
    private readonly Tool tool = new();

    public OptionTests() => tool.WriteRuns("runs.csv", points: 10);

    public void Dispose() => tool.Dispose();

    [Fact]
    public void An_option_that_would_do_nothing_is_refused()
    {
        tool.Refuses("next @runs.csv --replications 5", "--runs");
        tool.Refuses("next @runs.csv --samples 5", "bootstrap");
        tool.Refuses("fit @runs.csv --neighbours 5 --solver dense", "vecchia");
    }

    [Fact]
    public void A_missing_argument_is_named()
    {
        tool.Refuses("fit -o @model.json", "DATA is missing");
        tool.Refuses("validate", "MODEL is missing");
        tool.Refuses("fit @runs.csv --trend", "--trend");
    }

    [Theory]
    [InlineData("run", "--std-error")]
    [InlineData("sweep", "--theta")]
    public void Help_leaves_out_what_a_command_refuses(string command, string option)
    {
        Assert.Contains(option, tool.Run("fit --help").Output);
        Assert.DoesNotContain(option, tool.Run($"{command} --help").Output);
    }

    [Theory]
    [InlineData("optimize @runs.csv", "mse")]
    [InlineData("validate @runs.csv -o -", "mse")]
    [InlineData("weights @runs.csv --grid weight=0.5,y=3", "weight")]
    public void An_input_with_the_name_of_a_result_gets_a_prefix(string command, string name)
    {
        tool.Write("runs.csv", name + tool.Read("runs.csv")[1..]);
        string[] header = tool.Run(command).Output.Split('\n')[0].Split(',');
        Assert.Equal($"given_{name}", header[0]);
        Assert.Single(header, name);
    }

    [Theory]
    [InlineData("1|2|4:int")]
    [InlineData("1|10|100:log")]
    [InlineData("5:20:int|30")]
    [InlineData("1:5:category")]
    public void A_mix_of_a_range_and_choices_is_not_taken_for_levels(string text) =>
        tool.Refuses($"design --bounds x={text} --points 1", "choices as a|b|c");

    [Fact]
    public void A_level_may_be_a_time_of_day() =>
        Assert.Contains("9:30", tool.Run("design --bounds start=8:00|9:30 --points 2").Output);

    [Fact]
    public void A_name_with_a_comma_goes_in_double_quotes()
    {
        tool.Write("runs.csv", "\"a,b\"" + tool.Read("runs.csv")[1..]);
        tool.Run("fit @runs.csv --inputs y,\"a,b\" -o @model.json");
        Assert.Equal(["y", "a,b"], KrigingModel.Load(tool["model.json"]).Data.InputNames);
        Assert.StartsWith("\"a,b\",y,mean", tool.Run("predict @model.json --grid \"a,b\"=0:1:3,y=3").Output);
        Assert.StartsWith("\"theta_a,b\",theta_y", tool.Run("sweep @runs.csv --grid \"theta_a,b\"=1,y=3").Output);
    }
}
