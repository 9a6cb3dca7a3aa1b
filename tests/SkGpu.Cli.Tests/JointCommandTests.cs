using System.Globalization;
using System.Text;
using System.Text.Json;

namespace SkGpu.Cli.Tests;

/// <summary>The commands on a joint model of a response that every run gives, and one that a quarter of them do.</summary>
public sealed class JointCommandTests(JointCommandTests.Fitted fitted) : IClassFixture<JointCommandTests.Fitted>
{
    private const string Quick = "--correlation gaussian --warp none --noise constant --starts 2";
    private const string Fit = $"fit @runs.csv --response queue,wait --joint {Quick}";
    private const string Grid = "--grid load=0.05:0.9:18";

    private readonly Tool tool = fitted.Tool;

    [Fact]
    public void The_summary_counts_the_runs_and_gives_the_correlations()
    {
        Assert.Contains("Of 60 runs, 'queue' is in 60, 'wait' is in 15; every response is in 15 runs.", fitted.Summary.Output);
        Assert.Matches(@"Joint +draws on queue; .* separate model", fitted.Summary.Output);
        Assert.Matches(@"queue, wait +(0\.9\d\d|1\.000) +0\.[5-9]\d\d +15\n", fitted.Summary.Output);
        Assert.DoesNotContain("Left out", fitted.Summary.Error);
        JsonElement joint = tool.Run($"{Fit} --json").Json.GetProperty("joint")[0];
        Assert.Equal("wait", joint.GetProperty("responses")[1].GetString());
        Assert.InRange(joint.GetProperty("surfaceCorrelations")[0][1].GetDouble(), 0.9, 1);
        Assert.InRange(joint.GetProperty("noiseCorrelations")[1][0].GetDouble(), 0.5, 1);
    }

    [Fact]
    public void One_response_of_the_file_predicts_from_the_runs_of_both()
    {
        Outcome alone = tool.Run($"predict @joint.json {Grid} --response wait");
        Assert.Equal(tool.Run($"predict @joint.json {Grid}").Column("wait_mean"), alone.Column("mean"));
        Assert.All(alone.Column("load").Zip(alone.Column("mean")), at => Assert.Equal(2 * Level(at.First), at.Second, 0.3));
    }

    [Fact]
    public void A_test_table_may_have_gaps_and_a_table_is_validated_by_its_first_response()
    {
        Outcome test = tool.Run("validate @joint.json @runs.csv --response wait --json");
        Assert.Equal(5, test.Json.GetProperty("points").GetInt32());
        Assert.Contains("Left out 45 rows with no value of 'wait'", test.Error);
        Assert.StartsWith("wait, leaving out each of 5",
            tool.Run($"validate @runs.csv --response wait,queue --joint {Quick}").Output);
    }

    [Theory]
    [InlineData("load,queue\n1.3,4.8\n1.3,4.9\n", ""), InlineData("load,queue,wait\n1.3,4.8,NA\n1.3,4.9,NaN\n", "")]
    [InlineData("load,queue\n1.3,4.8\n1.3,4.9\n", "--response wait")]
    public void New_runs_of_one_response_teach_the_other(string more, string chosen)
    {
        tool.Write("more.csv", more);
        tool.Run($"update @joint.json @more.csv {chosen} -o @updated.json");
        double Mse(string file) => tool.Run($"predict @{file} --grid load=1.3 --response wait").Column("mse")[0];
        Assert.True(Mse("updated.json") < Mse("joint.json") / 2);
    }

    [Fact]
    public void The_answer_and_the_report_say_how_likely_all_limits_are_to_hold()
    {
        const string Aim = "--maximize queue --subject-to wait<=8 --subject-to queue<=4";
        Outcome answer = tool.Run($"optimize @joint.json {Aim}");
        Assert.Contains("All hold at once with probability", answer.Error);
        (double first, double second) =
            (answer.Column("constraint_1_probability")[0], answer.Column("constraint_2_probability")[0]);
        Assert.InRange(answer.Column("probability_feasible")[0], first * second, Math.Min(first, second) + 1e-9);

        tool.Run($"report @joint.json {Aim} -o @report.html");
        Assert.All(["All hold at once", "Related outputs", "separate model of wait"],
            words => Assert.Contains(words, tool.Read("report.html")));
    }

