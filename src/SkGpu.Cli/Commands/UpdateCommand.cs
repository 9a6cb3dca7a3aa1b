using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Fitting;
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
        RunTableResult table = source.Data.Read(job, paths, like: new ModelSet(models).WithPartners());
        string[] absent = PooledRuns.Lacking(models[0].Metamodel.Runs, table.Data);
        KrigingModel Update(KrigingModel model, Observations more) => absent.Length == 0
            ? model.Update(more, job.Device, job.Cancellation)
            : StochasticKriging.Fit(PooledRuns.Without(absent, model.Metamodel.Runs).Concat(more), model.Options,
                job.Device, job.Progress, job.Cancellation);
        KrigingModel[] updated = job.Compute(() => ModelOptions.About(paths, () => table.Joint is { } more
            ? UpdateJointly(job, models, more, absent)
            : [.. models.Zip(table.Responses, Update)]));
        if (updated[0].Metamodel is FidelityModel levels)
            FidelityOption.RequireOneHighest([.. updated.Select(model => model.Metamodel.Runs)], levels.Column);
        if (absent.Length > 0)
        {
            job.Warn([$"The new runs do not give {Wording.List(absent)}, so all the runs were fitted again without it, and " +
                "rows that differ only there count as replications. To keep the category, add its column to the new runs."]);
        }
        FitCommand.Finish(job, updated, table.Notes);
    }

    private static KrigingModel[] UpdateJointly(Job job, KrigingModel[] models, JointObservations more, string[] absent)
    {
        if (absent.Length == 0)
            return [.. new ModelSet(models).Update(more, job.Device, job.Cancellation)];
        if (models.Select(model => (model.Metamodel as JointModel)?.System).Distinct().ToArray() is not [{ } system])
            throw new BadInputException($"The new runs do not give {Wording.List(absent)}. Add that column to them.");
        ModelSet refitted = StochasticKriging.FitJoint(PooledRuns.Without(absent, system.Data).Concat(more), models[0].Options,
            job.Device, job.Progress, job.Cancellation);
        return Array.ConvertAll(models, model => refitted[model.Data.ResponseName]);
    }
}
