using System.Text.Json;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>Reads a model file, and trusts nothing in it.</summary>
internal static class ModelReader
{
    public const double LargestValue = 1e100, LargestVariance = 4 * LargestValue * LargestValue;

    /// <summary>The place of the model that is asked for, among a file's responses.</summary>
    public static int Choose(string[] responses, string? response)
    {
        int index = response is null ? responses.Length == 1 ? 0 : -1 : Array.IndexOf(responses, response);
        if (index < 0 && response is not null)
            index = Array.FindIndex(responses, name => string.Equals(name, response.Trim(), StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? index : throw new BadInputException(response is null
            ? $"the file holds models of {string.Join(", ", responses)}. Choose one response (--response)."
            : $"there is no model of '{response}'. The file holds: {string.Join(", ", responses)}.");
    }

    public static Metamodel[] Read(string path, Func<string[], IEnumerable<int>> choose, TrendBasis? basis, RunContext context) =>
        Read(InputStreams.NameOf(path), () => ModelBytes.Read(path), choose, basis, context);

    /// <summary>Every model of a file that is in memory.</summary>
    public static Metamodel[] Read(byte[] file, RunContext context) =>
        Read("The stored model", () => file, responses => Enumerable.Range(0, responses.Length), null, context);

    private static Metamodel[] Read(string name, Func<byte[]> fetch, Func<string[], IEnumerable<int>> choose, TrendBasis? basis,
        RunContext context)
    {
        try
        {
            using JsonDocument document = Parse(fetch());
            var root = new JsonField(document.RootElement);
            if (document.RootElement.ValueKind != JsonValueKind.Object || root.Optional("format")?.Text() != ModelWriter.Format)
                throw new BadInputException("this is not a SkGpu model file. Make one with 'skgpu fit'.");
            if (root["version"].Count(1) is var version and > ModelWriter.Version)
            {
                throw new BadInputException($"the model file has format version {version}, " +
                    $"and this release reads up to {ModelWriter.Version}. Update SkGpu.");
            }

            JsonField[] models = root["models"].Items(model => model);
            if (models.Length == 0)
                throw root["models"].Wrong("is empty");
            var settings = new ReadSettings(basis, IsAsWritten(root), models);
            Metamodel[] read = [.. choose([.. models.Select(model => model["response"].Text())])
                .Select(i => ReadEntry(models[i], settings).Build(context))];
            return read.All(model => model.Data.HasInputsOf(read[0].Data))
                ? read
                : throw root["models"].Wrong("differ in their inputs");
        }
        catch (BadInputException error)
        {
            throw error.About(name);
        }
    }

    /// <summary>Solutions hold only for the data and parameters that they were written with, so they count only then.</summary>
    private static bool IsAsWritten(JsonField root)
    {
        if (root.Optional("checksum") is not { } checksum)
            return false;
        return checksum.Integer(0, uint.MaxValue) == root["models"].Checksum() ? true : throw new BadInputException(
            "the model file is damaged or has been edited: it does not match its 'checksum'. If you edited it on purpose, " +
            "remove that field, and the model will be built again from its data.");
    }

    private static JsonDocument Parse(byte[] bytes)
    {
        if (bytes is not ([0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]) && !System.Text.Unicode.Utf8.IsValid(bytes))
        {
            throw new BadInputException(
                "the file is not UTF-8 text. If it is a model file that an editor has saved, save it again as UTF-8.");
        }

        try
        {
            // An editor or a shell may have saved it again with a byte-order mark, or as UTF-16.
            return bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0xEF, 0xBB, 0xBF, ..]
                ? JsonDocument.Parse(new StreamReader(new MemoryStream(bytes)).ReadToEnd())
                : JsonDocument.Parse(bytes);
        }
        catch (JsonException error)
        {
            throw new BadInputException(
                $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}: this is not a model file, " +
                "or it is damaged or cut short: it is not valid JSON. Make one with 'skgpu fit'.", error);
        }
    }

    /// <summary>An ordinary model, such as one within another.</summary>
    public static ModelDocument ReadPart(JsonField model, ReadSettings settings) =>
        ReadModel(model, settings.Basis, nested: false, settings.IsAsWritten);

    /// <summary>The same, for one whose points must mean what another's do.</summary>
    public static ModelDocument ReadPartner(JsonField model, ModelDocument other, ReadSettings settings)
    {
        ModelDocument partner = ReadPart(model, settings);
        bool isAlike = partner.Data.HasInputsOf(other.Data) && partner.Data.HasStandardErrors == other.Data.HasStandardErrors;
        Compatibility.Check(partner.Features | Feature.Related);
        return isAlike ? partner : throw model.Wrong("has other inputs, or another kind of runs, than the model beside it");
    }

    private static ModelDocument ReadEntry(JsonField model, ReadSettings settings)
    {
        ModelDocument plain = ReadPart(model, settings);
        return plain with { Extension = ModelExtensions.Read(model, plain, settings) };
    }

