using System.Text.Json;

namespace SkGpu.Cli.Tests;

/// <summary>Studies with several responses, kinds of input and constraints, and the next runs on their models.</summary>
public sealed class DecisionRunTests : IDisposable
{
    private const string Quick = "--correlation matern52 --warp none --noise constant --starts 2 --jobs 1";

    // The cheapest setting with a level of 12 is s = 6, S = 6 and the mode -O2.
    private const string Stock = """
        awk -v s="$1" -v S="$2" -v mode="$3" -v seed="$4" 'BEGIN { noise = seed % 100 / 500
            printf "{\n  \"level\": %g,\n  \"note\": \"}\",\n  \"cost\": %g\n}\n",
                s + S + noise, s + 2 * S + 4 * (mode != "-O2") + noise }'
        """;

    private const string Region = "--bounds s=0:9:int,S=0:9:int,mode=plain|-O2 --subject-to s<=S --response cost,level";

    private readonly Tool tool = new();

    public DecisionRunTests() => Skip.If(OperatingSystem.IsWindows(), "The simulators need a POSIX shell.");

    [SkippableFact]
    public void A_study_under_constraints_finds_the_answer_and_its_log_and_models_go_on()
    {
        tool.Write("sim.sh", Stock);
        string Study(string aim) =>
            $"run {Region} {Quick} --budget 56 --log @runs.csv {aim} -- sh @sim.sh {{s}} {{S}} {{mode}} {{seed}}";
        JsonElement report = tool.Run(Study("--subject-to level>=11.6 -o @model.json --json")).Json;
        Assert.All(["best", "answer"], field => Assert.Equal("6 6 -O2",
            string.Join(' ', report.GetProperty(field).GetProperty("point").EnumerateObject().Select(input => input.Value))));
        string log = tool.Read("runs.csv");
        Assert.All(Tool.Column(log, "s").Zip(Tool.Column(log, "S")), run => Assert.True(run.First <= run.Second));

        Outcome impossible = tool.Run(Study("--subject-to level>=30"));
        Assert.Contains("No setting meets the constraints", impossible.Output);
        Assert.Contains("The nearest is s = 9, S = 9", impossible.Error);
        Assert.Contains("between low cost and high level", tool.Run(Study("--minimize cost --maximize level")).Output);
        tool.Refuses(Study("").Replace("plain|", "plain|other|"), "levels plain, -O2");

        tool.Run("fit @runs.csv --correlation matern52 --warp none --starts 2 -o @fit.json");
        ModelSet studied = ModelSet.Load(tool["model.json"]), fitted = ModelSet.Load(tool["fit.json"]);
        Assert.Equal(["cost", "level"], fitted.Select(model => model.Data.ResponseName));
        Assert.Equal(studied[1].Data.InputKinds, fitted[1].Data.InputKinds);

        string[] aims = ["--maximize level --minimize cost", "--threshold level=8", "--subject-to level>=8", "--maximize level"];
        Assert.Equal(["pareto", "threshold", "expected-improvement", "expected-improvement"], aims.Select(aim =>
            tool.Run($"next @model.json {aim} --subject-to s<=S -o @plan.csv --json").Json.GetProperty("criterion").GetString()));
        Assert.Equal(tool.Run("next @model.json --maximize level").Output,
            tool.Run("next --response level --maximize @model.json").Output);
    }

    [SkippableFact]
    public void Kinds_reach_the_program_as_written_and_fit_knows_of_common_random_numbers()
    {
        tool.Write("sim.sh", $"""printf '%s|' "$@" >> '{tool["seen"]}'; echo >> '{tool["seen"]}'; echo $(($4 % 7 + $3)),$3""");
        Assert.Equal(0, Tool.Await(tool.Child(Tool.Program,
        [
            "run", "--bounds", "mode=a b|$(touch made),fast=true|false,size=1|2|4", "--response", "y,z", "--crn",
            .. $"{Quick} --budget 12 --log runs.csv -- sh sim.sh {{mode}} {{fast}} {{size}} {{seed}}".Split(' '),
        ])).Status);
        string[][] seen = [.. File.ReadLines(tool["seen"]).Select(line => line.Split('|'))];
        string Values(int place) => string.Join('|', seen.Select(words => words[place]).Distinct().Order(StringComparer.Ordinal));
        Assert.Equal(("$(touch made)|a b", "false|true", "1|2|4"), (Values(0), Values(1), Values(2)));
        Assert.Equal(seen[0][3], seen[1][3]);
        Assert.False(File.Exists(tool["made"]));

        tool.Run("fit @runs.csv --response y --correlation matern52 --warp none --starts 2 -o @fit.json");
        Observations data = KrigingModel.Load(tool["fit.json"]).Data;
        Assert.True(data.HasCommonRandomNumbers);
        Assert.Equal([InputKind.Category("a b", "$(touch made)"), InputKind.Boolean, InputKind.OneOf(1, 2, 4)], data.InputKinds);
    }

    [SkippableTheory]
    [InlineData("1", "not 2 numbers (cost, level): '1'")]
    [InlineData("""{"cost": 1, "sl": 2}""", "has no 'level'; it has cost, sl")]
    [InlineData("""{"cost": 1, "level": null}""", "'level' in its JSON object is not a number: null")]
    [InlineData("{cost: 1}", "not valid JSON")]
    public void Output_that_lacks_a_response_fails_the_run(string printed, string words)
    {
        tool.Write("printed", printed);
        Outcome outcome =
            tool.Try("run --bounds x=0:1 --response cost,level --budget 30 --log @runs.csv -- awk 1 @printed x={x}");
        Assert.Equal(1, outcome.Status);
        Assert.Contains(words, outcome.Error);
    }

    [SkippableFact]
    public void The_word_after_maximize_still_begins_a_command_without_dashes()
    {
        Outcome outcome = tool.Run($"run --bounds x=0:1 {Quick} --budget 12 --log @runs.csv --maximize echo {{x}}");
        Assert.Contains("Recommended setting: x = 1\n", outcome.Output);
    }

    [SkippableFact]
    public void The_recommended_setting_is_rounded_for_people()
    {
        Outcome outcome = tool.Run($"run --bounds x=0:0.87654321 {Quick} --budget 12 --log @runs.csv --maximize -- echo {{x}}");
        Assert.Contains("Recommended setting: x = 0.8765\n", outcome.Output);
    }

    public void Dispose() => tool.Dispose();
}
