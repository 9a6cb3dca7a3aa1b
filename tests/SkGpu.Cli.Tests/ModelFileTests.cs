using System.Text.Json.Nodes;

namespace SkGpu.Cli.Tests;

public sealed class ModelFileTests : IDisposable
{
    private static readonly string Samples = Path.Combine(AppContext.BaseDirectory, "Fixtures", "model-files");

    private readonly Tool tool = new();

    /// <summary>Each has a table beside it, of what the release that wrote it predicted. Neither is ever rewritten.</summary>
    public static TheoryData<string> Released =>
        [.. Directory.GetFiles(Samples, "*.json").Select(Path.GetFileNameWithoutExtension)];

    public void Dispose() => tool.Dispose();

    [Theory]
    [MemberData(nameof(Released))]
    public void A_released_file_predicts_as_it_did(string name)
    {
        string expected = File.ReadAllText(Path.Combine(Samples, $"{name}.csv"));
        File.Copy(Path.Combine(Samples, $"{name}.json"), tool["model.json"]);
        string[] inputs = [.. KrigingModel.LoadAll(tool["model.json"])[0].Data.InputNames],
            lines = expected.TrimEnd().Split('\n');
        tool.Write("points.csv", string.Concat(lines.Select(line => string.Join(',', line.Split(',')[..inputs.Length]) + "\n")));
        Outcome now = tool.Run("predict @model.json @points.csv --noise-variance");
        Assert.Equal(lines.Select(line => line.Split(',')[..inputs.Length]),
            now.Output.TrimEnd().Split('\n').Select(line => line.Split(',')[..inputs.Length]));
        Assert.All(lines[0].Split(',')[inputs.Length..], column =>
            Assert.Equal(Tool.Column(expected, column), now.Column(column), (a, b) => Math.Abs(a - b) <= 1e-6 * Math.Abs(a)));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 99", "Update SkGpu")]
    [InlineData("\"tau2\": ", "\"tau2\": -", "tau2")]
    [InlineData("\"theta\"", "\"thetas\"", "theta")]
    [InlineData("\"format\"", "format", "line 2")]
    public void A_damaged_file_is_refused_by_place(string from, string to, string phrase)
    {
        tool.Write("model.json", File.ReadAllText(Path.Combine(Samples, "v1-defaults.json")).Replace(from, to));
        tool.Refuses("predict @model.json --grid utilisation=0.5", "model.json", phrase);
    }

    [Fact]
    public void A_file_that_another_program_saved_again_opens_or_says_why_not()
    {
        string text = File.ReadAllText(Path.Combine(Samples, "v1-defaults.json")).Replace("\"n\":30",
            "\"n\":30.0").Replace("number_in", "número_in");
        File.WriteAllText(tool["model.json"], text, System.Text.Encoding.Unicode);
        Observations data = KrigingModel.Load(tool["model.json"]).Data;
        Assert.Equal(("número_in_system", 390), (data.ResponseName, data.Replications));
        File.WriteAllText(tool["model.json"], text, System.Text.Encoding.Latin1);
        tool.Refuses("validate @model.json", "UTF-8");
    }

    [Theory]
    [MemberData(nameof(Released))]
    public void Any_changed_field_gives_a_refusal_or_a_finite_model(string name)
    {
        string text = File.ReadAllText(Path.Combine(Samples, $"{name}.json"));
        string[] values = ["null", "0", "-1", "1e300", "1e-300", "2147483647", "\"auto\"", "\"\"", "[]", "[1]", "{}", "true"];
        var random = new Random(1);
        for (int trial = 0; trial < 150; trial++)
        {
            JsonNode root = JsonNode.Parse(text), node = root["models"][0];
            while (node is JsonObject or JsonArray && (node == root["models"][0] || random.Next(8) > 0) &&
                Children(node) is [_, ..] children)
            {
                node = children[random.Next(children.Length)];
            }

            node.ReplaceWith(JsonNode.Parse(values[random.Next(values.Length)]));
            tool.Write("model.json", root.ToJsonString());
            Exception error = Record.Exception(() =>
            {
                KrigingModel model = KrigingModel.LoadAll(tool["model.json"])[0];
                (double mean, double mse) = model.Predict(model.Data.Inputs(0));
                Assert.True(double.IsFinite(mean) && mse >= 0);
                Assert.NotNull(model.Warnings);
            });
            Assert.True(error is null or BadInputException, $"Trial {trial}: {error}");
        }
    }

    private static JsonNode[] Children(JsonNode node) =>
        [.. (node is JsonArray items ? items : node.AsObject().Select(field => field.Value)).Where(child => child is not null)];
}
