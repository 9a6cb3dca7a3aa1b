using System.CommandLine;
using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class SensitivityCommand : Verb
{
    private const int MostSamples = Analysis.SobolAnalysis.MostSamples;

    private static readonly (string Column, string Field, Func<SobolIndex, double> Value)[] Figures =
    [
        ("first_order", "firstOrder", index => index.FirstOrder), ("total", "total", index => index.Total),
        ("first_order_error", "firstOrderError", index => index.FirstOrderError),
        ("total_error", "totalError", index => index.TotalError),
    ];

    private readonly ModelSource source;
    private readonly StudyBounds region;
    private readonly Option<string> mainEffects;
    private readonly Option<int?> samples;

    public SensitivityCommand() : base("sensitivity", "Say which inputs matter: Sobol' indices and main effects.",
        "skgpu sensitivity model.json", "skgpu sensitivity model.json --bounds x=0:0.5 -o indices.csv --main-effects effects.csv")
    {
        (source, region) = (new(this), new(this));
        Common.AddOutput();
        mainEffects = Value<string>("--main-effects", "FILE",
            "Also write the mean response along each input, averaged over the others.");
        samples = Value<int?>("--samples", "N", "The number of predictions for each input. Default: 16384.");
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        job.CheckFindings(source.Path(job));
        string? effectsPath = job.Get(mainEffects);
        if (job.Get(samples) is > MostSamples and int asked)
        {
            throw new BadInputException($"--samples is {asked:N0}; it must be at most {MostSamples:N0}. " +
                "Long before that, the model's own uncertainty outweighs the error of sampling.");
        }
        bool isShared = effectsPath is not null && job.OutputPath is { } path && FilePaths.AreOneFile(effectsPath, path);
        if (effectsPath == "-" || isShared)
            throw new BadInputException("--main-effects needs a file of its own.");
        TableWriter.CheckPath(effectsPath);
        Job.CheckTarget(effectsPath, source.Path(job));
        if (job.WritesMatrix || OutputFile.FormatOf(effectsPath) == OutputFormat.Npy)
        {
            throw new BadInputException(
                "These tables hold the inputs' names, which a .npy matrix cannot. Use .csv, .tsv or .parquet.");
        }

        KrigingModel model = source.Load(job);
        var options = new SensitivityOptions
        {
            Region = region.Parse(job, model.Data),
            Samples = job.Get(samples) ?? new SensitivityOptions().Samples,
            Seed = job.Seed,
        };
        SensitivityResult result = job.Compute(() => model.Sensitivity(options, job.Device, job.Progress, job.Cancellation));
        job.Warn(result.Warnings);
        if (effectsPath is not null)
            job.Write(() => WriteEffects(effectsPath, result.MainEffects));
        job.FinishFindings(
        [
            ("input", result.Indices.Select(index => index.Input).ToArray()),
            .. Figures.Select(figure => (figure.Column, (Array)result.Indices.Select(figure.Value).ToArray())),
        ], json => WriteFields(json, model, result), Describe(model, result));
    }

    private static void WriteEffects(string path, IReadOnlyList<MainEffect> effects) =>
        TableWriter.Write(path, Stream.Null, ["input", "value", "mean"],
    [
        effects.SelectMany(effect => effect.Values.Select(_ => effect.Input)).ToArray(),
        effects.SelectMany(effect => effect.Values).ToArray(), effects.SelectMany(effect => effect.Means).ToArray(),
    ]);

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
        json.WriteObjects("mainEffects", result.MainEffects, effect =>
        {
            json.WriteString("input", effect.Input);
            json.WriteNumbers("values", effect.Values);
            json.WriteNumbers("means", effect.Means);
        });
    }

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
