using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Storage;

namespace SkGpu.Cli.Commands;

internal sealed class WeightsCommand : Verb
{
    private const int MostRows = 5_000_000;

    private readonly ModelSource source;
    private readonly PointOptions points;
    private readonly Option<bool> spectrum;

    public WeightsCommand() : base("weights", "Show the weight that a prediction gives each design point.",
        "skgpu weights model.json --grid x=0.6", "skgpu weights model.json --grid x=0.6 --spectrum")
    {
        (source, points) = (new(this), new(this));
        Common.AddOutput();
        spectrum = Flag("--spectrum", "Write the weights' frequency spectrum along each input instead.");
        Common.AddComputing();
    }

    public override void Run(Job job)
    {
        points.Check(job);
        job.CheckTable(source.Path(job), points.Path(job));
        KrigingModel model = source.Load(job);
        (double[] all, LevelAverage average) = points.ReadAll(job, model, source.Data.Format(job),
            Math.Max(MostRows / model.Data.Count / model.Data.InputCount, 1));
        job.CheckSize(job.Get(spectrum) ? 0 : (long)all.Length / average.InputNames.Count * model.Data.Count, 0);
        IReadOnlyList<PredictionWeights> weights = job.Compute(() => average.Weights(all, job.Device, job.Cancellation));
        (double[] Point, PredictionWeights Weights)[] each = [.. all.Chunk(average.InputNames.Count).Zip(weights)];
        job.WriteTable(job.Get(spectrum) ? Spectra(each, average, model.Data) : Weights(each, average, model.Data));
        job.Finish(json =>
        {
            json.WriteNumber("points", weights.Count);
            json.WriteNumbers("residualWeights", weights.Select(point => point.Residual));
        }, () => job.OutputPath is null ? null : $"Wrote {job.OutputPath}. The residual weight, which goes to the trend, is " +
            $"{Text.Range(weights.Min(point => point.Residual), weights.Max(point => point.Residual))}.");
    }

    private static (string, Array)[] Weights((double[] Point, PredictionWeights Weights)[] each, LevelAverage given,
        Observations data) =>
        PointOptions.Table(given.InputNames, given.InputKinds,
            [.. each.SelectMany(at => Enumerable.Repeat(at.Point, data.Count))],
    [
        .. PointOptions.Columns([.. data.InputNames.Select(name => $"design_{name}")], data.InputKinds,
            [.. each.SelectMany(_ => data.Points.Select(point => point.Inputs))]),
        ("weight", each.SelectMany(at => at.Weights.Values).ToArray()),
        ("residual_weight", each.SelectMany(at => Enumerable.Repeat(at.Weights.Residual, data.Count)).ToArray()),
    ]);

    /// <summary>Levels have no order, and so no frequencies.</summary>
    private static (string, Array)[] Spectra((double[] Point, PredictionWeights Weights)[] each, LevelAverage given,
        Observations data)
    {
        int[] numbers = [.. Enumerable.Range(0, data.InputCount).Where(i => data.InputKinds[i].Form != InputForm.Category)];
        (double[] Point, string Input, double Frequency, double Magnitude)[] rows = [.. each.SelectMany(at =>
            numbers.SelectMany(input =>
                at.Weights.Spectrum(input).Select(line => (at.Point, data.InputNames[input], line.Frequency, line.Magnitude))))];
        return PointOptions.Table(given.InputNames, given.InputKinds, [.. rows.Select(row => row.Point)],
        [
            ("input", rows.Select(row => row.Input).ToArray()),
            ("frequency", rows.Select(row => row.Frequency).ToArray()),
            ("magnitude", rows.Select(row => row.Magnitude).ToArray()),
        ]);
    }
}
