using System.Text.Json;
using SkGpu.Fitting;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>What a fit's summary says of splits, and of the parts between them.</summary>
internal static class RegimeSummary
{
    /// <summary>A line of facts, where a partition was asked for.</summary>
    public static IEnumerable<string[]> Facts(KrigingModel model)
    {
        if (model.Options.Partition == Partition.None)
            yield break;
        yield return ["Regimes", model.Regimes.Count > 0 ? $"{model.Regimes.Count}, each with its own parameters and noise"
            : TreeFit.Obstacle(model.Metamodel) is { } obstacle ? $"not looked for. {obstacle}"
            : "no split was found, so this is the unpartitioned model"];
        foreach (RegimeSplit split in model.Splits)
            yield return ["Split", split.ToString()];
    }

    /// <param name="json">Within a model's object.</param>
    /// <param name="model">Nothing is written unless it was asked for a partition.</param>
    /// <param name="writeFields">Writes those of one part's model.</param>
    public static void Write(Utf8JsonWriter json, KrigingModel model, Action<KrigingModel> writeFields)
    {
        if (model.Options.Partition == Partition.None)
            return;
        json.WriteString("partition", Names.Of(model.Options.Partition));
        json.WriteObjects("splits", model.Splits, split =>
        {
            json.WriteString("input", split.Input);
            json.WriteString("within", split.Within);
            json.WriteOptional("place", split.Place);
            json.WriteOptional("lower", split.Lower);
            json.WriteOptional("upper", split.Upper);
            json.WriteStrings("levels", split.Levels);
            json.WriteStrings("otherLevels", split.OtherLevels);
        });
        json.WriteObjects("regimes", model.Regimes, regime =>
        {
            json.WriteString("condition", regime.Condition);
            writeFields(regime.Model);
        });
    }

    /// <param name="regime">One part.</param>
    /// <param name="facts">Of its model's parameters.</param>
    public static string Describe(Regime regime, IEnumerable<string[]> facts)
    {
        KrigingModel part = regime.Model;
        string heading = $"Where {regime.Condition}, from {Count(part.Data.Count, "design point")}";
        return part.Metamodel.Training.MeansVary
            ? Paragraphs(heading, Table(facts, textColumns: 2), InputTables.Numbers(part, explains: false))
            : $"{heading}, every mean is {Number(part.Data.Summary(0).Mean)}.";
    }
}
