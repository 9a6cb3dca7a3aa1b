using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Storage;
using static SkGpu.Cli.Output.Text;

namespace SkGpu.Cli.Commands;

internal sealed class NextCommand : Verb
{
    private readonly PlanOptions planning;
    private readonly CriterionOptions aim;
    private readonly Option<int?> points, runs, samples;
    private readonly Option<string> cost;

    public NextCommand() : base("next", "Choose where to simulate next.",
        "skgpu next model.json --batch 4", "skgpu next model.json --criterion expected-improvement --runs 10 -o plan.csv",
        "skgpu next model.json --batch 4 --minimize cost --subject-to 'sl>=0.8'")
    {
        points = Value<int?>("--batch", "N", "How many points to choose. Default: 1.");
        runs = Value<int?>("--runs", "N", "The replications to make at each point. Default: the median of the data's.");
        aim = new(this);
        samples = Value<int?>("--samples", "N", "The refits for the bootstrap, and the most for the jackknife. Default: 100.");
        cost = Value<string>("--cost", "LEVEL=COST,…",
            "For a model with --fidelity: the cost of one run at each level. Each point's level is then chosen too.");
        planning = new(this);
        Common.AddOutput().AddComputing();
    }

    /// <summary>The word after --maximize is the model, if the command line then makes sense.</summary>
    public override string[] Disambiguate(string[] args, Predicate<string[]> parses) =>
        CriterionOptions.WithBareMaximize(args) is var bare && parses(bare) ? bare : args;

    public override void Run(Job job)
    {
        NextOptions wanted = aim.Parse(job);
        if (planning.Data.HasReplicationsAlone(job))
        {
            throw new BadInputException(
                "--replications names a column of summaries. For the replications at each point, give --runs.");
        }

        if (job.IsGiven(samples) && wanted.Criterion is not (Criterion.Bootstrap or Criterion.Jackknife))
            throw new BadInputException("--samples applies only to --criterion bootstrap or jackknife.");
        string[] named =
            [.. wanted.Goals.Select(goal => goal.Response).Append(wanted.Threshold?.Response).OfType<string>().Distinct()];
        (ModelSet models, KrigingModel model, NextOptions options) = planning.Load(job, wanted with
        {
            Points = job.Get(points) ?? 1,
            Replications = job.Get(runs),
            Costs = Costs(job),
            Samples = job.Get(samples) ?? new NextOptions().Samples,
        }, named.Length > 0 ? named : null);
        var objectiveFirst = new ModelSet(models.Prepend(model).Distinct());
        Proposal batch = job.Compute(() => objectiveFirst.Next(options, job.Device, job.Progress, job.Cancellation));
        job.Warn(batch.Warnings);

        var totals = model.Metamodel.Runs.Points.ToDictionary(point => point.Inputs,
            point => point.Summary.Replications, InputsComparer.Instance);
        int Total(double[] point, int more) => totals[point] = int.CreateSaturating((long)totals.GetValueOrDefault(point) + more);
        AllocatedPoint Row(ProposedPoint point)
        {
            List<double> inputs = [.. point.Inputs];
            if (model.Metamodel is FidelityModel levels)
                inputs.Insert(levels.Column, point.Level!.Value);
            return new(inputs, Total([.. inputs], point.Replications), point.Replications);
        }
        PlanOptions.WriteTable(job, model, [.. batch.Points.Select(Row)],
            ("score", batch.Points.Select(point => point.Score).ToArray()));
        int fresh = batch.Points.Count(point => point.IsNew);
        long additional = batch.Points.Sum(point => (long)point.Replications);
        (string Name, long Runs)[] byLevel = [.. model.FidelityLevels.Select(level =>
            (level.Name, batch.Points.Where(point => point.Level == level.Value).Sum(point => (long)point.Replications)))];
        job.Finish(json =>
        {
            json.WriteString("criterion", Names.Of(batch.Criterion));
            json.WriteNumber("points", batch.Points.Count);
            json.WriteNumber("newPoints", fresh);
            json.WriteNumber("additional", additional);
            void WriteLevels() => Array.ForEach(byLevel, each => json.WriteNumber(each.Name, each.Runs));
            if (byLevel.Length > 0)
                json.WriteObject("additionalByLevel", WriteLevels);
        }, () => job.OutputPath is null ? null
            : $"Wrote {job.OutputPath}: {Count(additional, "run")}, chosen by {Names.Of(batch.Criterion)}, " +
            $"at {Count(fresh, "new point")} and {Count(batch.Points.Count - fresh, "repeated one")}." +
            string.Concat(byLevel.Select(each => $"\n  {model.Options.Fidelity} = {each.Name}: {Count(each.Runs, "run")}")));
    }

    private Dictionary<string, double>? Costs(Job job)
    {
        if (job.Get(cost) is not { } text)
            return null;
        var costs = new Dictionary<string, double>();
        foreach ((string level, string value) in Lists.Pairs(text, cost.Name, "100=1,10000=50"))
        {
            if (!costs.TryAdd(level, Lists.Number(value, cost.Name)))
                throw new BadInputException($"{cost.Name}: '{level}' is given twice.");
        }
        return costs;
    }
}
