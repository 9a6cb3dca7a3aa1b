using System.CommandLine;
using SkGpu.Analysis;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;

namespace SkGpu.Cli.Commands;

internal sealed class OptimizeCommand : Verb
{
    private readonly ModelSource source;
    private readonly ObjectiveOptions objective;
    private readonly StudyBounds region;
    private readonly ConstraintOptions constraints;
    private readonly UncertainOptions uncertain;
    private readonly Option<bool> noNoise;
    private readonly Option<double?> level, quantile;

    public OptimizeCommand() : base("optimize", "Find the setting with the best predicted mean.",
        "skgpu optimize model.json",
        "skgpu optimize model.json --maximize --bounds speed=1:3,buffer=10,servers=1:8:int -o best.csv",
        "skgpu optimize model.json --minimize cost --subject-to 'sl>=0.8'")
    {
        source = new(this);
        objective = new(this, "the only one that no constraint limits");
        region = new(this);
        constraints = new(this);
        uncertain = new(this);
        quantile = Value<double?>("--quantile", "P", "Optimise this quantile of one run, such as 0.9, and not the mean.");
        noNoise = Flag("--no-noise", "Take the quantile of the mean response over the uncertain inputs, and not of one run.");
        level = Value<double?>("--level", "P", "The level of the intervals. Default: 0.95.");
        Common.AddOutput().AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        if (job.Get(noNoise) && !job.IsGiven(quantile))
            throw new BadInputException("--no-noise says what --quantile is of, and that is not given. A mean has no noise.");
        var options = new OptimizeOptions
        {
            Maximize = objective.Maximizes(job),
            Constraints = constraints.Parse(job),
            Confidence = constraints.Confidence(job),
            Level = job.Get(level) ?? new OptimizeOptions().Level,
            Quantile = job.Get(quantile),
            IncludesNoise = !job.Get(noNoise),
            Seed = job.Seed,
        };
        job.CheckFindings([source.Path(job), .. uncertain.Paths(job)]);
        ModelSet models = source.LoadSet(job, objective.Output(job) is { } named ? [named] : null);
        KrigingModel model = source.Objective(job, models, options.Constraints, objective.Output(job));
        options = options with
        {
            Region = region.Parse(job, model.Data),
            Uncertain = uncertain.Parse(job, model.Data, source.Data.Format(job)),
        };
        Optimum best =
            job.Compute(() => models.Optimize(model.Data.ResponseName, options, job.Device, job.Progress, job.Cancellation));
        job.Warn(best.Warnings);

        var answer = new AnswerReport(best);
        job.FinishFindings(answer.Table(), answer.Write,
            Text.Paragraphs(answer.Words(), AdviseWholeNumbers(model, options, best)));
    }

    /// <summary>A model from a release without kinds of input does not know that a count is whole.</summary>
    private static string? AdviseWholeNumbers(KrigingModel model, OptimizeOptions options, Optimum best)
    {
        Observations data = model.Metamodel.Sites;
        int[] parts = [.. DataMixtures.Find(data).SelectMany(mixture => mixture.Inputs)];
        bool IsCount(int input) => !best.Uncertain.Contains(input) && !parts.Contains(input)
            && data.Points.All(point => double.IsInteger(point.Inputs[input]))
            && !data.InputKinds[input].IsDiscrete && options.Region.All(range => range.Name != data.InputNames[input]);
        string[] rounded =
            [.. Enumerable.Range(0, data.InputCount).Where(input => !double.IsInteger(best.Point[input]) && IsCount(input))
            .Select(input => $"{data.InputNames[input]}={model.DataBox.Lower[input]}:{model.DataBox.Upper[input]}:int")];
        return rounded.Length == 0
            ? null
            : $"  Some inputs are whole numbers in every run. To keep them so, add --bounds {string.Join(',', rounded)}.";
    }
}
