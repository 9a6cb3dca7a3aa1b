using System.CommandLine;
using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class SensitivityCommand : Verb
{
    private const int MostSamples = Analysis.SobolAnalysis.MostSamples, MostPairsShown = 10;

    private static readonly (string Column, string Field, Func<SobolIndex, double> Value)[] Figures =
    [
        ("first_order", "firstOrder", index => index.FirstOrder), ("total", "total", index => index.Total),
        ("first_order_error", "firstOrderError", index => index.FirstOrderError),
        ("total_error", "totalError", index => index.TotalError),
    ];

    private readonly ModelSource source;
    private readonly StudyBounds region;
    private readonly UncertainOptions uncertain;
    private readonly Option<bool> secondOrder;
    private readonly Option<string> mainEffects;
    private readonly Option<int?> samples;

    public SensitivityCommand() : base("sensitivity", "Say which inputs matter: Sobol' indices and main effects.",
        "skgpu sensitivity model.json", "skgpu sensitivity model.json --bounds x=0:0.5 -o indices.csv --main-effects effects.csv")
    {
        (source, region, uncertain) = (new(this), new(this), new(this));
        secondOrder = Flag("--second-order", "Add an index for each pair of inputs: what the two explain only together.");
        Common.AddOutput();
        mainEffects = Value<string>("--main-effects", "FILE",
            "Also write the mean response along each input, averaged over the others.");
        samples = Value<int?>("--samples", "N", "The number of predictions for each input. Default: 16384.");
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        string[] read = [source.Path(job), .. uncertain.Paths(job)];
        job.CheckFindings(read);
        if (job.Get(samples) is > MostSamples and int asked)
        {
            throw new BadInputException($"--samples is {asked:N0}; it must be at most {MostSamples:N0}. " +
                "Long before that, the model's own uncertainty outweighs the error of sampling.");
        }
        string? effectsPath = job.CheckSideTable(mainEffects, read);
        if (job.WritesMatrix || OutputFile.FormatOf(effectsPath) == OutputFormat.Npy)
        {
            throw new BadInputException(
                "These tables hold the inputs' names, which a .npy matrix cannot. Use .csv, .tsv or .parquet.");
        }

        KrigingModel model = source.Load(job);
        var options = new SensitivityOptions
        {
            Region = region.Parse(job, model.Data),
            Uncertain = uncertain.Parse(job, model.Data, source.Data.Format(job)),
            SecondOrder = job.Get(secondOrder),
            Samples = job.Get(samples) ?? new SensitivityOptions().Samples,
            Seed = job.Seed,
        };
        SensitivityResult result = job.Compute(() => model.Sensitivity(options, job.Device, job.Progress, job.Cancellation));
        job.Warn(result.Warnings);
        if (effectsPath is not null)
            job.Write(() => WriteEffects(effectsPath, result.MainEffects));
        job.FinishFindings(Table(result, options.SecondOrder), json => WriteFields(json, model, result),
            Text.Paragraphs(Describe(model, result), DescribePairs(result), DescribeLevels(result)));
    }

    /// <summary>Second-order indices make a symmetric matrix, with a column for each input and zeros on its diagonal.</summary>
    private static (string, Array)[] Table(SensitivityResult result, bool hasPairs)
    {
        string[] names = [.. result.Indices.Select(index => index.Input)];
        InteractionIndex? PairOf(string a, string b) =>
            result.Interactions.FirstOrDefault(pair =>
                (pair.First, pair.Second) == (a, b) || (pair.First, pair.Second) == (b, a));
        IEnumerable<(string, Array)> Matrix(string prefix, Func<InteractionIndex, double> value) => (hasPairs ? names : [])
            .Select(column => ($"{prefix}_{column}",
                (Array)Array.ConvertAll(names, row => PairOf(row, column) is { } pair ? value(pair) : 0)));
        return
        [
            ("input", names), .. Figures.Select(figure => (figure.Column, (Array)result.Indices.Select(figure.Value).ToArray())),
            .. Matrix("with", pair => pair.SecondOrder), .. Matrix("error_with", pair => pair.Error),
        ];
    }

    /// <summary>With a category, the column <c>level</c> names its values.</summary>
    private static void WriteEffects(string path, IReadOnlyList<MainEffect> effects)
    {
        string[] names = ["input", "value", "mean", "level"];
        Array[] columns =
        [
            effects.SelectMany(effect => effect.Values.Select(_ => effect.Input)).ToArray(),
            effects.SelectMany(effect => effect.Values).ToArray(), effects.SelectMany(effect => effect.Means).ToArray(),
            effects.SelectMany(effect => effect.Values.Select((_, at) => effect.Levels.ElementAtOrDefault(at) ?? "")).ToArray(),
        ];
        int count = effects.Any(effect => effect.Levels.Count > 0) ? names.Length : names.Length - 1;
        TableWriter.Write(path, Stream.Null, names[..count], columns[..count]);
    }

    private static void WriteFields(Utf8JsonWriter json, KrigingModel model, SensitivityResult result)
    {
        json.WriteString("response", model.Data.ResponseName);
        json.WriteNumber("mean", result.Mean);
        json.WriteOptional("variance", result.Variance);
        json.WriteBoolean("includesModelError", result.IncludesModelError);
        json.WriteObjects("indices", result.Indices, index =>
        {
            json.WriteString("input", index.Input);
            Array.ForEach(Figures, figure => json.WriteOptional(figure.Field, figure.Value(index)));
        });
        json.WriteObjects("interactions", result.Interactions, pair =>
        {
            json.WriteStrings("inputs", [pair.First, pair.Second]);
            json.WriteOptional("secondOrder", pair.SecondOrder);
            json.WriteOptional("secondOrderError", pair.Error);
        });
        json.WriteObjects("mainEffects", result.MainEffects, effect =>
        {
            json.WriteString("input", effect.Input);
            json.WriteNumbers("values", effect.Values);
            json.WriteStrings("levels", effect.Levels.Count > 0 ? effect.Levels : null);
            json.WriteNumbers("means", effect.Means);
        });
    }

    private static string? DescribePairs(SensitivityResult result) => result.Interactions.Count == 0 ? null
        : Text.Table(result.Interactions.OrderByDescending(pair => pair.SecondOrder).Take(MostPairsShown)
            .Select(pair => (string[])[$"{pair.First} and {pair.Second}", $"{pair.SecondOrder:F3} ± {pair.Error:F3}"])
            .Prepend([result.Interactions.Count > MostPairsShown ? "Largest pairs" : "Pair", "Second order"]));

    private static string DescribeLevels(SensitivityResult result) => Text.Paragraphs(
        result.MainEffects.Where(effect => effect.Levels.Count > 0).Select(effect => Text.Table(
            effect.Levels.Zip(effect.Means, (level, mean) => (string[])[level, Text.Number(mean)])
            .Prepend([effect.Input, "Mean"]))));

    private static string Describe(KrigingModel model, SensitivityResult result)
    {
        string[] Row(SobolIndex index) =>
        [
            index.Input, $"{index.FirstOrder:F3} ± {index.FirstOrderError:F3}", $"{index.Total:F3} ± {index.TotalError:F3}",
            result.MainEffects.FirstOrDefault(effect => effect.Input == index.Input) is { } main
                ? Text.Range(main.Means.Min(), main.Means.Max())
                : "",
        ];
        return Text.Paragraphs(
            $"Over the region, {model.Data.ResponseName} has mean {Text.Number(result.Mean)} and " +
            $"standard deviation {Text.Number(Math.Sqrt(result.Variance))}.",
            Text.Table(result.Indices.OrderByDescending(index => index.Total).Select(Row)
                .Prepend(["Input", "First order", "Total", "Main effect"])) +
            "\n  First order is the share of the variance that an input explains alone; " +
            "total adds its interactions.\n  ± is one standard error" +
            (result.IncludesModelError
                ? ", with the model's own uncertainty included."
                : " of sampling. It leaves out the model's own uncertainty."));
    }
}
