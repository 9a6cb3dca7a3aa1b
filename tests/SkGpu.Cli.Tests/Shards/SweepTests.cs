using System.Text.Json;

namespace SkGpu.Cli.Tests.Shards;

/// <summary>Sweeps with warps and with several responses, whole and in shards.</summary>
public sealed class SweepTests : ShardedTool
{
    private const string Model = "--inputs x,y --correlation matern52 --noise sample";
    private const string Grid = "--grid x=0.5:8:5,y=0.1:1:3";

    public SweepTests()
    {
        string[] lines = Tool.Read("runs.csv").TrimEnd().Split('\n');
        IEnumerable<double> delays = Cli.Tests.Tool.Column(Tool.Read("runs.csv"), "cost").Select(cost => Math.Sin(3 * cost));
        Tool.Write("two.csv",
            $"{lines[0]},delay\n" + string.Concat(lines[1..].Zip(delays, (line, delay) => $"{line},{delay:R}\n")));
    }

    [Fact]
    public void A_row_with_given_warps_has_the_likelihood_of_a_fit_at_its_theta()
    {
        const string Warped = $"@runs.csv {Model} --warps 1.5,-0.5 --tau2 2";
        double expected = Tool.Run($"fit {Warped} --theta 3,0.5 --json").Json.GetProperty("logLikelihood").GetDouble();
        Assert.Equal(expected, Tool.Run($"sweep {Warped} --grid x=3,y=0.5").Column("loglik")[0], 1e-9);
        Assert.NotEqual(expected, Tool.Run($"sweep @runs.csv {Model} --tau2 2 --grid x=3,y=0.5").Column("loglik")[0], 0.1);
    }

    [Fact]
    public void Learned_warps_are_those_of_a_fit()
    {
        JsonElement fit = Tool.Run($"fit @runs.csv {Model} --warp learned -o @m.json --json").Json;
        IReadOnlyList<double> theta = KrigingModel.Load(Tool["m.json"]).Theta;
        Outcome sweep = Tool.Run($"sweep @runs.csv {Model} --warp learned --grid x={theta[0]:R},y={theta[1]:R}");
        Assert.Equal(fit.GetProperty("logLikelihood").GetDouble(), sweep.Column("loglik")[0], 1e-3);
    }

    [Fact]
    public void Each_of_several_responses_gets_the_columns_of_its_own_sweep()
    {
        Outcome both = Tool.Run($"sweep @two.csv {Model} {Grid} --response cost,delay");
        foreach (string response in (string[])["cost", "delay"])
        {
            Outcome alone = Tool.Run($"sweep @two.csv {Model} {Grid} --response {response}");
            Assert.Equal(alone.Column("loglik"), both.Column($"{response}_loglik"));
        }
    }

    [Theory]
    [InlineData("--warps 1,0")]
    [InlineData("--warp learned")]
    public void Shards_of_several_warped_responses_merge_to_one_run_and_its_best_rows(string warps)
    {
        string command = $"sweep @two.csv {Model} {Grid} --response cost,delay {warps}";
        static IEnumerable<string> Best(Outcome outcome) =>
            outcome.Json.GetProperty("responses").EnumerateArray().Select(response => response.GetProperty("best").ToString());
        RunShards(command, "swept.csv", 3);
        Assert.Equal(Best(Tool.Run($"{command} -o @whole.csv --json")), Best(MergeEqualsSingleRun(command, "swept.csv")));
    }
}
