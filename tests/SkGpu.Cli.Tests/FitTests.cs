using System.Globalization;
using System.Text.Json;

namespace SkGpu.Cli.Tests;

public sealed class FitTests : IDisposable
{
    private readonly Tool tool = new();

    public FitTests() => tool.WriteRuns("runs.csv");

    public void Dispose() => tool.Dispose();

    [Fact]
    public void The_json_describes_the_saved_model()
    {
        // Enough replications for the last check to be over three standard errors wide.
        tool.WriteRuns("runs.csv", replications: 30);
        JsonElement json = tool.Run("fit @runs.csv -o @model.json --json").Json;
        KrigingModel model = KrigingModel.Load(tool["model.json"]);
        Assert.Equal((25, 750, "cost"), (json.GetProperty("designPoints").GetInt32(), json.GetProperty("replications").GetInt32(),
            json.GetProperty("response").GetString()));
        Assert.Equal(["x", "y"], json.GetProperty("inputs").Deserialize<string[]>());
        Assert.Equal(model.Theta, json.GetProperty("theta").Deserialize<double[]>());
        Assert.Equal(model.Beta, json.GetProperty("beta").Deserialize<double[]>());
        Assert.Equal((model.Tau2, model.LogLikelihood),
            (json.GetProperty("tau2").GetDouble(), json.GetProperty("logLikelihood").GetDouble()));
        Assert.All(["correlation", "noise", "jitter", "device", "warnings"],
            name => Assert.True(json.TryGetProperty(name, out _), name));
        Assert.Equal(["read", "compute", "write"], json.GetProperty("seconds").EnumerateObject().Select(field => field.Name));
        Assert.Equal(Tool.Cost(0.5, 3.5), model.Predict(0.5, 3.5).Mean, 0.05);
    }

    [Theory]
    [InlineData("", "the evidence leaves")]
    [InlineData("--estimation ml", "The lowest BIC wins")]
    public void The_summary_says_what_was_chosen_and_why(string options, string reason)
    {
        string summary = tool.Run($"fit @runs.csv {options}").Output;
        Assert.All(["Model of cost, from 25 design points", "replication", "(chosen)", "Leave-one-out", reason],
            phrase => Assert.Contains(phrase, summary));
    }

    [Fact]
    public void Summaries_give_the_model_of_their_replications()
    {
        const string options = "--correlation matern52 --noise sample --theta 0.6,2.5 --tau2 0.8 --json";
        double expected = tool.Run($"fit @runs.csv -o @model.json {options}").Json.GetProperty("logLikelihood").GetDouble();
        Observations data = KrigingModel.Load(tool["model.json"]).Data;
        tool.Write("summaries.csv", "x,y,cost,s2,n,se\n" + string.Concat(Enumerable.Range(0, data.Count).Select(i =>
        {
            (double mean, double variance, int n) = data.Summary(i);
            return string.Create(CultureInfo.InvariantCulture,
                $"{data.Inputs(i)[0]},{data.Inputs(i)[1]},{mean},{variance},{n},{Math.Sqrt(variance / n)}\n");
        })));
        foreach (string columns in new[] { "--variance s2 --replications n", "--std-error se" })
        {
            Outcome fit = tool.Run($"fit @summaries.csv --inputs x,y --response cost {columns} {options}");
            Assert.Equal(expected, fit.Json.GetProperty("logLikelihood").GetDouble(), 1e-9);
        }
    }

    [Fact]
    public void Several_responses_share_one_file()
    {
        tool.Write("two.csv", "x,a,b\n" + string.Concat(Enumerable.Range(0, 12).Select(i => $"{i},{i * i},{100 - 3 * i}\n")));
        tool.Run("fit @two.csv --response a,b --noise none -o @model.json");
        Outcome both = tool.Run("predict @model.json --grid x=4");
        Assert.Equal(16, both.Column("a_mean")[0], 1e-2);
        Assert.Equal(88, both.Column("b_mean")[0], 1e-2);
        Assert.Equal(both.Column("b_mean"), tool.Run("predict @model.json --grid x=4 --response b").Column("mean"));
        tool.Refuses("validate @model.json", "--response");
    }

    [Fact]
    public void An_update_equals_a_fit_of_all_the_runs_at_the_same_parameters()
    {
        const string options = "--correlation gaussian --noise sample --theta 3,0.2 --tau2 1";
        tool.WriteRuns("more.csv", points: 5, seed: 2);
        tool.Run($"fit @runs.csv -o @first.json {options}");
        tool.Run("update @first.json @more.csv -o @updated.json");
        tool.Run($"fit @runs.csv @more.csv -o @all.json {options}");
        Assert.Equal(tool.Run("predict @all.json --grid x=0:1:5,y=3").Column("mean"),
            tool.Run("predict @updated.json --grid x=0:1:5,y=3").Column("mean"), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void A_sweep_gives_the_likelihood_of_a_fit_at_each_row()
    {
        Outcome grid = tool.Run("sweep @runs.csv --grid x=1:100:3,y=0.1:1:2 --noise sample");
        Assert.Equal([1, 1, 10, 10, 100, 100], grid.Column("theta_x"), (a, b) => Math.Abs(a - b) < 1e-12);
        double Fitted(string more) =>
            tool.Run($"fit @runs.csv --correlation gaussian --noise sample --theta 10,1 {more} --json").Json.GetProperty(
                "logLikelihood").GetDouble();
        Assert.Equal(Fitted(""), grid.Column("loglik")[3], 1e-5);
        tool.Write("thetas.csv", "tau2,theta_y,theta_x\n0.4,1,10\n");
        Assert.Equal(Fitted("--tau2 0.4"), tool.Run("sweep @runs.csv @thetas.csv --noise sample").Column("loglik")[0], 1e-9);
    }

    [Theory]
    [InlineData("x,y\n0,1\n1,2\n2,4\n", "--response z", "'z'")]
    [InlineData("x,y\n0,1\n1,oops\n2,4\n3,5\n4,5\n", "--response y", "line 3", "'y'", "oops")]
    [InlineData("x,y\n0,1\nNaN,2\n2,4\n3,5\n4,5\n", "", "line 3", "'x'")]
    [InlineData("x,y,v,n\n0,1,1,3\n1,2,-1,3\n2,4,1,3\n", "--variance v --replications n", "line 3", "'v'", "negative")]
    [InlineData("x,y\n0,1\n1,2\n", "", "Too few design points")]
    public void Bad_data_is_refused_by_place_and_cause_and_the_old_model_stays(string text,
        string options, params string[] phrases)
    {
        tool.Write("bad.csv", text);
        tool.Write("model.json", "old");
        tool.Refuses($"fit @bad.csv -o @model.json {options}", ["bad.csv", .. phrases]);
        Assert.Equal("old", tool.Read("model.json"));
        Assert.Equal(3, Directory.GetFiles(tool.Folder).Length);
    }

    [Theory]
    [InlineData("fit @runs.csv -o @runs.csv", "is an input")]
    [InlineData("fit @runs.csv --theta 1,1", "--correlation")]
    [InlineData("fit @runs.csv --correlation gauss", "gaussian")]
    [InlineData("fit @runs.csv --trnd linear", "'--trnd'")]
    [InlineData("fit @absent.csv", "absent.csv")]
    [InlineData("sweep @runs.csv --grid x=0:1:3,y=1", "positive")]
    [InlineData("fitt", "not a command")]
    public void Bad_options_are_refused(string command, string phrase) => tool.Refuses(command, phrase);
}
