using System.Text.Json;
using SkGpu.Fitting;
using SkGpu.Solvers;

namespace SkGpu.Storage;

/// <summary>A model's <c>monotone</c>: for each member, its sites and the correction of its mean.</summary>
internal sealed class ShapingFields(Shaping[] shapings) : IModelExtension
{
    public const string Name = "monotone";

    public static ExtensionKind Kind { get; } = new(Name,
        (model, _) => MonotoneModel.Within(model) is { } monotone ? new ShapingFields(monotone.Shapings) : null,
        (field, plain, _) => Read(field, plain));

    public Metamodel Build(Metamodel plain, RunContext context) => MonotoneModel.Restore(plain, shapings, context);

    public void Write(Utf8JsonWriter json) => json.WriteObjects(Name, shapings, shaping =>
    {
        json.WriteObject("sites", () =>
        {
            json.WritePacked("points", shaping.Sites.Points);
            json.WritePacked("precisions", shaping.Sites.Precisions);
            json.WritePacked("pulls", shaping.Sites.Pulls);
        });
        json.WriteObject("correction", () =>
        {
            json.WritePacked("points", shaping.Correction.Points);
            json.WritePacked("pulls", shaping.Correction.Pulls);
            json.WriteNumber("priorShare", shaping.Correction.PriorShare);
            json.WriteNumbers("tilts", shaping.Correction.Tilts);
        });
    });

    private static ShapingFields Read(JsonField field, ModelDocument plain)
    {
        if (!plain.Options.IsMonotone())
            throw field.Wrong("needs directions in 'options'");
        int members = plain.Average?.Ensemble.Members.Length ?? 1, inputs = plain.Box.Inputs;
        return new(field.Items(each => new Shaping(ReadSites(each["sites"], inputs), ReadCorrection(each["correction"], inputs)),
            members));
    }

    private static Sites ReadSites(JsonField sites, int inputs)
    {
        double[] pulls = ReadPulls(sites, SitePropagation.MostSites);
        return new(sites["points"].Numbers(2 * pulls.Length * inputs, ModelReader.LargestValue),
            sites["precisions"].Numbers(pulls.Length, 0, Sites.LargestPrecision), pulls);
    }

    private static Correction ReadCorrection(JsonField correction, int inputs)
    {
        double[] pulls = ReadPulls(correction, MeanCorrection.MostStretches);
        return new(correction["points"].Numbers(2 * pulls.Length * inputs, ModelReader.LargestValue), pulls,
            correction["priorShare"].Number(0, 1), correction["tilts"].Numbers(inputs, ModelReader.LargestValue));
    }

    private static double[] ReadPulls(JsonField owner, int most) =>
        owner["pulls"].Numbers(null, ModelReader.LargestValue) is var pulls && pulls.Length <= most
            ? pulls
            : throw owner["pulls"].Wrong($"should be at most {most}");
}
