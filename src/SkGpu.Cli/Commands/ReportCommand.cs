using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Reports;
using SkGpu.Reports.Pictures;

namespace SkGpu.Cli.Commands;

internal sealed class ReportCommand : Verb
{
    private readonly ModelSource source;
    private readonly ViewOptions view;

    public ReportCommand() : base("report", "Write one offline page that explains a model and lets you explore it.",
        "skgpu report model.json -o report.html", "skgpu report runs.csv --label \"wait=Waiting time (min)\" -o report.html")
    {
        source = new(this);
        Common.AddOutput("The page, as .html.");
        view = new(this);
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        Document.Check(job, source.Path(job), ".html", ".htm");
        KrigingModel[] models = source.LoadAll(job);
        PictureOptions options = view.Parse(job, models);
        RunContext context = job.Context.Phase(0, 1, "Writing the report");
        Report report = job.Compute(() => Report.Of([.. models.Select(model => new Viewpoint(model, options, context))]));
        job.Warn(report.Warnings);
        Document.Save(job, report.Bytes, json => json.WriteBoolean("explorer", report.HasExplorer));
    }
}
