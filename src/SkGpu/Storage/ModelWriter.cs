using System.Buffers;
using System.IO.Compression;
using System.Text.Json;
using SkGpu.Data;
using SkGpu.Fitting;

namespace SkGpu.Storage;

/// <summary>Writes the model file that docs/model-file.md describes.</summary>
internal static class ModelWriter
{
    public const string Format = "skgpu-model";

    /// <summary>A file gets the lowest version that can express its predictions, so that the most releases open it.</summary>
    public const int Version = 4, CodedVersion = 3, AverageVersion = 2, PlugInVersion = 1;

    /// <summary>A name that ends in .gz gets gzip.</summary>
    public static void Write(string path, IReadOnlyList<ModelDocument> models)
    {
        using var file = new AtomicFile(path);
        bool isPacked = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        using (Stream? packed = isPacked ? new GZipStream(file.Stream, CompressionLevel.Optimal, leaveOpen: true) : null)
            Write(packed ?? file.Stream, models);
        file.Commit();
    }

    public static void Write(Stream stream, IReadOnlyList<ModelDocument> models)
    {
        bool isSolved = models.Any(model => model.Solutions is not null);
        var summed = new ChecksumStream(stream);
        using var json = new Utf8JsonWriter(isSolved ? summed : stream, JsonWriting.Readable);
        json.WriteStartObject();
        json.WriteString("format", Format);
        json.WriteNumber("version", models.Max(VersionOf));
        json.WritePropertyName("models");
        json.Flush();
        summed.Checksum = 0;
        json.WriteStartArray();
        foreach (ModelDocument model in JointDocument.Introduced(models))
            WriteModel(json, model);
        json.WriteEndArray();
        json.Flush();
        if (isSolved)
            json.WriteNumber("checksum", summed.Checksum);
        json.WriteEndObject();
        json.Flush();
        stream.WriteByte((byte)'\n');
    }

    private static int VersionOf(ModelDocument model) => model switch
    {
        { Extension: not null } => Version,
        _ when (model.Features & (Feature.Monotone | Feature.Taper | Feature.Sparse)) != 0 => Version,
        { Coding.IsIdentity: false } => CodedVersion,
        { Solutions: not null } or { Average: not null } => AverageVersion,
        _ => PlugInVersion,
    };

    /// <summary>One model's entry, as an object.</summary>
    public static void WriteModel(Utf8JsonWriter json, ModelDocument model)
    {
        bool isPacked = model.Solutions is not null;
        json.WriteStartObject();
        json.WriteString("response", model.Data.ResponseName);
        json.WriteStrings("inputs", model.Data.InputNames);
        KindFields.Write(json, model.Data, model.Coding);
        ParameterFields.Write(json, model.Parameters);
        json.WriteString("solver", Names.Of(model.Solver));
        if (model.Gradients is { } gradients)
        {
            json.WriteString("gradientMethod", Names.Of(gradients.Method));
            json.WriteNumbers("step", gradients.Steps);
        }
        json.WriteNumbers("lower", model.Box.Lower);
        json.WriteNumbers("upper", model.Box.Upper);
        json.WriteNumbers("beta", model.Beta);
        json.WriteNumber("logLikelihood", model.LogLikelihood);
        json.WriteObject("options", () => OptionFields.Write(json, model.Options));
        json.WriteObject("fit", () => WriteRecord(json, model.Record));
        if (model.Noise is { } noise)
            json.WriteObject("noise", () => WriteNoise(json, noise));
        if (model.Average is { } average)
            json.WriteObject("average", () => AverageFields.Write(json, average, isPacked));
        json.WriteObject("data", () => WriteData(json, model.Data, isPacked));
        if (model.Solutions is { } solutions)
            json.WriteObjects("solutions", solutions, solution => PackedFields.WriteSolution(json, solution));
        model.Extension?.Write(json);
        json.WriteEndObject();
    }

    private static void WriteRecord(Utf8JsonWriter json, FitRecord record)
    {
        json.WriteNumber("comparedPoints", record.ComparedPoints);
        json.WriteCandidates("candidates", record.Candidates);
        json.WriteObjects("warnings", record.Warnings, warning =>
        {
            json.WriteString("kind", Names.Of(warning.Kind));
            json.WriteString("message", warning.Message);
        });
    }

    private static void WriteNoise(Utf8JsonWriter json, NoiseDocument noise)
    {
        json.WriteString("kind", Names.Of(noise.Kind));
        json.WriteNumber("scale", noise.Scale);
        json.WriteBoolean("byLikelihood", noise.IsByLikelihood);
        if (noise.Modelled is { } modelled)
            json.WritePacked("modelled", modelled);
        if (noise.Function is { } function)
            WriteVariance(json, function);
        if (noise.Between is { } between)
            json.WriteObject("between", () => WriteVariance(json, between));
    }

    private static void WriteVariance(Utf8JsonWriter json, VarianceDocument function)
    {
        json.WriteNumber("factor", function.Factor);
        json.WriteBoolean("fromResiduals", function.IsFromResiduals);
        if (function.LogModel is { } model)
        {
            json.WritePropertyName("logModel");
            WriteModel(json, model);
        }
    }

    private static void WriteData(Utf8JsonWriter json, Observations data, bool isPacked)
    {
        int[] kept = KeptRuns.Points(data);
        json.WriteBoolean("standardErrors", data.HasStandardErrors);
        json.WriteStrings("gradientInputs", data.GradientInputs.Count > 0 ? data.GradientInputs : null);
        ColumnFields.Write(json, data.Columns);
        if (isPacked)
        {
            json.WriteObject("packed", () => PackedFields.WritePoints(json, data, kept));
            return;
        }
        json.WriteStartArray("points");
        var line = new ArrayBufferWriter<byte>();
        using var compact = new Utf8JsonWriter(line, json.Options with { Indented = false });
        foreach ((int at, PointRuns point) in data.Points.Index())
        {
            bool keepsValues = Array.BinarySearch(kept, at) >= 0;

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
                compact.WriteNumbers("covariance", runs.Covariance.Where((_, i) => i >= width && i % width <= i / width));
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
