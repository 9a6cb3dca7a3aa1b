using System.Buffers;
using System.Text.Json;
using SkGpu.Data;
using SkGpu.Models;
using SkGpu.NoiseModels;

namespace SkGpu.Storage;

/// <summary>Writes the model file that docs/model-file.md describes.</summary>
internal static class ModelWriter
{
    public const string Format = "skgpu-model";
    public const int Version = 1;

    // The bootstrap resamples single replications. Beyond this many, the file keeps summaries alone.
    private const int MostReplicationsKept = 250_000;

    public static void Write(Stream stream, IReadOnlyList<KrigingModel> models)
    {
        using var json = new Utf8JsonWriter(stream, JsonWriting.Readable);
        json.WriteStartObject();
        json.WriteString("format", Format);
        json.WriteNumber("version", Version);
        json.WriteStartArray("models");
        foreach (KrigingModel model in models)
            WriteModel(json, model);
        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        stream.WriteByte((byte)'\n');
    }

    private static void WriteModel(Utf8JsonWriter json, KrigingModel model)
    {
        json.WriteStartObject();
        json.WriteString("response", model.Data.ResponseName);
        json.WriteStrings("inputs", model.Data.InputNames);
        json.WriteString("correlation", Names.Of(model.Correlation));
        json.WriteString("solver", Names.Of(model.Solver));
        if (model.GradientMethod is { } method)
        {
            json.WriteString("gradientMethod", Names.Of(method));
            json.WriteNumbers("step", model.Step);
        }
        json.WriteNumbers("theta", model.Theta);
        json.WriteNumber("tau2", model.Tau2);
        json.WriteOptional("shape", model.Shape);
        json.WriteNumbers("warps", model.Hyperparameters.Bends);
        json.WriteNumbers("lower", model.Set.Box.Lower);
        json.WriteNumbers("upper", model.Set.Box.Upper);
        json.WriteNumbers("beta", model.Beta);
        json.WriteNumber("logLikelihood", model.LogLikelihood);
        json.WriteObject("options", () => WriteOptions(json, model.Options));
        json.WriteObject("fit", () => WriteRecord(json, model));
        json.WriteObject("noise", () => WriteNoise(json, model.Set.Noise));
        json.WriteObject("data", () => WriteData(json, model.Data));
        json.WriteEndObject();
    }

    private static void WriteOptions(Utf8JsonWriter json, FitOptions options)
    {
        json.WriteString("correlation", Names.Of(options.Correlation));
        json.WriteString("trend", Names.Of(options.Trend));
        json.WriteString("noise", Names.Of(options.Noise));
        json.WriteString("warp", Names.Of(options.Warp));
        json.WriteString("solver", Names.Of(options.Solver));
        json.WriteNumber("neighbours", options.Neighbours);
        if (options.GradientMethod != GradientMethod.Auto)
            json.WriteString("gradientMethod", Names.Of(options.GradientMethod));
        json.WriteNumbers("step", options.Step);
        json.WriteStrings("basis", options.Basis?.Names);
        json.WriteNumbers("beta", options.Beta);
        json.WriteNumbers("theta", options.Theta);
        json.WriteOptional("tau2", options.Tau2);
        json.WriteOptional("shape", options.Shape);
        json.WriteBoolean("reml", options.Reml);
        json.WriteBoolean("logResponse", options.LogResponse);
        json.WriteNumber("starts", options.Starts);
        json.WriteNumber("seed", options.Seed);
    }

    private static void WriteRecord(Utf8JsonWriter json, KrigingModel model)
    {
        json.WriteNumber("comparedPoints", model.Record.ComparedPoints);
        json.WriteCandidates("candidates", model.Candidates);
        json.WriteObjects("warnings", model.Record.Warnings, warning =>
        {
            json.WriteString("kind", Names.Of(warning.Kind));
            json.WriteString("message", warning.Message);
        });
    }

    private static void WriteNoise(Utf8JsonWriter json, NoiseModel noise)
    {
        json.WriteString("kind", Names.Of(noise.Kind));
        json.WriteNumber("scale", noise.Scale);
        json.WriteBoolean("byLikelihood", noise.IsByLikelihood);
        if (noise.FittedFunction is not { } function)
            return;
        json.WriteNumber("factor", function.Factor);
        json.WriteBoolean("fromResiduals", function.IsFromResiduals);
        if (function.LogModel is { } model)
        {
            json.WritePropertyName("logModel");
            WriteModel(json, model);
        }
    }

    private static void WriteData(Utf8JsonWriter json, Observations data)
    {
        bool keepsValues = data.HasCommonRandomNumbers || data.Replications <= MostReplicationsKept;
        json.WriteBoolean("standardErrors", data.HasStandardErrors);
        json.WriteStrings("gradientInputs", data.GradientInputs.Count > 0 ? data.GradientInputs : null);
        ColumnFields.Write(json, data.Columns);
        json.WriteStartArray("points");
        var line = new ArrayBufferWriter<byte>();
        using var compact = new Utf8JsonWriter(line, json.Options with { Indented = false });
        foreach (PointRuns point in data.Points)
        {
            // One line for each design point.
            line.ResetWrittenCount();
            compact.Reset();
            line.Write("\n"u8);
            compact.WriteStartObject();
            compact.WriteNumbers("x", point.Inputs);
            compact.WriteNumber("mean", point.Summary.Mean);
            compact.WriteNumber("variance", point.Summary.SampleVariance);
            compact.WriteNumber("n", point.Summary.Replications);
            compact.WriteNumbers("values",
                keepsValues && (point.Summary.Replications > 1 || point.Labels is not null) ? point.Values : null);
            compact.WriteStrings("streams", point.Labels);
            if (point.Gradients is { Width: int width } runs)
            {
                compact.WriteNumbers("gradient", runs.Means.Skip(1));
                compact.WriteNumbers("covariance", runs.Covariance.Where((_, at) => at >= width && at % width <= at / width));
            }
            compact.WriteEndObject();
            compact.Flush();
            json.WriteRawValue(line.WrittenSpan, skipInputValidation: true);
            if (json.BytesPending > 1 << 16)
                json.Flush();
        }
        json.WriteEndArray();
    }
}
