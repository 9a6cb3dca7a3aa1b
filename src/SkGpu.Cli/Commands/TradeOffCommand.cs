using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Reports;

namespace SkGpu.Cli.Commands;

internal sealed class TradeOffCommand : Verb
{
    private readonly ModelSource source;
    private readonly Option<string[]> minimize, maximize;
    private readonly StudyBounds region;
    private readonly ConstraintOptions constraints;
    private readonly Option<int?> points;
    private readonly Option<double?> level;

    public TradeOffCommand() : base("tradeoff", "List the settings at which no output can gain unless another loses.",
        "skgpu tradeoff model.json --minimize cost --maximize sl",
        "skgpu tradeoff model.json --minimize cost,wait --bounds rate=2 --subject-to 'sl>=0.5' -o front.png")
    {
        source = new(this);
        minimize = Value<string[]>("--minimize", "OUTPUT,…", "Outputs that should be low.");
        maximize = Value<string[]>("--maximize", "OUTPUT,…", "Outputs that should be high.");
        region = new(this);
        constraints = new(this);
        points = Value<int?>("--points", "N", "The most settings to list. Default: 20.");
        level = Value<double?>("--level", "P", "The level of the intervals. Default: 0.95.");
        Common.AddOutput("The table; or its picture, as .png or .svg. Default: the table, on standard output.");
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        string[] low = Outputs(job, minimize), high = Outputs(job, maximize);
        if (low.Length + high.Length < 2)
        {
            throw new BadInputException(
                "Name two or more outputs, such as --minimize cost --maximize sl. For one, use 'optimize'.");
        }
        var defaults = new TradeOffOptions();
        var options = new TradeOffOptions
        {
            Constraints = constraints.Parse(job),
            Confidence = constraints.Confidence(job),
            Points = job.Get(points) ?? defaults.Points,
            Level = job.Get(level) ?? defaults.Level,
            Seed = job.Seed,
        };
        PictureFormat? picture = Document.CheckPicture(job, source.Path(job));
        if (picture is null)
            job.CheckFindings(source.Path(job));

        ModelSet models = source.LoadSet(job, [.. low, .. high]);
        string Known(string name, Option option) => models.Responses[Lists.IndexOf(name, models.Responses, option.Name)];
        Goal[] goals =
        [
            .. low.Select(name => Goal.Minimize(Known(name, minimize))),
            .. high.Select(name => Goal.Maximize(Known(name, maximize))),
        ];
        options = options with { Region = region.Parse(job, models[goals[0].Response].Data) };
        TradeOff front = job.Compute(() => models.TradeOff(goals, options, job.Device, job.Progress, job.Cancellation));
        job.Warn(front.Warnings);

        var report = new TradeOffReport(front);
        if (picture is not null)
            Document.SavePicture(job, () => Picture.Of(front, picture), report.Write, report.Words());
        else
            job.FinishFindings(report.Table(), report.Write, report.Words());
    }

    private static string[] Outputs(Job job, Option<string[]> option) =>
        [.. (job.Get(option) ?? []).SelectMany(list => Lists.Words(list)!)];
}
