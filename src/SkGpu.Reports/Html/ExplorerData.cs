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
    /// <summary>The page holds k²/2 numbers, and each standard error takes as many operations.</summary>
    public const int MostPoints = 800, MostInputs = 32;

    private const int Shades = 16;

    /// <summary>Why the page cannot predict with this model, or null if it can.</summary>
    public static string? Obstacle(KrigingModel model) =>
        model.Data.Count > MostPoints ? $"it has more than {MostPoints} design points"
        : model.Data.InputCount > MostInputs ? $"it has more than {MostInputs} inputs"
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
        json.WriteString("correlation", CorrelationScript.Key(view.Model));
        json.WriteObjects("inputs", Enumerable.Range(0, model.Box.Inputs), input =>
        {
            json.WriteNumber("lower", model.Box.Lower[input]);
            json.WriteNumber("width", model.Box.Widths[input]);
            json.WriteBoolean("varies", model.Box.Varies(input));
            json.WriteNumber("scale", model.Scales[input]);
            json.WriteNumber("bend", model.Bends[input]);
        });
        json.WriteObjects("terms", model.Terms, term =>
            json.WriteNumbers("factors", ((double[])[term.First, term.Second]).Where(input => input >= 0)));
        json.WriteNumber("offset", model.Offset);
        json.WriteNumber("variance", model.Variance);
        json.WriteBoolean("logResponse", model.Link == Link.Log);
        WriteDoubles(json, "design", model.Design);
        WriteDoubles(json, "weights", model.Weights);
        WriteDoubles(json, "whitening", model.Whitening);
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
