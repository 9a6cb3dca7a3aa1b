using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Reports;
using SkGpu.Reports.Pictures;

namespace SkGpu.Cli.Commands;

internal sealed class PlotCommand : Verb
{
    private const int Smallest = 200, Largest = 8000;

    private readonly ModelSource source;
    private readonly ViewOptions view;
    private readonly Option<string> kind, axes, title, size;
    private readonly Option<bool> singleRuns;

    public PlotCommand() : base("plot", "Draw a model, or a sweep's table, as PNG or SVG.", "skgpu plot model.json -o slices.png",
        "skgpu plot model.json --kind mean --axes x,y --at z=2 --label \"x=Speed (m/s)\" -o mean.svg",
        "skgpu plot likelihood.csv -o likelihood.png")
    {
        source = new(this);
        Common.AddOutput("The picture, as .png or .svg.");
        kind = Value<string>("--kind", "NAME",
            "slice (default); mean or error, as a contour over two inputs; noise; residuals; sensitivity; or likelihood.");
        axes = Value<string>("--axes", "COL,…", "The inputs to draw. Default: those along which the mean changes most.");
        view = new(this);
        singleRuns = Flag("--single-runs", "Add to a slice the band that should hold single replications.");
        title = Value<string>("--title", "TEXT", "In place of the picture's own title.");
        size = Value<string>("--size", "WxH", "In pixels, such as 1200x800.");
        Common.AddComputing().AddTolerance();
    }

    public override void Run(Job job)
    {
        string path = source.Path(job);
        var format = new PictureFormat(Document.Check(job, path, ".png", ".svg") == ".svg", Size(job), job.Get(title));
        PictureKind? wanted = job.IsGiven(kind) ? job.Choice<PictureKind>(kind) : null;
        if (job.Get(singleRuns) && wanted is not (null or PictureKind.Slice))
            throw new BadInputException("--single-runs applies to --kind slice.");
        if (job.IsGiven(axes) && wanted is PictureKind.Residuals or PictureKind.Sensitivity)
            throw new BadInputException($"--axes does not apply to --kind {Names.Of(wanted)}.");

        LikelihoodTable[]? sweep =
            job.Read(() => SweepFile.TryRead(job, path, source.Data.Format(job), wanted == PictureKind.Likelihood));
        if (sweep is not null && wanted is not (null or PictureKind.Likelihood))
            throw new BadInputException($"{path} is a sweep's table, and --kind {Names.Of(wanted)} needs a model.");
        wanted ??= sweep is null ? PictureKind.Slice : PictureKind.Likelihood;
        Picture picture = sweep is null ? DrawModel(job, wanted.Value, format) : DrawSweep(job, sweep, format);
        job.Warn(picture.Warnings);
        Document.Save(job, picture.Bytes, json => json.WriteString("kind", Names.Of(wanted)));
    }

    private Picture DrawModel(Job job, PictureKind wanted, PictureFormat format)
    {
        KrigingModel model = source.Load(job);
        int[]? chosen = Axes(job, name => Lists.IndexOf(name, model.Data.InputNames, axes.Name));
        PictureOptions options = view.Parse(job, model) with { Axes = chosen };
        RunContext context = job.Context.Phase(0, 1, "Drawing");
        return job.Compute(() => Picture.Of(new(model, options, context), wanted, format, job.Get(singleRuns)));
    }

    /// <summary>A parameter may go by its input's name or by its column's.</summary>
    private Picture DrawSweep(Job job, LikelihoodTable[] sweeps, PictureFormat format)
    {
        LikelihoodTable sweep = sweeps[0];
        string[] responses = [.. sweeps.Select(each => each.Response).OfType<string>()];
        if (responses.Length > 0 && Lists.Words(job.Get(source.Data.Response)) is { } named)
            sweeps = [.. named.Select(name => sweeps[Lists.IndexOf(name, responses, source.Data.Response.Name)]).Distinct()];
        if (sweeps.Length > Viewpoint.MostPanels)
            throw new BadInputException($"A picture takes at most {Viewpoint.MostPanels} responses. Give --response.");
        string[] plain = [.. sweep.Names.Select(name => name.Length > "tau2".Length ? name[SweepFile.Prefix.Length..] : name)];
        Dictionary<string, string> labels = view.Labels(job, [.. plain, .. responses]);
        int[]? chosen = Axes(job, name => Lists.IndexOf(name, [.. plain, .. sweep.Names], axes.Name) % plain.Length);
        string[] names =
            [.. plain.Zip(sweep.Names, (name, column) => name == column ? "τ²" : $"θ of {labels.GetValueOrDefault(name, name)}")];
        LikelihoodTable Labelled(LikelihoodTable table) =>
            table with { Names = names, Response = table.Response is { } name ? labels.GetValueOrDefault(name, name) : null };
        return job.Compute(() => Picture.Of([.. sweeps.Select(Labelled)], chosen, format));
    }

    private int[]? Axes(Job job, Func<string, int> find)
    {
        int[]? places = Lists.Words(job.Get(axes))?.Select(find).ToArray();
        return places?.Distinct().Count() == places?.Length
            ? places
            : throw new BadInputException("--axes: an input is given twice.");
    }

    private (int, int)? Size(Job job) =>
        job.Get(size)?.Split('x', 'X').Select(side => int.TryParse(side, out int pixels) ? pixels : 0).ToArray() switch
        {
            null => null,
            [>= Smallest and <= Largest and int width, >= Smallest and <= Largest and int height] => (width, height),
            _ => throw new BadInputException(
                $"--size: '{job.Get(size)}' should be like 1200x800, with each side from {Smallest} to {Largest}."),
        };
}
