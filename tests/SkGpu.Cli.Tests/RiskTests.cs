using System.Text;
using System.Text.Json;

namespace SkGpu.Cli.Tests;

/// <summary>The wait is the rate, plus 2 if slow, plus an exponential noise of mean 1. The cost is 5 less the wait.</summary>
public sealed class RiskModel : IDisposable
{
    public RiskModel()
    {
        var random = new Random(1);
        var text = new StringBuilder("rate,policy,wait,cost\n");
        for (int run = 0; run < 2400; run++)
        {
            (double rate, int slow) = (run % 6 * 0.8, run / 6 % 2);
            double wait = rate + 2 * slow - Math.Log(1 - random.NextDouble());
            text.Append(FormattableString.Invariant($"{rate},{(slow == 1 ? "slow" : "fast")},{wait},{5 - wait}\n"));
        }
        Tool.Write("runs.csv", text.ToString());
        Tool.Run("fit @runs.csv --response wait,cost --correlation gaussian --link identity -o @model.json");
    }

    public Tool Tool { get; } = new();

    public void Dispose() => Tool.Dispose();
}

public sealed class RiskTests(RiskModel fitted) : IClassFixture<RiskModel>
{
    private const string Wait = "@model.json --response wait";

    private readonly Tool tool = fitted.Tool;

    [Fact]
    public void Predict_adds_quantiles_and_probabilities_before_the_gradient()
    {
        Outcome result = tool.Run($"predict {Wait} --grid rate=2,policy=fast --quantile 0.5,0.95 --exceeds 4 --gradient");
        Assert.Equal(2 + Math.Log(2), result.Column("quantile_0.5")[0], 0.15);
        Assert.Equal(2 + Math.Log(20), result.Column("quantile_0.95")[0], 0.4);
        Assert.Equal(Math.Exp(-2), result.Column("probability")[0], 0.03);
        Assert.Equal(1, result.Column("gradient_rate")[0], 0.2);
    }

    [Fact]
    public void A_run_whose_category_is_left_out_is_at_any_level()
    {
        double[] each = tool.Run($"predict {Wait} --grid rate=2,policy --exceeds 4.5").Column("probability");
        Outcome any = tool.Run($"predict {Wait} --grid rate=2 --exceeds 4.5,40");
        Assert.Equal(each.Average(), any.Column("probability_4.5")[0], 1e-9);
        Assert.Contains("exceeds 40 is nearer 0 or 1", any.Error);
    }

    [Fact]
    public void Propagate_splits_the_variance_of_each_response_and_writes_the_draws()
    {
        Outcome result = tool.Run("propagate @model.json --uncertain rate=uniform:1:3 --uncertain policy=fast:3|slow:1 " +
            "--quantile 0.9 --samples 1024 --draws @draws.csv");
        static bool IsNear(double a, double b) => Math.Abs(a - b) < 0.15;
        Assert.Equal([3.5, 1.5], result.Column("mean"), IsNear);
        Assert.Equal([1 / 3.0 + 0.75, 1 / 3.0 + 0.75], result.Column("input_variance"), IsNear);
        Assert.Equal([1, 1], result.Column("noise_variance"), IsNear);
        Assert.Contains("from the inputs", result.Error);
        Assert.Equal(256, tool.Read("draws.csv").Split('\n').Count(line => line.Contains(",slow,")));
        Assert.Equal(3.5, Tool.Column(tool.Read("draws.csv"), "wait_output").Average(), 0.2);
    }

    [Fact]
    public void A_file_of_draws_keeps_its_rows_together()
    {
        // The policy offsets the rate.
        tool.Write("history.csv", "day,policy,rate\n1,slow,1\n2,fast,3\n");
        JsonElement json = tool.Run($"propagate {Wait} --uncertain @history.csv --samples 64 --json").Json;
        JsonElement wait = json.GetProperty("responses")[0];
        Assert.Equal(4, wait.GetProperty("mean").GetProperty("value").GetDouble(), 0.15);
        Assert.Equal(0, wait.GetProperty("variance").GetProperty("inputs").GetDouble(), 0.02);
        Assert.Contains("'day'", json.GetProperty("warnings")[0].GetString());

        Outcome column = tool.Run($"propagate {Wait} --uncertain rate={tool["history.csv"]} --at policy=fast --samples 64");
        Assert.Equal(1, column.Column("input_variance")[0], 0.2);
        tool.Refuses($"propagate {Wait} --uncertain @history.csv --draws @history.csv", "is an input");
    }

    [Fact]
    public void Sensitivity_takes_distributions_and_gives_pairs_and_levels()
    {
        Outcome result = tool.Run($"sensitivity {Wait} --uncertain rate=uniform:1:3 --second-order --samples 512 " +
            "--main-effects @effects.csv");
        Assert.Equal(0.25, result.Column("first_order")[0], 0.05);
        Assert.Equal(0, result.Column("with_policy")[0], 0.02);
        Assert.EndsWith(",slow", tool.Read("effects.csv").TrimEnd());
        Assert.Equal(5, Tool.Column(tool.Read("effects.csv"), "mean")[^1], 0.15);
    }

    [Fact]
    public void Optimize_chooses_among_the_other_inputs()
    {
        JsonElement json = tool.Run($"optimize {Wait} --uncertain rate=1|3 --quantile 0.9 --json").Json;
        Assert.Equal("fast", json.GetProperty("point").GetProperty("policy").GetString());
        Assert.Equal("rate", json.GetProperty("uncertain")[0].GetString());

        // (exp(1 − q) + exp(3 − q))/2 = 0.1
        Assert.Equal(Math.Log(5 * (Math.E + Math.Exp(3))), json.GetProperty("mean").GetDouble(), 0.3);
    }

    [Theory]
    [InlineData("predict", "--grid rate=2 --quantile 95", "between 0 and 1")]
    [InlineData("predict", "--grid rate=2 --exceeds 1 --mean-only", "--mean-only")]
    [InlineData("propagate", "", "Say which inputs are uncertain")]
    [InlineData("propagate", "--uncertain policy=normal:0:1", "policy=fast:1|slow:1")]
    [InlineData("propagate", "--uncertain policy=fast|quick", "fast, slow")]
    [InlineData("propagate", "--uncertain rate=missing.csv", "nor a file")]
    [InlineData("propagate", "--uncertain rate=normal:2:1 --at rate=2", "cannot also be held")]
    [InlineData("optimize", "--no-noise", "--quantile")]
    public void Bad_options_are_refused(string command, string options, string phrase) =>
        tool.Refuses($"{command} {Wait} {options}", phrase);
}
