using System.Text.Json;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace SkGpu.Cli.Tests;

/// <summary>One policy of three is wiggly in the load, and the others jump at 0.5. The wait is smooth.</summary>
public sealed class TreedFit : IDisposable
{
    public TreedFit()
    {
        var random = new Random(1);
        string Row(string policy, double load)
        {
            double cost = policy == "<b>" ? Math.Sin(20 * load) : load + (load > 0.5 ? 0.6 : 0);
            return Invariant($"{load},{policy},{cost + 0.02 * random.NextDouble()},{load * load + 0.1 * random.NextDouble()}\n");
        }
        Tool.Write("runs.csv", "load,policy,cost,wait\n" + string.Concat(
            from policy in (string[])["fifo", "<b>", "lifo"]
            from point in Enumerable.Range(0, 20)
            select Row(policy, (point + 0.5) / 20)));
        Summary = Tool.Run("fit @runs.csv --response cost,wait --partition tree -o @model.json --json").Json;
    }

    public Tool Tool { get; } = new();

    public JsonElement Summary { get; }

    public void Dispose() => Tool.Dispose();
}

public sealed class RegimeTests(TreedFit fit) : IClassFixture<TreedFit>
{
    private readonly Tool tool = fit.Tool;

    [Fact]
    public void The_summary_gives_the_splits_by_name_or_says_that_there_are_none()
    {
        JsonElement cost = fit.Summary.GetProperty("models")[0], splits = cost.GetProperty("splits");
        Assert.Equal(["policy is <b>", "policy is fifo or lifo and load < 0.5", "policy is fifo or lifo and load > 0.5"],
            cost.GetProperty("regimes").EnumerateArray().Select(regime => regime.GetProperty("condition").GetString()));
        Assert.Equal("<b>", splits[0].GetProperty("levels")[0].GetString());
        Assert.Equal(0.47625, splits[1].GetProperty("lower").GetDouble(), 1e-3);

        tool.Write("more.csv", "load,policy,cost,wait\n0.51,fifo,1.12,0.3\n");
        string text = tool.Run("update @model.json @more.csv -o @updated.json").Output;
        Assert.Contains("policy, with <b> apart from fifo and lifo", text);
        Assert.Contains("load at 0.4925 (95% range 0.4759 to 0.5091), where policy is fifo or lifo", text);
        Assert.Contains("no split was found", text);
    }

    [Fact]
    public void A_saved_model_predicts_and_validates_as_the_fitted_one()
    {
        KrigingModel loaded = KrigingModel.Load(tool["model.json"], "cost");
        KrigingModel fitted = StochasticKriging.Fit(loaded.Data, loaded.Options);
        Assert.All([0.2, 0.49, 0.8], load => Assert.Equal(fitted.Predict(load, 1), loaded.Predict(load, 1)));
        Assert.Equal(fitted.LeaveOneOut().Kriging.Rmse, loaded.LeaveOneOut().Kriging.Rmse, 1e-12);
    }

    [Fact]
    public void The_report_tells_of_the_regimes_and_levels_stay_text()
    {
        tool.Run("report @model.json --response cost -o @report.html");
        string page = tool.Read("report.html");
        Assert.Contains("The response has 3 regimes", page);
        Assert.Contains("<td>policy is &lt;b&gt;</td>", page);
    }

    [Fact]
    public void What_needs_one_surface_is_refused_before_any_work()
    {
        tool.Refuses("allocate @model.json --response cost --budget 100", "'next'");
        tool.Refuses("fit @runs.csv --response cost --partition tree --tau2 1", "its own parameters");
        tool.Refuses("run --bounds x=0:1 --budget 30 --partition tree --criterion jackknife --log @log.csv -- echo {x}",
            "Resampling");
    }

    [Fact]
    public void Auto_says_why_it_keeps_levels_of_fidelity_whole()
    {
        tool.Write("levels.csv", "x,level,y\n0,1,0\n1,1,1.2\n2,1,1.9\n3,1,2.3\n4,1,2.1\n0,2,0.1\n1,2,1.4\n3,2,2.6\n4,2,2.3\n");
        string summary = tool.Run("fit @levels.csv --fidelity level --noise none --partition auto").Output;
        Assert.Contains("not looked for. Levels of fidelity", summary);
    }

    [Theory]
    [InlineData("input", "\"cost\"")]
    [InlineData("knots", "[0.6, 0.5]")]
    [InlineData("knots", "[5, 6]")]
    [InlineData("shares", "[0, 1]")]
    [InlineData("low", "{}")]
    public void A_damaged_tree_is_refused_by_place(string field, string value)
    {
        string sample = Path.Combine(AppContext.BaseDirectory, "Fixtures", "model-files", "v4-tree.json");
        JsonNode root = JsonNode.Parse(File.ReadAllText(sample));
        root["models"][0]["tree"][field] = JsonNode.Parse(value);
        tool.Write($"{field}.json", root.ToJsonString());
        tool.Refuses($"validate @{field}.json", $"tree.{field}");
    }
}
