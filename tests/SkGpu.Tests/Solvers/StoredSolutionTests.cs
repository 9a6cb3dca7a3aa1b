using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using SkGpu.Solvers;
using SkGpu.Storage;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Solvers;

/// <summary>The file of a large Vecchia model, written here for small ones.</summary>
public sealed class StoredSolutionTests : IDisposable
{
    private static readonly FitOptions Given = new()
    {
        Solver = SolverKind.Vecchia,
        Neighbours = 6,
        Correlation = Correlation.Matern52,
        Theta = [0.5, 1.5],
        Tau2 = 2,
        Noise = Noise.Sample,
    };

    private static readonly double[] Points = new Random(9).Uniform(2 * 50);

    private readonly string folder = Directory.CreateTempSubdirectory().FullName;

    private string ModelPath => Path.Combine(folder, "model.json");

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [InlineData("average", "model.json")]
    [InlineData("smoothed", "model.json.gz")]
    [InlineData("sample", "model.json")]
    public void It_gives_the_same_model_and_the_same_file_again(string kind, string name)
    {
        FitOptions options = kind switch
        {
            "average" => new() { Solver = SolverKind.Vecchia, Neighbours = 6, LowerBound = -5, Link = ResponseLink.Softplus },
            "smoothed" => Given with { Noise = Noise.Smoothed, Trend = Trend.Linear },
            _ => Given,
        };
        KrigingModel model = StochasticKriging.Fit(Noisy(1, points: 40), options);
        string path = Path.Combine(folder, name), again = Path.Combine(folder, "again-" + name);
        Save(model, path);
        var loaded = KrigingModel.Load(path);
        AssertSame(model, loaded);
        Assert.Equal(model.Data.Points.Select(point => point.Values), loaded.Data.Points.Select(point => point.Values));
        Save(loaded, again);
        Assert.Equal(File.ReadAllBytes(path), File.ReadAllBytes(again));
    }

    [Fact]
    public void Beyond_the_anchors_it_gives_the_same_predictions_and_weights()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(1, points: Anchors.Most + 150), Given with { Noise = Noise.Smoothed });
        Save(model, ModelPath);
        var loaded = KrigingModel.Load(ModelPath);
        AssertSame(model, loaded);
        double[] Weights(KrigingModel of) =>
            of.Metamodel.Posterior.Joint(of.Metamodel.Home).Weights(Points.AsSpan(0, 4), knownTrend: false);
        Assert.Equal(Weights(model), Weights(loaded));
    }

    [Fact]
    public void An_edit_is_refused_unless_the_checksum_goes_and_then_it_counts()
    {
        Observations data = Noisy(1, points: 40);
        Save(StochasticKriging.Fit(data, Given), ModelPath);
        string text = File.ReadAllText(ModelPath);
        Assert.Contains("\"version\": 2", text);
        File.WriteAllText(ModelPath, text.Replace("\n", "\r\n\t"), Encoding.Unicode);
        AssertSame(StochasticKriging.Fit(data, Given), KrigingModel.Load(ModelPath));

        File.WriteAllText(ModelPath, text.Replace("\"tau2\": 2,", "\"tau2\": 3,"));
        Assert.Contains("'checksum'", Assert.Throws<BadInputException>(() => KrigingModel.Load(ModelPath)).Message);
        File.WriteAllText(ModelPath, File.ReadAllText(ModelPath).Replace("\"checksum\"", "\"unused\""));
        AssertSame(StochasticKriging.Fit(data, Given with { Tau2 = 3 }), KrigingModel.Load(ModelPath));
    }

    [Fact]
    public void The_checksum_is_CRC_32C_without_white_space() =>
        Assert.Equal(0xE3069283, ChecksumStream.Of("6789\n"u8, ChecksumStream.Of(" 123 45"u8)));

    [Fact]
    public void A_wrong_list_is_refused_even_with_a_right_checksum()
    {
        Save(StochasticKriging.Fit(Noisy(1, points: 40), Given with { Noise = Noise.Smoothed }), ModelPath);
        string text = File.ReadAllText(ModelPath);
        (Func<JsonNode, JsonNode> Parent, string[] Fields)[] lists =
        [
            (model => model["data"]["packed"], ["x", "mean", "variance", "n", "withValues", "values"]),
            (model => model["solutions"][0], ["order", "estimates", "weights", "covariance", "residuals"]),
            (model => model["noise"], ["modelled"]),
        ];
        Func<byte[], JsonNode>[] damages =
        [
            bytes => Convert.ToBase64String([.. bytes, .. MemoryMarshal.AsBytes<double>([0])]),
            bytes => Convert.ToBase64String([.. bytes, 0]),
            bytes => Convert.ToBase64String([.. Enumerable.Repeat((byte)255, 8), .. bytes.Skip(8)]),
            _ => "not base64",
            _ => 7,
        ];
        var places = lists.SelectMany(list => list.Fields.Select(field => (list.Parent, field)));
        foreach ((Func<JsonNode, JsonNode> parent, string field) in places)
        {
            foreach (Func<byte[], JsonNode> damage in damages)
            {
                JsonNode root = JsonNode.Parse(text), holder = parent(root["models"][0]);
                holder[field] = damage(Convert.FromBase64String((string)holder[field]));
                root["checksum"] = ChecksumStream.Of(Encoding.UTF8.GetBytes(root["models"].ToJsonString()));
                File.WriteAllText(ModelPath, root.ToJsonString());
                string message = Assert.Throws<BadInputException>(() => KrigingModel.Load(ModelPath)).Message;
                Assert.Contains("damaged: ", message);
                Assert.DoesNotContain("checksum", message);
            }
        }
    }

    private static void Save(KrigingModel model, string path) =>
        ModelWriter.Write(path, [ModelDocument.Of(model.Metamodel, model.Metamodel.Home, fewestSolved: 0)]);

    private static void AssertSame(KrigingModel expected, KrigingModel actual)
    {
        static double[] Results(KrigingModel model)
        {
            (double[] mean, double[] mse) = model.At(Points);
            var noise = new double[mean.Length];
            model.PredictNoiseVariance(Points, noise);
            return [.. mean, .. mse, .. noise, .. model.Beta, model.LogLikelihood,
                .. model.LeaveOneOut().Points.Select(point => point.StandardisedResidual)];
        }
        Assert.Equal(Results(expected), Results(actual));
    }
}
