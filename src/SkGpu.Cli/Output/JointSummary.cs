using System.Text.Json;
using SkGpu.Analysis;
using SkGpu.Fitting;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>What a fit's summary says of responses that were fitted jointly.</summary>
internal static class JointSummary
{
    /// <summary>A table for each joint system among the models. Empty if there is none.</summary>
    public static string Describe(IEnumerable<KrigingModel> models) => Paragraphs(Systems(models).Select(system => Paragraphs(
        $"Joint model of {string.Join(", ", system.Data.Names)}",
        Table(ResponsePair.All(system).Select(Row).Prepend(["Correlation of", .. ResponsePair.Headings])) +
        "\n  The nearer that of the surfaces is to 1 or -1, the more a run of one response says about the other's mean." +
        "\n  That of the noises is within one run." + (Array.Exists(system.Data.Rows, row => row.Parts > 1) ? ""
            : " With one row at each setting it is rough, and leans toward that of the surfaces."))));

    /// <summary>The first of a model's facts. Null for a separate model.</summary>
    public static string[]? Fact(KrigingModel model) => model.Metamodel is not JointModel joint ? null :
    [
        "Joint", joint.Borrows
            ? $"draws on {string.Join(", ", joint.DrawsOn)}; all below but leave-one-out is of its separate model"
            : "gains nothing from the other responses, so it predicts as its separate model does",
    ];

    /// <summary>The list <c>joint</c>, with an object for each system, if there is one.</summary>
    public static void WriteJson(Utf8JsonWriter json, IEnumerable<KrigingModel> models)
    {
        if (Systems(models) is not [_, ..] systems)
            return;
        json.WriteObjects("joint", systems, system =>
        {
            json.WriteStrings("responses", system.Data.Names);
            WriteMatrix(json, "surfaceCorrelations", system.SurfaceCorrelations);
            WriteMatrix(json, "noiseCorrelations", system.NoiseCorrelations);
        });
    }

    private static JointSystem[] Systems(IEnumerable<KrigingModel> models) =>
        [.. models.Select(model => model.Metamodel).OfType<JointModel>().Select(model => model.System).Distinct()];

    private static string[] Row(ResponsePair pair) =>
        [$"{pair.First}, {pair.Second}", .. pair.Cells];

    private static void WriteMatrix(Utf8JsonWriter json, string name, double[][] rows)
    {
        json.WriteStartArray(name);
        foreach (double[] row in rows)
        {
            json.WriteStartArray();
            Array.ForEach(row, json.WriteNumberValue);
            json.WriteEndArray();
        }
        json.WriteEndArray();
    }
}