    [Fact]
    public void The_region_of_a_response_with_gaps_is_that_of_all_the_runs()
    {
        // The runs of wait end at 0.9, past which it falls.
        Outcome answer = tool.Run("optimize @joint.json --minimize wait --subject-to load>=0.92 --json");
        Assert.Equal(1, answer.Json.GetProperty("point").GetProperty("load").GetDouble(), 1e-6);
    }

    [Fact]
    public void Shards_merge_into_the_model_of_a_single_run()
    {
        Assert.All([0, 1], shard => tool.Run($"{Fit} --shard {shard}/2 -o @merged.json"));
        tool.Run("merge @merged.json");
        Assert.Equal(tool.Run($"predict @joint.json {Grid}").Output, tool.Run($"predict @merged.json {Grid}").Output);
    }

    [Fact]
    public void What_cannot_be_joint_is_refused()
    {
        tool.Refuses("fit @runs.csv --joint", "two or more responses");
        tool.Refuses($"predict @joint.json {Grid} --joint", "--joint applies to fitting");
        tool.Refuses("sweep @runs.csv --response queue,wait --joint --grid load=1:9:3", "Leave out --joint");
        tool.Refuses("run --bounds x=0:1 --budget 9 --log @none.csv --joint -- echo {x} {seed}", "two or more responses");
    }

    [SkippableFact]
    public void A_simulator_may_leave_an_output_out_and_its_study_resumes()
    {
        Skip.If(OperatingSystem.IsWindows(), "The simulator needs a POSIX shell.");
        tool.Write("sim.sh", """
            awk -v x="$1" -v seed="$2" 'BEGIN { q = 3 + sin(5 * x) + seed % 100 / 1000; w = 2 * q + seed % 7 / 100
                if (seed % 4 == 0) print q ",NA"; else if (seed % 4 == 1) print "{\"wait\": " w "}"; else print q, w }'
            """);
        string Study(int budget, string joint) => $"run --bounds x=0:1 --response queue,wait {joint} --subject-to wait>=6 " +
            $"--budget {budget} --pilot 10 {Quick} --jobs 1 --log @log.csv --json -- sh @sim.sh {{x}} {{seed}}";
        Assert.Equal(0, tool.Run(Study(24, "--joint")).Json.GetProperty("failed").GetInt32());
        JsonElement resumed = tool.Run(Study(26, "--joint")).Json;
        Assert.Equal(24, resumed.GetProperty("resumed").GetInt32());
        Assert.InRange(resumed.GetProperty("model").GetProperty("joint")[0]
            .GetProperty("surfaceCorrelations")[0][1].GetDouble(), 0.9, 1);
        tool.Refuses(Study(30, ""), "is empty", "--joint");

        int given = Tool.Column(tool.Read("log.csv"), "seed").Count(seed => seed % 4 != 0);
        Assert.Contains($"'wait' is in {given};", tool.Run($"fit @log.csv --joint {Quick}").Output);
    }

    private static double Level(double load) => 3 + Math.Sin(9 * load) + 2 * load;

    public sealed class Fitted : IDisposable
    {
        public Fitted()
        {
            var random = new Random(1);
            var text = new StringBuilder("load,queue,wait\n");
            for (int run = 0; run < 60; run++)
            {
                (double load, double luck) = (run / 3 / 19.0, random.NextDouble() - 0.5);
                double wait = run / 3 % 4 == 1 ? 2 * Level(load) + 0.3 * luck + 0.2 * (random.NextDouble() - 0.5) : double.NaN;
                text.Append(CultureInfo.InvariantCulture, $"{load},{Level(load) + 0.2 * luck},{wait}\n");
            }
            Tool.Write("runs.csv", text.ToString());
            Summary = Tool.Run($"{Fit} -o @joint.json");
        }

        public Tool Tool { get; } = new();

        public Outcome Summary { get; }

        public void Dispose() => Tool.Dispose();
    }
}
