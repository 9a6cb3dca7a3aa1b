using System.Text.Json;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Output;

/// <summary>What a fit's summary says of each input.</summary>
internal static class InputTables
{
    private const int MostLevelsShown = 8;

    private const string ReachNote =
        "  Reach is the distance at which the correlation halves: the shorter, the faster the response changes.";

    public static void WriteKinds(Utf8JsonWriter json, KrigingModel model) =>
        json.WriteObjects("kinds", model.Data.InputNames.Zip(model.Data.InputKinds), input =>
        {
            KindFields.Write(json, input.Second);
            if (!input.Second.IsCategory)
                return;
            json.WriteStartArray("correlations");
            foreach (double[] row in model.LevelCorrelations(input.First))
            {
                json.WriteStartArray();
                Array.ForEach(row, json.WriteNumberValue);
                json.WriteEndArray();
            }
            json.WriteEndArray();
        });

    /// <summary>The inputs that are numbers, or true and false. Empty if there are none.</summary>
    public static string Numbers(KrigingModel model, bool explains = true)
    {
        int[] inputs = [.. Enumerable.Range(0, model.Data.InputCount).Where(input => !IsCategory(model, input))];
        bool warped = model.Metamodel.Parameters.Bends is not null;
        bool hasKinds = inputs.Any(input => !model.Data.InputKinds[input].Equals(InputKind.Real));
        string[] header = ["Input", "From", "To", "Theta", "Reach", warped ? "Warp" : "", hasKinds ? "Kind" : ""];
        return inputs.Length == 0 ? "" : Table([header, .. inputs.Select(input => Row(model, input, warped))]) +
            (explains ? $"\n{ReachNote}" : "");
    }

    /// <summary>For each category, its levels with their runs and correlations. Empty if there is none.</summary>
    public static string Categories(KrigingModel model)
    {
        string[] tables = [.. Enumerable.Range(0, model.Data.InputCount).Where(input => IsCategory(model, input))
            .Select(input => Table(Levels(model, input)))];
        return tables.Length == 0 ? "" : Paragraphs(tables) +
            "\n  These are correlations between levels: the nearer to 1, the more a run at one level says about the other.";
    }

    private static bool IsCategory(KrigingModel model, int input) => model.Data.InputKinds[input].Form == InputForm.Category;

    private static string[] Row(KrigingModel model, int input, bool warped)
    {
        InputKind kind = model.Data.InputKinds[input];
        double bend = model.Warps[input];
        string reach = model.Metamodel.Reach(input) is { } half ? $"{(kind.IsLog ? "×" : "")}{Number(half)}" : "endless";
        string End(double value) => kind.IsCategory ? kind.Format(value) : Number(value);
        return [model.Data.InputNames[input], End(model.DataBox.Lower[input]), End(model.DataBox.Upper[input]),
            Number(model.Theta[input]), reach,
            !warped ? "" : bend == 0 ? "none" : $"{bend:F2}, stretches the {(bend > 0 ? "low" : "high")} end", Words(kind)];
    }

    private static string Words(InputKind kind) => kind.Form switch
    {
        InputForm.Integer => "whole numbers",
        InputForm.Log => "log scale",
        InputForm.LogInteger => "whole numbers, log scale",
        InputForm.Boolean => "true or false",
        InputForm.List => $"one of {kind.Listing()}",
        _ => "",
    };

    /// <summary>Of many levels, each shows only the one that is most like it.</summary>
    private static IEnumerable<string[]> Levels(KrigingModel model, int input)
    {
        (string name, IReadOnlyList<string> levels) = (model.Data.InputNames[input], model.Data.InputKinds[input].Levels);
        bool isShort = levels.Count <= MostLevelsShown;
        yield return [name, "Points", .. isShort ? levels : ["Most like", "Correlation"]];
        foreach ((int level, double[] row) in model.LevelCorrelations(name).Index())
        {
            int nearest = Enumerable.Range(0, row.Length).MaxBy(other => other == level ? -1 : row[other]);
            string points = $"{model.Data.Points.Count(point => point.Inputs[input] == level)}";
            yield return [levels[level], points, .. isShort ? row.Select(value => $"{value:F3}")
                : [levels[nearest], $"{row[nearest]:F3}"]];
        }
    }
}