    private static ModelDocument ReadModel(JsonField model, TrendBasis? basis, bool nested, bool isAsWritten)
    {
        Observations data = ReadData(model);
        data = data.ReadFrom(ColumnFields.Read(model["data"], data.InputCount));
        (data, InputCoding coding) = nested ? (data, new(data)) : KindFields.Read(model, data);
        Observations coded = coding.Encode(data);
        FitOptions options = OptionFields.Read(model["options"], basis);
        Hyperparameters parameters = ParameterFields.Read(model, coded.InputCount);
        options.Check(data);
        if (Compatibility.FeaturesOf(data, options).HasFlag(Feature.Bridge) != (parameters.Covariance.Name == Correlation.Bridge))
            throw model["correlation"].Wrong("differs from that in 'options'");
        SolverKind solver = model.Optional("solver")?.Choice<SolverKind>() ?? SolverKind.Dense;
        InputBox box = ReadBox(model, coded);
        AverageDocument? average = !nested && model.Optional("average") is { } field
            ? AverageFields.Read(field, coded, box, options)
            : null;
        return new(data, options, parameters, box, solver, GradientFields.ReadUse(model, data, parameters),
            average is null ? ReadNoise(model["noise"], coded, nested, isAsWritten) : null, ReadRecord(model["fit"]))
        {
            Coding = coding,
            Average = average,
            Solutions = (isAsWritten ? model.Optional("solutions") : null)?.Items(
                solution => PackedFields.ReadSolution(solution, data.Count, meanOnly: nested),
                average?.Ensemble.Members.Length ?? 1),
        };
    }

    private static InputBox ReadBox(JsonField model, Observations data)
    {
        double[] lower = model["lower"].Numbers(data.InputCount, LargestValue);
        double[] upper = model["upper"].Numbers(data.InputCount, LargestValue);
        if (lower.Zip(upper).Any(range => range.First > range.Second))
            throw model["upper"].Wrong("is below 'lower'");
        return new(data, lower, upper);
    }

    private static FitRecord ReadRecord(JsonField fit) => new(
        fit["candidates"].Items(candidate =>
            new ModelCandidate(candidate["correlation"].Choice<Correlation>(), candidate["warpedInputs"].Count(),
            candidate["logLikelihood"].Number(), candidate["parameters"].Count(), candidate["criterion"].Number())
            {
                Link = candidate.Optional("link")?.Choice<ResponseLink>() ?? ResponseLink.Identity,
                Weight = candidate.Optional("weight")?.Number(0, 1),
            }),
        fit["warnings"].Items(warning => new ModelWarning(warning["kind"].Choice<WarningKind>(), warning["message"].Text())),
        fit["comparedPoints"].Count());

    private static NoiseDocument ReadNoise(JsonField noise, Observations data, bool nested, bool isAsWritten)
    {
        Noise kind = noise["kind"].Choice<Noise>();
        if (kind == Noise.Auto)
            throw noise["kind"].Wrong("should name a noise model");
        bool hasFunction = noise.Optional("factor") is not null || NoiseModel.NeedsFunction(data, kind);
        VarianceDocument? function = hasFunction ? ReadVariance(noise, data, nested, isAsWritten) : null;
        VarianceDocument? between = !hasFunction && noise.Optional("between") is { } field
            ? ReadVariance(field, data, nested, isAsWritten)
            : null;
        return new(kind, noise["scale"].Number(lower: 0), noise["byLikelihood"].Boolean(), function, between)
        {
            Modelled = isAsWritten && hasFunction ? noise.Optional("modelled")?.Numbers(data.Count, 0, double.MaxValue) : null,
        };
    }

    private static VarianceDocument ReadVariance(JsonField function, Observations data, bool nested, bool isAsWritten)
    {
        ModelDocument? logModel = null;
        if (function.Optional("logModel") is { } field)
        {
            logModel = nested
                ? throw field.Wrong("cannot stand inside a variance model")
                : ReadModel(field, null, nested: true, isAsWritten);
            if (logModel.Data.InputCount != data.InputCount)
                throw field.Wrong("has other inputs than its model");
        }
        return new(function["factor"].Number(lower: 0), function["fromResiduals"].Boolean(), logModel);
    }

    private static Observations ReadData(JsonField model)
    {
        string[] inputs = model["inputs"].Texts();
        string response = model["response"].Text();
        bool isEstimate = model["data"]["standardErrors"].Boolean();

        // The builder checks the names.
        string[] differentiated = model["data"].Optional("gradientInputs")?.Texts() ?? [];
        _ = new ObservationsBuilder(inputs, response, differentiated);
        if (differentiated.Length == 0 && model["data"].Optional("packed") is { } packed)
            return new(inputs, response, PackedFields.ReadPoints(packed, inputs.Length, isEstimate), isEstimate);
        int[] gradientInputs = Array.ConvertAll(differentiated, name => Array.IndexOf(inputs, name));
        PointRuns? previous = null;
        PointRuns[] points = model["data"]["points"].Items(field =>
        {
            PointRuns point = ReadPoint(field, inputs.Length, isEstimate);
            if (gradientInputs.Length > 0)
                point = point with { Gradients = GradientFields.ReadRuns(field, point, gradientInputs, isEstimate) };
            if (previous is not null && (InputsComparer.Instance.Compare(previous.Inputs, point.Inputs) >= 0 ||
                previous.Labels is null != point.Labels is null))
            {
                throw field.Wrong("is out of order, or unlike the point before it");
            }

            return previous = point;
        });
        return points.Length > 0 ? new(inputs, response, points, isEstimate) : throw model["data"]["points"].Wrong("is empty");
    }

    private static PointRuns ReadPoint(JsonField point, int inputs, bool isEstimate)
    {
        var summary = new PointSummary(point["mean"].Number(-LargestValue, LargestValue),
            point["variance"].Number(0, LargestVariance),
            (int)point["n"].Integer(1, isEstimate ? 1 : int.MaxValue));
        string[]? streams = point.Optional("streams")?.Texts(summary.Replications);
        if (streams is not null && streams.Distinct().Count() < streams.Length)
            throw point["streams"].Wrong("repeats a label");
        double[]? values = (streams is null ? point.Optional("values") : point["values"])?.Numbers(summary.Replications,
            LargestValue);
        return new(point["x"].Numbers(inputs, LargestValue), summary,
            values ?? (summary.Replications == 1 && !isEstimate ? [summary.Mean] : null), streams);
    }
}
