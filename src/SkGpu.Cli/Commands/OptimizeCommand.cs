using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Reports;
using SkGpu.Storage;

namespace SkGpu.Cli.Commands;

internal sealed class OptimizeCommand : Verb
{
    private readonly ModelSource source;
    private readonly StudyBounds region;
    private readonly Option<bool> maximize;
    private readonly Option<double?> level;

    public OptimizeCommand() : base("optimize", "Find the setting with the best predicted mean.",
        "skgpu optimize model.json",
        "skgpu optimize model.json --maximize --bounds speed=1:3,buffer=10,servers=1:8:int -o best.csv")
    {
        source = new(this);
        maximize = Flag("--maximize", "Seek the highest response. Default: the lowest.");
        region = new(this);
        level = Value<double?>("--level", "P", "The level of the interval. Default: 0.95.");
        Common.AddOutput().AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        job.CheckFindings(source.Path(job));
        KrigingModel model = source.Load(job);
        var options = new OptimizeOptions
        {
            Maximize = job.Get(maximize),
            Region = region.Parse(job, model.Data),
            Level = job.Get(level) ?? new OptimizeOptions().Level,
            Seed = job.Seed,
        };
        Optimum best = job.Compute(() => model.Optimize(options, job.Device, job.Progress, job.Cancellation));
        job.Warn(best.Warnings);

        (string Name, double Value)[] results =
            [("mean", best.Prediction.Mean), ("mse", best.Prediction.Mse),
                ("lower", best.Interval.Lower), ("upper", best.Interval.Upper)];
        (string, Array)[] table = PointOptions.Table(model.Data, [[.. best.Point]],
            [.. results.Select(cell => (cell.Name, (Array)new[] { cell.Value }))]);
        job.FinishFindings(table, json =>
        {
            json.WriteString("response", model.Data.ResponseName);
            json.WriteString("goal", options.Maximize ? "maximize" : "minimize");
            json.WritePoint("point", model.Data.InputNames, model.Data.InputKinds, best.Point);
            Array.ForEach(results, cell => json.WriteNumber(cell.Name, cell.Value));
            json.WriteNumber("level", options.Level);
            json.WriteObject("contenders",
                () => best.Contenders.ToList().ForEach(range => json.WriteNumbers(range.Name, [range.Lower, range.Upper])));
        }, Describe(model, options, best));
    }

    private static string Describe(KrigingModel model, OptimizeOptions options, Optimum best)
    {
        string[] rounded = [.. Enumerable.Range(0, best.Point.Count)
            .Where(input => !double.IsInteger(best.Point[input]) &&
                model.Data.Points.All(point => double.IsInteger(point.Inputs[input])))
            .Select(input => $"{model.Data.InputNames[input]}={model.DataBox.Lower[input]}:{model.DataBox.Upper[input]}:int")];
        string[] Row(InputRange range, int input)
        {
            string Show(double value) => Words.Resolving(value, model.DataBox.Widths[input] / 100);
            string[] ends = [Show(range.Lower), Show(range.Upper)];
            return [range.Name, Show(best.Point[input]), string.Join(" to ", ends.Distinct())];
        }
        return Text.Paragraphs(
            $"The {(options.Maximize ? "highest" : "lowest")} predicted " +
            $"{model.Data.ResponseName} is {Text.Number(best.Prediction.Mean)}, " +
            $"with standard error {Text.Number(Math.Sqrt(best.Prediction.Mse))} " +
            $"({options.Level * 100:0.###}% interval {Text.Range(best.Interval.Lower, best.Interval.Upper)}).",
            Text.Table(best.Contenders.Select(Row).Prepend(["Input", "Best", "Contenders"])) +
            "\n  Contenders are the settings whose interval reaches the best mean. " +
            "More runs among them would sharpen the answer.",
            rounded.Length == 0
                ? null
                : $"  Some inputs are whole numbers in every run. To keep them so, add --bounds {string.Join(',', rounded)}.");
    }
}
