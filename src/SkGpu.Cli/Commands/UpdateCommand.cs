using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Tables;

namespace SkGpu.Cli.Commands;

internal sealed class UpdateCommand : Verb
{
    private readonly ModelSource source;
    private readonly Argument<string[]> files;

    public UpdateCommand()
        : base("update", "Add runs to a model, keeping its parameters.", "skgpu update model.json more-runs.csv -o updated.json")
    {
        source = new(this);
        files = Positional<string[]>("DATA", "Only the new runs, with the model's columns. " +
            "The column options of the fit apply again, unless others are given.", ArgumentArity.OneOrMore);
        Common.AddOutput("The new model file.").AddComputing();
    }

    public override void Run(Job job)
    {
        string[] paths = job.Get(files)!;
        Job.CheckTarget(job.OutputPath, [source.Path(job), .. paths]);
        KrigingModel[] models = source.LoadAll(job, readsRuns: true);
        RunTableResult table = source.Data.Read(job, paths, like: models);
        FitCommand.Finish(job, job.Compute(() => ModelOptions.About(paths, () =>
            models.Zip(table.Responses, (model, more) => model.Update(more, job.Device, job.Cancellation))
                .ToArray())), table.Notes);
    }
}
