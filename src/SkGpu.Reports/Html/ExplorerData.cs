using System.Text;
using System.Text.Json;
using SkGpu.Designs;
using SkGpu.Reports.Drawing;
using SkGpu.Reports.Pictures;
using SkGpu.Storage;

namespace SkGpu.Reports.Html;

/// <summary>What explorer.js reads: the outputs, the inputs that they share, the constraints and the best setting.</summary>
internal static class ExplorerData
{
    private const int Shades = 16;

    /// <param name="views">The outputs that the page can predict. The first gives the sliders.</param>
    /// <param name="decision">About all the report's outputs.</param>
    public static Markup Write(Viewpoint[] views, Decision decision)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
        {
            json.WriteStartObject();
            json.WriteObjects("outputs", views, view => OutputData.Write(json, view));
            WriteView(json, views[0]);
            WriteDecision(json, decision, views);
            json.WriteStrings("meanColours", Stops(Hues.Means));
            json.WriteStrings("errorColours", Stops(Hues.Errors));
            json.WriteStrings("levelColours", Hues.Levels.Select(colour => colour.ToStringRGB()));
            json.WriteEndObject();
        }
        return Markup.Trusted(Encoding.UTF8.GetString(stream.ToArray()));
    }

    private static void WriteView(Utf8JsonWriter json, Viewpoint view)
    {
        json.WriteString("level", Words.Percent(view.Options.Level));
        json.WriteNumber("quantile", view.Quantile);
        json.WriteNumbers("point", view.Point);
        json.WriteNumbers("axes", view.Axes(2).Select(input => (double)input));
        json.WriteOptional("split", view.Split([]).Series[0].Input);
        json.WriteNumbers("fractions", view.Region.Fractions.Select(input => (double)input));
        json.WriteNumber("whole", view.Region.Total);
        json.WriteNumber("onSlice", Neighbour.OnSlice);
        json.WriteNumber("mostMarked", Slice.MostMarked);
        json.WriteObjects("inputs", view.Region.Ranges.Index(), input => WriteInput(json, view, input.Index, input.Item));
    }

    private static void WriteInput(Utf8JsonWriter json, Viewpoint view, int input, InputRange range)
    {
        json.WriteString("name", Words.Printable(view.Name(input)));
        json.WriteNumber("lower", range.Lower);
        json.WriteNumber("upper", range.Upper);
        json.WriteBoolean("isInteger", range.IsInteger);
        json.WriteBoolean("isLog", range.Kind.IsLog || view.Model.Data.InputKinds[input].IsLog);
        json.WriteBoolean("isCategory", range.Kind.IsCategory);
        json.WriteNumbers("choices", range.Choices);
        json.WriteStrings("names", range.Choices.Select(choice => Words.Printable(view.Show(input, choice))));
        json.WriteNumbers("data", [view.Model.DataBox.Lower[input], view.Model.DataBox.Upper[input]]);
    }

    /// <summary>An open end is null, and an output that the page cannot predict is −1.</summary>
    private static void WriteDecision(Utf8JsonWriter json, Decision decision, Viewpoint[] explored)
    {
        void WriteLimits(string text, double lower, double upper)
        {
            json.WriteString("text", Words.Printable(text));
            json.WriteOptional("lower", lower);
            json.WriteOptional("upper", upper);
        }
        json.WriteNumber("confidence", decision.Confidence);
        json.WriteObjects("outputLimits", decision.Constraints.OnOutputs, limit =>
        {
            WriteLimits(limit.Text, limit.Lower, limit.Upper);
            json.WriteNumber("output", Array.IndexOf(explored, decision.Views[limit.Output]));
        });

        // The sliders keep the total of the data's first mixture. Any other is one more constraint.
        LinearConstraint[] onInputs = [.. decision.Constraints.OnInputs, .. explored[0].Region.Feasible.Constraints.Skip(1)];
        json.WriteObjects("inputLimits", onInputs, limit =>
        {
            WriteLimits(limit.Text, limit.Lower, limit.Upper);
            json.WriteNumbers("weights", limit.Weights);
            json.WriteBoolean("excludesLower", limit.ExcludesLower);
            json.WriteBoolean("excludesUpper", limit.ExcludesUpper);
        });
        if (decision.Best is not { } best)
            return;
        json.WriteObject("best", () =>
        {
            json.WriteString("name", Words.Printable(decision.NameOfBest));
            json.WriteNumbers("point", best.Point);
        });
    }

    private static IEnumerable<string> Stops(ScottPlot.IColormap colours) =>
        Enumerable.Range(0, Shades + 1).Select(shade => colours.GetColor((double)shade / Shades).ToStringRGB());
}
