using System.CommandLine;
using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Reports;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class PropagateCommand : Verb
{
    private static readonly (string Source, string Field, Func<PropagationResult, double> Variance)[] Parts =
    [
        ("input", "inputs", result => result.InputVariance), ("noise", "noise", result => result.NoiseVariance),
        ("model", "model", result => result.ModelVariance),
    ];

    private readonly ModelSource source;
    private readonly UncertainOptions uncertain;
    private readonly RunQuestionOptions questions;
    private readonly Option<string> at, draws;
    private readonly Option<bool> noNoise;
    private readonly Option<int?> samples;

    public PropagateCommand() : base("propagate", "Give the output's distribution when inputs are uncertain.",
        "skgpu propagate model.json --uncertain rate=normal:2:0.2 --at staff=12 --exceeds 10",
        "skgpu propagate model.json --uncertain history.csv --quantile 0.9,0.99 --draws draws.csv")
    {
        (source, uncertain) = (new(this), new(this));
        at = Value<string>("--at", "x=VALUE,…", "Where to hold the other inputs. Default: the middle of each range.");
        at.Aliases.Add("--hold");
        questions = new(this, "The levels of the quantiles. Default: 0.05,0.5,0.95.");
        noNoise = Flag("--no-noise", "Describe the mean response at the drawn inputs, and not one run.");
        Common.AddOutput("The table; or the distribution's picture, as .png or .svg. Default: the table, on standard output.");
        draws = Value<string>("--draws", "FILE", "Also write each draw: its inputs, its predicted mean and a random output.");
        samples = Value<int?>("--samples", "N", "The number of draws. Default: 16384.");
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        string[] read = [source.Path(job), .. uncertain.Paths(job)];
        PictureFormat? picture = Document.CheckPicture(job, read);
        if (picture is null)
            job.CheckFindings(read);
        string? drawsPath = job.CheckSideTable(draws, read);
        if (picture is null && job.WritesMatrix)
            throw new BadInputException("This table holds names, which a .npy matrix cannot. Use .csv, .tsv or .parquet.");
        var defaults = new PropagationOptions();
        RunRequest request = questions.Parse(job, defaults.Quantiles);

        KrigingModel[] models = picture is null ? source.LoadAll(job) : [source.Load(job)];
        Observations data = models[0].Data;
        var options = new PropagationOptions
        {
            Uncertain = uncertain.Parse(job, data, source.Data.Format(job)),
            At = Lists.Held(job.Get(at), at.Name, data).ToDictionary(held => data.InputNames[held.Key], held => held.Value),
            Quantiles = request.Levels,
            Thresholds = request.Thresholds,
            IncludesNoise = !job.Get(noNoise),
            Samples = job.Get(samples) ?? defaults.Samples,
            Seed = job.Seed,
        };
        if (options.Uncertain.Count == 0)
        {
            throw new BadInputException($"Say which inputs are uncertain, as in --uncertain {data.InputNames[0]}=normal:2:0.2. " +
                "For one setting, use 'skgpu predict' with --quantile or --exceeds.");
        }
        (string Response, PropagationResult Result)[] all = job.Compute(() => Array.ConvertAll(models, model =>
            (model.Data.ResponseName, model.Propagate(options, job.Device, job.Progress, job.Cancellation))));
        job.Warn(all.SelectMany(each => each.Result.Warnings));
        if (drawsPath is not null)
            job.Write(() => WriteDraws(drawsPath, data, all));

        void Write(Utf8JsonWriter json) =>
            json.WriteObjects("responses", all, each => WriteFields(json, each.Response, each.Result, request));
        string words = Text.Paragraphs([.. all.Select(each => Describe(each.Response, each.Result, options)), Legend(options)]);
        if (picture is null)
            job.FinishFindings(Table(all, request), Write, words);
        else
            Document.SavePicture(job, () => Picture.Of(all[0].Response, options, all[0].Result, picture), Write, words);
    }

    private static OutputStatistic[] Statistics(PropagationResult result) =>
        [result.Mean, result.StandardDeviation, .. result.Quantiles, .. result.Probabilities];

    private static (string, Array)[] Table((string Response, PropagationResult Result)[] all, RunRequest request)
    {
        string[] names = ["mean", "std_dev", .. request.Columns];
        (string, Array) Column(string name, Func<PropagationResult, double> value) =>
            (name, Array.ConvertAll(all, each => value(each.Result)));
        return
        [
            ("response", Array.ConvertAll(all, each => each.Response)),
            .. names.Select((name, i) => Column(name, result => Statistics(result)[i].Value)),
            .. names.Select((name, i) => Column($"{name}_error", result => Statistics(result)[i].StandardError)),
            .. Parts.Select(part => Column($"{part.Source}_variance", part.Variance)),
        ];
    }

    private static void WriteDraws(string path, Observations data, (string Response, PropagationResult Result)[] all)
    {
        (string Name, Func<PropagatedDraw, double> Value)[] figures =
            [("mean", draw => draw.Prediction.Mean), ("mse", draw => draw.Prediction.Mse), ("output", draw => draw.Output)];
        (string Name, Array Values)[] table =
            PointOptions.Table(data, [.. all[0].Result.Draws.Select(draw => draw.Point.ToArray())],
        [
            .. from each in all
               from figure in figures
               select (all.Length > 1 ? $"{each.Response}_{figure.Name}" : figure.Name,
                   (Array)each.Result.Draws.Select(figure.Value).ToArray()),
        ]);
        TableWriter.Write(path, Stream.Null, [.. table.Select(column => column.Name)],
            [.. table.Select(column => column.Values)]);
    }

    private static void WriteFields(Utf8JsonWriter json, string response, PropagationResult result, RunRequest request)
    {
        void Write(OutputStatistic statistic)
        {
            json.WriteOptional("value", statistic.Value);
            json.WriteOptional("standardError", statistic.StandardError);
        }
        void WriteEach(string list, string key, double[] keys, IReadOnlyList<OutputStatistic> statistics) =>
            json.WriteObjects(list, keys.Zip(statistics), each =>
            {
                json.WriteNumber(key, each.First);
                Write(each.Second);
            });
        json.WriteString("response", response);
        json.WriteObject("mean", () => Write(result.Mean));
        json.WriteObject("standardDeviation", () => Write(result.StandardDeviation));
        WriteEach("quantiles", "level", request.Levels, result.Quantiles);
        WriteEach("probabilities", "threshold", request.Thresholds, result.Probabilities);
        json.WriteObject("variance", () => Array.ForEach(Parts, part => json.WriteOptional(part.Field, part.Variance(result))));
    }

    private static string Describe(string response, PropagationResult result, PropagationOptions options)
    {
        string[] labels =
        [
            "Mean", "Standard deviation", .. options.Quantiles.Select(level => $"{level * 100:0.######}% quantile"),
            .. options.Thresholds.Select(threshold => $"Probability above {threshold}"),
        ];
        string[] Row(string label, OutputStatistic statistic) =>
            [label, Text.Number(statistic.Value), $"± {Numerics.Readable.Number(statistic.StandardError, 2)}"];
        double total = Parts.Sum(part => part.Variance(result));
        IEnumerable<string> shares = Parts.Where(part => options.IncludesNoise || part.Source != "noise")
            .Select(part => $"{Text.Percent(part.Variance(result) / total)} from the {part.Field}");
        return $"{(options.IncludesNoise ? "One run" : "The mean")} of {response}, " +
            $"with {Wording.List([.. options.Uncertain.SelectMany(each => each.Names)])} uncertain:\n" +
            Text.Table(labels.Zip(Statistics(result), Row)) +
            (total > 0 ? $"\n  Of its variance, {string.Join(", ", shares)}." : "");
    }

    private static string Legend(PropagationOptions options) =>
        "  ± is one standard error. More runs would shrink it, and the model's share" +
        (options.IncludesNoise ? "; they would not shrink the noise's." : ".");
}
