using System.Buffers.Binary;
using System.Text.Json;
using SkGpu.Export;
using SkGpu.Fitting;
using SkGpu.Reports.Pictures;
using SkGpu.Storage;
using SkGpu.Structure;

namespace SkGpu.Reports.Html;

/// <summary>What the explorer knows of one output: the model's own prediction weights, for predictor.js, and its data.</summary>
internal static class OutputData
{
    /// <summary>The page holds k²/2 numbers for each member, and each standard error takes as many operations.</summary>
    public const int MostPoints = 800, MostInputs = 32;

    // Two members at the most points, or more at fewer.
    private const long MostSquares = 2L * MostPoints * MostPoints;

    /// <summary>Why the page cannot predict with this model, or null if it can.</summary>
    public static string? Obstacle(KrigingModel model) =>
        model.Data.Count > MostPoints ? $"it has more than {MostPoints} design points"
        : model.Data.InputCount > MostInputs ? $"it has more than {MostInputs} inputs"
        : model.Metamodel.Members.Sum(member => Math.Pow(member.Posterior.Problem.ObservationCount, 2)) > MostSquares
            ? $"its {model.Metamodel.Members.Count} members would make the page too large"
        : model.Metamodel.Obstacle(Feature.Explorer);

    public static void Write(Utf8JsonWriter json, Viewpoint view)
    {
        json.WriteString("name", Words.Printable(view.Response));
        json.WriteObject("model", () => WriteModel(json, view));
        WriteDoubles(json, "points", view.Model.Data.Coordinates());
        json.WriteNumbers("means", view.Model.Data.Points.Select(point => point.Summary.Mean));
        WriteChecks(json, view);
    }

    private static void WriteModel(Utf8JsonWriter json, Viewpoint view)
    {
        var model = PredictorDocument.Of(view.Model.Metamodel, view.Context);
        json.WriteBoolean("logResponse", model.Link == Link.Log);
        json.WriteObjects("coding", model.Coding.Coordinates, coordinate =>
        {
            json.WriteNumber("input", coordinate.Input);
            json.WriteBoolean("isLog", coordinate.IsLog);
            json.WriteNumbers("levels", coordinate.Levels?.Select(level => (double)level));
        });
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
        WriteDoubles(json, "virtualPoints", member.VirtualPoints);
    }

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
