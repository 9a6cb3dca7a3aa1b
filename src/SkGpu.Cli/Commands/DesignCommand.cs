using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Storage;

namespace SkGpu.Cli.Commands;

internal sealed class DesignCommand : Verb
{
    private readonly RegionOptions region;
    private readonly ConstraintOptions constraints;
    private readonly Option<int?> points;
    private readonly Option<string> kind, levels;

    public DesignCommand() : base("design", "Spread points over a region, to simulate before anything is known.",
        "skgpu design --bounds x=0:1,y=2:5 --points 20",
        "skgpu design --bounds a=0:1,b=0:1,c=0.1:0.5,servers=1:8:int --mixture a,b,c --points 40 -o design.csv",
        "skgpu design --bounds 's=0:60:int,S=20:100:int,policy=fifo|lifo' --subject-to 's<S' --points 30",
        "skgpu design --bounds x=0:1,y=2:5 --levels 5,4")
    {
        region = new(this);
        constraints = new(this, hasOutputs: false);
        points = Value<int?>("--points", "N", "How many points.");
        kind = Choice<DesignKind>("--kind", "How they are spread; the first is the default.");
        levels = Value<string>("--levels", "A,B,…", "In place of --points: a lattice with so many levels of each input.");
        Common.AddOutput().AddJson().AddSeed();
    }

    public override void Run(Job job)
    {
        (InputRange[] ranges, string[] mixture) = region.Parse(job);
        double[]? counts = Lists.Numbers(job.Get(levels), levels.Name);
        int? asked = job.Get(points);
        DesignKind chosen = job.Choice(kind, counts is null ? DesignKind.MaximinLatinHypercube : DesignKind.Lattice);
        if (counts is null == asked is null)
            throw new BadInputException("Give the design's size once: with --points, or with --levels for a lattice.");
        if (counts is not null && (chosen != DesignKind.Lattice || mixture.Length > 0 || !counts.All(double.IsInteger)))
        {
            throw new BadInputException(
                "--levels takes whole numbers and makes a lattice, so it goes with no other --kind and no --mixture.");
        }

        job.CheckTable();
        job.CheckSize(asked ?? 0, 0);

        var options =
            new DesignOptions { Kind = chosen, Mixture = mixture, Constraints = constraints.Parse(job), Seed = job.Seed };
        double[][] design = job.Compute(() => counts is not null
            ? Design.Lattice(ranges, Array.ConvertAll(counts, int.CreateSaturating), options.Constraints)
            : Design.Create(ranges, asked!.Value, options, job.Cancellation));
        if (design.Length < asked)
        {
            job.Warn(
                [$"The lattice has {design.Length:N0} points, not {asked:N0}. --levels sets each input's number of levels."]);
        }

        string[] names = [.. ranges.Select(range => range.Name)];
        job.WriteTable([.. PointOptions.Columns(ranges, design)]);
        job.Finish(json =>
        {
            json.WriteString("kind", Names.Of(chosen));
            json.WriteNumber("points", design.Length);
            json.WriteStrings("inputs", names);
        }, () => job.OutputPath is null
            ? null
            : $"Wrote {job.OutputPath}: {Text.Count(design.Length, "point")} ({Names.Of(chosen)}).");
    }
}
