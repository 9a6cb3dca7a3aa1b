using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Commands;

internal sealed class AllocateCommand : Verb
{
    private readonly PlanOptions planning;
    private readonly Option<int?> budget, add;
    private readonly Option<string> method;

    public AllocateCommand()
        : base("allocate", "Share a budget of replications among design points, for the most accurate model.",
        "skgpu allocate model.json --budget 500", "skgpu allocate model.json --budget 500 --add 3 -o plan.csv")
    {
        budget = Value<int?>("--budget", "N", "The total of replications, with the runs already made.");
        add = Value<int?>("--add", "M", "Also choose this many new design points.");
        method = Choice<AllocationMethod>("--method", "The least integrated MSE (default), or Ankenman's equation 23.");
        planning = new(this);
        Common.AddOutput().AddComputing();
    }

    public override void Run(Job job)
    {
        int total = job.Get(budget) ?? throw new BadInputException("Give the total of replications, such as --budget 500.");
        (ModelSet models, KrigingModel model, AllocationOptions options) =
            planning.Load(job,
                new AllocationOptions { Method = job.Choice<AllocationMethod>(method), NewPoints = job.Get(add) ?? 0 });
        Allocation plan = job.Compute(() =>
            models.Allocate(model.Data.ResponseName, total, options, job.Device, job.Progress, job.Cancellation));
        job.Warn(plan.Warnings);
        PlanOptions.WriteTable(job, model, plan.Points);
        long additional = total - model.Data.Replications;
        job.Finish(json =>
        {
            json.WriteString("method", Names.Of(options.Method));
            json.WriteNumber("budget", total);
            json.WriteNumber("additional", additional);
            json.WriteNumber("points", plan.Points.Count);
            json.WriteNumber("newPoints", options.NewPoints);
            json.WriteOptional("averageMseBefore", plan.AverageMseBefore);
            json.WriteOptional("averageMseAfter", plan.AverageMseAfter);
        }, () => job.OutputPath is null ? null :
            $"Wrote {job.OutputPath}: " +
            $"{Count(additional, "more run")} at {Count(plan.Points.Count(point => point.Additional > 0), "point")}" +
            $"{(options.NewPoints > 0 ? $", {options.NewPoints} of them new" : "")}. They should take the model's " +
            $"{(model.Metamodel.Link.HasRelativeErrors ? "relative " : "")}error from " +
            $"{Number(Math.Sqrt(plan.AverageMseBefore))} to {Number(Math.Sqrt(plan.AverageMseAfter))} " +
            "(the root of the average MSE).");
    }
}
