using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Designs;
using SkGpu.Reports;
using SkGpu.Reports.Pictures;

namespace SkGpu.Cli.Commands;

internal sealed class ReportCommand : Verb
{
    private readonly ModelSource source;
    private readonly ViewOptions view;
    private readonly ObjectiveOptions objective;
    private readonly ConstraintOptions constraints;

    public ReportCommand() : base("report", "Write one offline page that explains a model and lets you explore it.",
        "skgpu report model.json -o report.html", "skgpu report runs.csv --label \"wait=Waiting time (min)\" -o report.html",
        "skgpu report model.json --minimize cost --subject-to 'sl>=0.8' -o report.html")
    {
        source = new(this);
        Common.AddOutput("The page, as .html.");
        view = new(this);
        objective = new(this, "the first that no constraint limits");
        constraints = new(this);
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        Document.Check(job, source.Path(job), ".html", ".htm");
        var search = new OptimizeOptions
        {
            Maximize = objective.Maximizes(job),
            Constraints = constraints.Parse(job),
            Confidence = constraints.Confidence(job),
        };
        KrigingModel[] models = Load(job, search.Constraints);
        PictureOptions options = view.Parse(job, models);
        search = search with { Region = options.Region, Level = options.Level, Seed = options.Seed };
        RunContext context = job.Context.Phase(0, 1, "Writing the report");
        Report report = job.Compute(() =>
            Report.Of([.. models.Select(model => new Viewpoint(model, options, context))], search, job.Reading.Lines));
        job.Warn(report.Warnings);
        Document.Save(job, report.Bytes, json => json.WriteBoolean("explorer", report.HasExplorer));
    }

    /// <summary>The objective; then the outputs of --response, or else all; and any other that a constraint limits.</summary>
    private KrigingModel[] Load(Job job, IReadOnlyList<Constraint> conditions)
    {
        string? named = objective.Output(job);
        if (named is null && conditions.Count == 0)
            return source.LoadAll(job);
        ModelSet all = source.LoadSet(job, named is null ? null : [named]);
        KrigingModel Find(string name) => all[Lists.IndexOf(name, all.Responses, "The output")];
        KrigingModel[] limited = [.. ConstraintSet.Resolve(conditions, InputRange.Around(all[0].Data), all.Responses)
            .OnOutputs.Select(limit => all[limit.Output])];
        KrigingModel[]? asked = Lists.Words(job.Get(source.Data.Response))?.Select(Find).ToArray();
        KrigingModel first = named is not null ? Find(named) : asked?[0] ?? all.Except(limited).FirstOrDefault(all[0]);
        return [.. (asked ?? [.. all]).Prepend(first).Union(limited)];
    }
}
