using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Numerics;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class PredictCommand : Verb
{
    private readonly ModelSource source;
    private readonly PointOptions points;
    private readonly RunQuestionOptions runs;
    private readonly ShardOption shard;
    private readonly Option<bool> meanOnly, noiseVariance, gradient;
    private readonly Option<double?> level;
    private readonly Option<string> uncertainty;
    private readonly Option<int?> samples;

    public PredictCommand() : base("predict", "Predict the mean response, and its mean squared error.",
        "skgpu predict model.json points.csv -o predictions.csv",
        "skgpu predict model.json --grid x=0:1:1000,y=2:5:300 --level 0.95 -o surface.parquet")
    {
        (source, points) = (new(this), new(this));
        Common.AddOutput();
        meanOnly = Flag("--mean-only", "Leave out the MSE, which takes most of the time.");
        noiseVariance = Flag("--noise-variance", "Add the variance of one replication.");
        level = Value<double?>("--level", "P", "Add an interval for the mean, such as 0.95.");
        runs = new(this, "Add quantiles of one run, such as 0.05,0.95.");
        gradient = Flag("--gradient", "Add the mean's derivative by each input.");
        uncertainty = Value<string>("--uncertainty", "NAME",
            $"How to estimate the MSE: plug-in (default), {string.Join(", ", Names.All<ResamplingMethod>())}.");
        samples = Value<int?>("--samples", "N", "The number of refits for --uncertainty. Default: 100.");
        Common.AddComputing().AddTolerance();
        shard = new(this, "points");
    }

    public override void Run(Job job)
    {
        points.Check(job);
        job.CheckTable(source.Path(job), points.Path(job));
        ResamplingOptions? resampling = job.Get(uncertainty) is null or "plug-in" ? null
            : new()
            {
                Method = job.Choice<ResamplingMethod>(uncertainty),
                Samples = job.Get(samples)
                ?? new ResamplingOptions().Samples,
                Seed = job.Seed
            };
        if (job.Get(meanOnly) && (job.IsGiven(level) || resampling is not null))
            throw new BadInputException("--level and --uncertainty need the MSE, so they cannot go with --mean-only.");
        RunRequest ofRuns = runs.Parse(job, defaultLevels: []);
        if (job.Get(meanOnly) && ofRuns.Columns.Length > 0)
            throw new BadInputException("--quantile and --exceeds need the MSE, so they cannot go with --mean-only.");
        if (job.IsGiven(samples) && resampling is null)
            throw new BadInputException("--samples counts the refits of --uncertainty, which is not given.");
        var request = new PredictionRequest(!job.Get(meanOnly), job.Get(noiseVariance),
            job.Get(level) is { } share ? Special.TwoSidedQuantile(share) : null, job.Get(gradient), resampling, ofRuns);
        if (shard.IsFinished(job, [source.Path(job)], points.Path(job)))
            return;

        KrigingModel[] models = source.LoadExact(job);
        Grid? grid = points.Grid(job, models[0]);
        using PointSource rows = grid?.Open() ?? points.Open(job, models[0], source.Data.Format(job), job.WritesLines);
        long expected = (rows.Count ?? 0) / (job.Shard?.Place.Count ?? 1);
        models = job.Tolerance.Apply(models, expected);
        PredictionColumns[] columns =
            job.Compute(() => models.Select(model => new PredictionColumns(job, model, request, rows, grid)).ToArray());
        string[] names =
            [.. columns.SelectMany(part => part.Names.Select(name => models.Length > 1 ? $"{part.Response}_{name}" : name))];

        // The hint comes first, unless the job's size shows only at its end.
        bool couldGain = resampling is null && (request.Mse || grid is null || !models[0].Metamodel.HasLinearMean);
        void Hint(long points)
        {
            if (couldGain && job.Tolerance.Hint(models, points, request.Mse) is { } hint)
                job.Terminal.Say(hint);
        }
        Hint(expected);
        long count = job.Stream(rows, "Predicting", names, columns.Min(part => part.BatchRows), batch =>
        {
            for (int i = 0; i < columns.Length; i++)
                columns[i].Fill(batch, i * columns[0].Names.Count);
        }, () => columns.All(part => part.MayOverlap));
        Hint(expected == 0 ? count : 0);
        job.Warn(columns.SelectMany(part => part.Warnings));
        job.Finish(json =>
        {
            json.WriteNumber("points", count);
            json.WriteStrings("columns", names);
        }, () => job.OutputPath is null ? null : $"Predicted {Text.Count(count, "point")} in " +
            $"{job.Seconds.Compute:F2} s on {job.DeviceUsed}, and wrote {job.OutputPath}.");
    }
}
