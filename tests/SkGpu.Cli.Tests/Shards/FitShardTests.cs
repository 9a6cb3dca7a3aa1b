using System.Globalization;
using System.Text.RegularExpressions;

namespace SkGpu.Cli.Tests.Shards;

public class FitShardTests : ShardedTool
{
    [Theory]
    [InlineData(25, 6, "")]
    [InlineData(30, 1, "--trend linear --seed 5")]
    [InlineData(25, 6, "--correlation power-exponential --reml --log-response")]
    [InlineData(12, 30, "--crn replication --noise sample")]
    [InlineData(25, 6, "--response cost,y --inputs x --correlation gaussian")]
    [InlineData(25, 6, "--correlation gaussian --theta 1,2 --tau2 3 --noise sample")]
    [InlineData(210, 2, "")]
    public void Shards_of_a_fit_give_the_bytes_of_a_single_run(int points, int replications, string options)
    {
        Tool.WriteRuns("data.csv", points, replications);
        RunShards($"fit @data.csv {options}", "fit.json", 3);
        MergeEqualsSingleRun($"fit @data.csv {options}", "fit.json");
    }

    [Theory]
    [InlineData("--solver lattice --correlation exponential")]
    [InlineData("--gradients slope,-")]
    [InlineData("--gradients slope,- --gradient-method gesk --correlation gaussian")]
    public void A_fit_on_a_lattice_or_with_gradients_is_merged_to_the_same_bytes(string options)
    {
        var random = new Random(2);
        Tool.Write("data.csv", "x,y,slope,cost\n" + string.Concat(Enumerable.Range(0, 60).Select(run =>
        {
            double x = run % 4 / 3.0, y = 2 + run / 4 % 3, slope = 4 * Math.Cos(4 * x) + 0.3 * (random.NextDouble() - 0.5);
            return FormattableString.Invariant($"{x:R},{y:R},{slope:R},{Tool.Cost(x, y) + 0.2 * random.NextDouble():R}\n");
        })));
        RunShards($"fit @data.csv --inputs x,y {options}", "fit.json", 2);
        MergeEqualsSingleRun($"fit @data.csv --inputs x,y {options}", "fit.json");
    }

    [Fact]
    public void The_shards_divide_the_climbs_and_leave_the_merge_little()
    {
        const string Fit = "fit @runs.csv --correlation matern52 --warp none --noise sample --starts 40";
        static long Likelihoods(Outcome shard) => shard.Json.GetProperty("likelihoods").GetInt64();
        long whole = Likelihoods(RunShards(Fit, "whole.json", 1)[0]);
        Assert.All(RunShards(Fit, "fit.json", 4), shard => Assert.InRange(Likelihoods(shard), 1, 0.75 * whole));

        // The parts alone are enough.
        File.Delete(Tool["runs.csv"]);
        Match counts = Regex.Match(Tool.Run("merge @fit.json").Output, @"held ([\d,]+) of the fit's ([\d,]+) likelihoods");
        long Count(int group) =>
            long.Parse(counts.Groups[group].Value, NumberStyles.AllowThousands, CultureInfo.InvariantCulture);
        Assert.InRange(Count(2), whole, long.MaxValue);
        Assert.InRange(Count(1), 0.95 * Count(2), Count(2));
    }

    [Fact]
    public void More_shards_than_starts_get_a_warning_and_the_same_model()
    {
        Assert.All(RunShards("fit @runs.csv --starts 2", "fit.json", 3), shard => Assert.Contains("Raise --starts", shard.Error));
        MergeEqualsSingleRun("fit @runs.csv --starts 2", "fit.json");
    }

    [Fact]
    public void Every_candidate_is_in_exactly_one_share_and_no_share_is_empty()
    {
        double[][] all = [.. Enumerable.Range(0, 11).Select(i => new double[] { i })];
        Assert.Equal(all, default(StartShare).Screened(all));
        Assert.Equal(8, default(StartShare).Climbed(8));
        for (int count = 1; count <= all.Length; count++)
            Assert.Equal(all, Enumerable.Range(0, count).SelectMany(i => new StartShare(i, count).Screened(all)));
        Assert.All(Enumerable.Range(0, 30), i => Assert.Single(new StartShare(i, 30).Screened(all)));
    }
}
