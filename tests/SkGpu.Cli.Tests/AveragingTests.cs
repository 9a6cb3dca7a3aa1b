using System.Text.Json.Nodes;
using static System.FormattableString;

namespace SkGpu.Cli.Tests;

public sealed class AveragingTests : IDisposable
{
    private static readonly string Sample = Path.Combine(AppContext.BaseDirectory, "Fixtures", "model-files", "v2-outcomes.json");

    private readonly Tool tool = new();

    public AveragingTests()
    {
        var random = new Random(1);
        string Row(int run) => Invariant($"{run / 8},{(random.NextDouble() < (run / 8 - 1) / 7.0 ? 5 : -5)}\n");
        tool.Write("runs.csv", "dose,gain\n" + string.Concat(Enumerable.Range(0, 80).Select(Row)));
    }

    public void Dispose() => tool.Dispose();

    private KrigingModel Fit(string options)
    {
        tool.Run($"fit @runs.csv -o @model.json {options}");
        return KrigingModel.Load(tool["model.json"]);
    }

    [Theory]
    [InlineData("--range -5:5", -5.0, 5.0)]
    [InlineData("--range=-5:5 --link logit --estimation ml", -5.0, 5.0)]
    [InlineData("--range -5: --link softplus", -5.0, null)]
    [InlineData("--range :5 --link identity", null, 5.0)]
    public void A_range_holds_the_means_the_limits_and_the_paths(string options, double? lower, double? upper)
    {
        KrigingModel model = Fit(options);
        Assert.Equal((lower, upper), (model.LowerBound, model.UpperBound));
        Outcome predicted = tool.Run("predict @model.json --grid dose=-3:12:31 --level 0.99");
        double[] values = [.. predicted.Column("mean"), .. predicted.Column("lower"), .. predicted.Column("upper")];
        Assert.All(values.Concat(model.Sample([-3, 0, 9, 12], 50).SelectMany(path => path)),
            value => Assert.InRange(value, lower ?? double.MinValue, upper ?? double.MaxValue));
    }

    [Theory]
    [InlineData("", EstimationMethod.Average, 2)]
    [InlineData("--estimation ml", EstimationMethod.Ml, 1)]
    [InlineData("--correlation gaussian", EstimationMethod.Ml, 1)]
    [InlineData("--correlation gaussian --estimation average", EstimationMethod.Average, 2)]
    [InlineData("--correlation gaussian --range -5:", EstimationMethod.Ml, 2)]
    public void Only_a_model_of_members_needs_the_second_file_version(string options, EstimationMethod estimation, int version)
    {
        Assert.Equal(estimation, Fit(options).Estimation);
        Assert.Equal(version, (int)JsonNode.Parse(tool.Read("model.json"))["version"]);
    }

    [Theory]
    [InlineData("--range :", "LOW:HIGH")]
    [InlineData("--range 5", "LOW:HIGH")]
    [InlineData("--range a:5", "'a'")]
    [InlineData("--range 5:-5", "lower one comes first")]
    [InlineData("--range 0:", "'gain' is -5 at dose = 0")]
    [InlineData("--link log", "--range LOW:")]
    [InlineData("--link logit --range -5:", "--range LOW:HIGH")]
    [InlineData("--link probit", "logit")]
    [InlineData("--estimation bayes", "average")]
    public void A_bad_link_or_range_is_refused(string options, string phrase) => tool.Refuses($"fit @runs.csv {options}", phrase);

    [Theory]
    [InlineData("members/0/weight", "0.999", "sum to 1")]
    [InlineData("members/0/link", "9", "link")]
    [InlineData("members/0/noiseScale", "0", "noiseScale")]
    [InlineData("members", "[]", "members")]
    [InlineData("links/0/kind", "\"auto\"", "kind")]
    [InlineData("links/0/size", "0", "size")]
    [InlineData("links/0/latent", "[1]", "latent")]
    [InlineData("bounds/0/value", "2", "bounds")]
    [InlineData("bounds/0/value", "0.5", "bounds")]
    [InlineData("noise/coefficients", "[1]", "coefficients")]
    [InlineData("noise/logRange", "[1, 0]", "logRange")]
    [InlineData("noise/variances/0", "-1", "variances")]
    [InlineData("leftOutMses", "null", "leftOutMses")]
    public void A_damaged_average_is_refused_by_place(string path, string value, string phrase)
    {
        JsonNode root = JsonNode.Parse(File.ReadAllText(Sample));
        path.Split('/')
            .Aggregate(root["models"][0]["average"], (node, step) => int.TryParse(step, out int i) ? node[i] : node[step])
            .ReplaceWith(JsonNode.Parse(value));
        tool.Write("model.json", root.ToJsonString());
        tool.Refuses("predict @model.json --grid dose=3", "model.json", phrase);
    }
}
