using System.Text.Json;
using SkGpu.Fitting;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>A model with levels of fidelity. It has no one set of parameters, so its summary gives the levels.</summary>
internal static class FidelitySummary
{
    /// <summary>What any model predicts: its response, at the highest level if it has levels.</summary>
    public static string Subject(KrigingModel model) => model.Metamodel is FidelityModel levels
        ? $"{model.Data.ResponseName} at {levels.Describe(levels.Levels[^1])}"
        : model.Data.ResponseName;

    public static string Describe(KrigingModel model, FidelityModel levels) => Paragraphs(
        $"Model of {Subject(model)}, from {Count(levels.Runs.Count, "design point")} " +
            $"at {Count(model.FidelityLevels.Count, "level")} of fidelity",
        Table(
        [
            [levels.LevelName, "Points", model.Data.HasStandardErrors ? "Means" : "Runs", "Factor", "Noise"],
            .. model.FidelityLevels.Select((level, place) => Row(level, levels.Stages[place])),
        ]) + "\n  The last level is the one predicted. " +
            "Each takes its factor times the one before it, and may draw on earlier ones." +
            $"\n  Noise is the standard deviation of one {(model.Data.HasStandardErrors ? "mean" : "run")}.",
        Table([["Input", "Values"], .. InputRange.Around(levels.Sites).Select(Values)], textColumns: 2),
        model.Options.Partition == Partition.None ? null : Table(RegimeSummary.Facts(model), textColumns: 2),
        ModelSummary.LeaveOneOut(model) is { } check ? $"  Leave-one-out, at the highest level: {check}" : null);

    public static void WriteFields(Utf8JsonWriter json, KrigingModel model, FidelityModel levels)
    {
        json.WriteNumber("designPoints", levels.Runs.Count);
        json.WriteNumber("replications", levels.Runs.Replications);
        json.WriteStrings("inputs", model.Data.InputNames);
        json.WriteObjects("kinds", model.Data.InputKinds, kind => KindFields.Write(json, kind));
        json.WriteString("response", model.Data.ResponseName);
        json.WriteString("fidelity", levels.LevelName);
        json.WriteObjects("levels", model.FidelityLevels.Index(), each =>
        {
            json.WriteString("name", each.Item.Name);
            json.WriteNumber("value", each.Item.Value);
            json.WriteNumber("designPoints", each.Item.Points);
            json.WriteNumber("replications", each.Item.Replications);
            json.WriteOptional("factor", each.Item.Factor);
            json.WriteString("noise", Names.Of(levels.Stages[each.Index].Noise.Kind));
        });
        RegimeSummary.Write(json, model, _ => { });
    }

    private static string[] Row(FidelityLevel level, Metamodel own)
    {
        double[] variances = new double[own.Data.Count];
        own.NoiseVariances(own.Data.Coordinates(), variances, own.Home);
        return
        [
            level.Name, $"{level.Points:N0}", $"{level.Replications:N0}", level.Factor is { } factor ? Number(factor) : "",
            own.Noise.Kind == Noise.None ? "none" : Range(Math.Sqrt(variances.Min()), Math.Sqrt(variances.Max())),
        ];
    }

    private static string[] Values(InputRange range) =>
        [range.Name, range.Kind.IsCategory ? range.Kind.Listing() : Range(range.Lower, range.Upper)];
}
