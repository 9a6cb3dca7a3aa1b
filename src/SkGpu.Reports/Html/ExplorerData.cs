using System.Buffers.Binary;
using System.Text;
using System.Text.Json;
using SkGpu.Export;
using SkGpu.Fitting;
using SkGpu.Reports.Drawing;
using SkGpu.Reports.Pictures;
using SkGpu.Storage;
using SkGpu.Structure;

namespace SkGpu.Reports.Html;

/// <summary>What predictor.js and explorer.js read: the model's own prediction weights, and the view.</summary>
internal static class ExplorerData
{
    /// <summary>The page holds k²/2 numbers for each member, and each standard error takes as many operations.</summary>
    public const int MostPoints = 800, MostInputs = 32;

    private const int Shades = 16;

    // Two members at the most points, or more at fewer.
    private const long MostSquares = 2L * MostPoints * MostPoints;

    /// <summary>Why the page cannot predict with this model, or null if it can.</summary>
    public static string? Obstacle(KrigingModel model) =>
        model.Data.Count > MostPoints ? $"it has more than {MostPoints} design points"
        : model.Data.InputCount > MostInputs ? $"it has more than {MostInputs} inputs"
        : (long)model.Metamodel.Members.Count * model.Data.Count * model.Data.Count > MostSquares
            ? $"its {model.Metamodel.Members.Count} members would make the page too large"
        : model.Metamodel.Obstacle(Feature.Explorer);

    public static Markup Write(Viewpoint view)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
        {
            json.WriteStartObject();
            json.WriteObject("model", () => WriteModel(json, view));
            WriteView(json, view);
            WriteChecks(json, view);
            json.WriteEndObject();
        }
        return Markup.Trusted(Encoding.UTF8.GetString(stream.ToArray()));
    }

    private static void WriteModel(Utf8JsonWriter json, Viewpoint view)
    {
        var model = PredictorDocument.Of(view.Model.Metamodel, view.Context);
        json.WriteBoolean("logResponse", model.Link == Link.Log);
        WriteDoubles(json, "design", model.Design);
        json.WriteObjects("members", model.Members.Zip(view.Model.Metamodel.Members), member =>
        {
            json.WriteString("correlation", CorrelationScript.Key(member.Second));
            WriteMember(json, member.First);
        });
        json.WriteObject("linking", () =>
        {
            json.WriteNumbers("nodes", MemberLink.Quadrature.Nodes);
            json.WriteNumbers("weights", MemberLink.Quadrature.Weights);
            json.WriteNumber("largestVariance", MemberLink.LargestVariance);
            json.WriteNumber("widening", MemberLink.Widening);
        });
        json.WriteObject("range", () => WriteRange(json, model.Link as ResponseRange));
    }

    /// <summary>An end that is open is null or left out.</summary>
    private static void WriteRange(Utf8JsonWriter json, ResponseRange? range)
    {
        json.WriteOptional("lower", range?.Lower);
        json.WriteOptional("upper", range?.Upper);
        json.WriteObjects("skewedAt", range?.SkewedAt ?? [], bound =>
        {
            json.WriteNumber("value", bound.Value);
            json.WriteNumber("inward", bound.Inward);
        });
    }

    private static void WriteMember(Utf8JsonWriter json, MemberDocument member)
    {
        json.WriteNumber("share", member.Share);
        json.WriteObject("link", () =>
        {
            json.WriteString("kind", Names.Of(member.Link.Kind));
            json.WriteNumber("origin", member.Link.Origin);
            json.WriteNumber("size", member.Link.Size);
        });
        json.WriteObjects("inputs", Enumerable.Range(0, member.Box.Inputs), input =>
        {
            json.WriteNumber("lower", member.Box.Lower[input]);
            json.WriteNumber("width", member.Box.Widths[input]);
            json.WriteBoolean("varies", member.Box.Varies(input));
            json.WriteNumber("scale", member.Scales[input]);
            json.WriteNumber("bend", member.Bends[input]);
        });
        json.WriteObjects("terms", member.Terms, term =>
            json.WriteNumbers("factors", ((double[])[term.First, term.Second]).Where(input => input >= 0)));
        json.WriteNumber("offset", member.Offset);
        json.WriteNumber("variance", member.Variance);
        WriteDoubles(json, "weights", member.Weights);
        WriteDoubles(json, "whitening", member.Whitening);
    }

    private static void WriteView(Utf8JsonWriter json, Viewpoint view)
    {
        KrigingModel model = view.Model;
        json.WriteString("response", Words.Printable(view.Response));
        json.WriteString("level", Words.Percent(view.Options.Level));
        json.WriteNumber("quantile", view.Quantile);
        json.WriteNumbers("point", view.Point);
        json.WriteNumbers("axes", view.Axes(2).Select(input => (double)input));
        json.WriteNumbers("fractions", view.Region.Fractions.Select(input => (double)input));
        json.WriteNumbers("means", model.Data.Points.Select(point => point.Summary.Mean));
        json.WriteNumber("onSlice", Slices.OnSlice);
        json.WriteObjects("inputs", view.Region.Ranges.Index(), input =>
        {
            json.WriteString("name", Words.Printable(view.Name(input.Index)));
            json.WriteNumber("lower", input.Item.Lower);
            json.WriteNumber("upper", input.Item.Upper);
            json.WriteBoolean("isInteger", input.Item.IsInteger);
            json.WriteNumbers("data", [model.DataBox.Lower[input.Index], model.DataBox.Upper[input.Index]]);
        });
        json.WriteStrings("meanColours", Stops(Hues.Means));
        json.WriteStrings("errorColours", Stops(Hues.Errors));
    }

    private static IEnumerable<string> Stops(ScottPlot.IColormap colours) =>
        Enumerable.Range(0, Shades + 1).Select(shade => colours.GetColor((double)shade / Shades).ToStringRGB());

    /// <summary>The page shows its explorer only if it reproduces these answers of the library.</summary>
    private static void WriteChecks(Utf8JsonWriter json, Viewpoint view)
    {
        double[][] points = [.. ((double[])[0.13, 0.58, 0.91]).Select(share =>
            view.Region.Map.FromUnit([.. view.Region.Map.Axes.Select((_, axis) => (share + 0.37 * axis) % 1)]))];
        json.WriteObjects("checks", points.Zip(view.Model.Metamodel.Surface.Predictions(points, view.Context)), check =>
        {
            json.WriteNumbers("point", check.First);
            json.WriteNumber("mean", check.Second.Mean);
            json.WriteNumber("mse", check.Second.Mse);
            (double lower, double upper) = view.Model.Bounds(check.Second, view.Quantile);
            json.WriteNumbers("interval", [lower, upper]);
        });
    }

    private static void WriteDoubles(Utf8JsonWriter json, string name, double[] values)
    {
        var bytes = new byte[sizeof(double) * values.Length];
        for (int i = 0; i < values.Length; i++)
            BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(sizeof(double) * i), values[i]);
        json.WriteBase64String(name, bytes);
    }
}
