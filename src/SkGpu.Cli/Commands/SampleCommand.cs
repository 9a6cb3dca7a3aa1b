using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Surfaces;

namespace SkGpu.Cli.Commands;

internal sealed class SampleCommand : Verb
{
    private const int MostPaths = 1_000_000;

    private readonly ModelSource source;
    private readonly PointOptions points;
    private readonly Option<int?> paths;

    public SampleCommand() : base("sample", "Draw plausible mean surfaces, given the data.",
        "skgpu sample model.json --grid x=0:1:200 --paths 20 -o paths.csv")
    {
        (source, points) = (new(this), new(this));
        Common.AddOutput();
        paths = Value<int?>("--paths", "N", "How many surfaces to draw. Default: 10.");
        Common.AddComputing();
    }

    public override void Run(Job job)
    {
        points.Check(job);
        job.CheckTable(source.Path(job), points.Path(job));
        if (job.Get(paths) is > MostPaths and int asked)
            throw new BadInputException($"--paths is {asked:N0}; each is a column, so it must be at most {MostPaths:N0}.");
        KrigingModel model = source.Load(job);
        (double[] all, LevelAverage average) = points.ReadAll(job, model, source.Data.Format(job), SamplePaths.MostPoints);
        job.CheckSize(0, average.InputNames.Count + (job.Get(paths) ?? 0));
        double[][] drawn = job.Compute(() => average.Sample(all, job.Get(paths) ?? 10, job.Seed, job.Device, job.Cancellation));
        int count = drawn[0].Length;
        if (!average.DrawsJointly(count))
        {
            job.Warn([$"The points at every level are more than {SamplePaths.MostPoints:N0}, so the levels share their random " +
                "numbers, and the paths may spread too widely. For exact paths, give fewer points, or give each its level."]);
        }
        (string, Array)[] results = [.. drawn.Select((path, i) => ($"path_{i + 1}", (Array)path))];
        double[][] rows = [.. all.Chunk(average.InputNames.Count)];
        job.WriteTable(job.WritesMatrix ? results : PointOptions.Table(average.InputNames, average.InputKinds, rows, results));
        job.Warn(new PredictionTally(count, model.Metamodel.Surface.CheckPoints(average.Complete(all, 0), count), 0).Warnings);
        job.Finish(json =>
        {
            json.WriteNumber("points", count);
            json.WriteNumber("paths", drawn.Length);
        }, () => job.OutputPath is null
            ? null
            : $"Drew {Text.Count(drawn.Length, "path")} at {Text.Count(count, "point")}, and wrote {job.OutputPath}.");
    }
}
