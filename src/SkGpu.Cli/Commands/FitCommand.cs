using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Cli.Shards;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class FitCommand : Verb
{
    private readonly Argument<string[]> files;
    private readonly ModelOptions fitting;
    private readonly DataOptions data;
    private readonly ShardOption shard;

    public FitCommand() : base("fit", "Fit a model to simulation runs.",
        "skgpu fit runs.csv -o model.json",
        "skgpu fit runs.csv -o model.json --response wait --correlation matern52 --trend linear")
    {
        files = Positional<string[]>("DATA", "Tables of runs, or folders of them. - is standard input.",
            ArgumentArity.OneOrMore);
        Common.AddOutput("The model file to write. Without it, the fit is only shown.");
        (fitting, data) = (new(this), new(this));
        Common.AddComputing();
        shard = new(this, "starts");
    }

    /// <summary>Saves models and tells of them.</summary>
    public static void Finish(Job job, KrigingModel[] models, IReadOnlyList<string> notes)
    {
        Save(job, job.Use(models));
        job.Warn(ModelSummary.Warnings(models, job.Context));
        job.Finish(json => ModelSummary.WriteJson(json, models, notes), () => Text.Paragraphs(
        [
            string.Join('\n', notes.Where(note => !job.Reading.HasTold(note))),
            .. models.Select(ModelSummary.Describe),
            JointSummary.Describe(models),
            $"Took {job.Seconds.Compute:F2} s on {job.DeviceUsed}. " +
            (job.OutputPath is null ? "Add -o model.json to keep the model." : $"Saved to {job.OutputPath}."),
        ]));
    }

    /// <summary>Writes models to -o, if it is given.</summary>
    public static void Save(Job job, KrigingModel[] models)
    {
        if (job.OutputPath is not { } path)
            return;
        ModelDocument[] documents =
            job.Compute(() => Array.ConvertAll(models, model => ModelDocument.Of(model.Metamodel, job.Context)));
        job.Write(() => ModelWriter.Write(path, documents));
    }

    public override void Run(Job job)
    {
        string[] paths = job.Get(files)!;
        Job.CheckTarget(job.OutputPath, paths);
        FitOptions options = fitting.Parse(job);
        if (shard.IsFinished(job, paths, writesModel: true))
            return;
        RunTableResult table = data.Read(job, paths, joint: fitting.IsJoint(job));
        if (job.Shard is { } share)
            SharedFit.Climb(job, share, table, options, paths);
        else
            Finish(job, fitting.Fit(job, table, paths), table.Notes);
    }
}
