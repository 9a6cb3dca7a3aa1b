using System.CommandLine;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>Where to predict: a POINTS file or a --grid.</summary>
internal sealed class PointOptions(Verb verb)
{
    private readonly Argument<string> file = verb.Positional<string>("POINTS",
        "A table or folder with a column for each input, or a matrix in input order. - is standard input.",
        ArgumentArity.ZeroOrOne);

    private readonly Option<string> grid = verb.Value<string>("--grid", "x=FROM:TO:COUNT,…",
        "In place of POINTS: each input's values, or one value. The last varies fastest.");

    public string? Path(Job job) => job.Get(file);

    public void Check(Job job)
    {
        if (Path(job) is null == job.Get(grid) is null)
            throw new BadInputException("Give the points once: as a POINTS file, or with --grid x=0:1:100.");
    }

    public Grid? Grid(Job job, IReadOnlyList<string> inputs) =>
        job.Get(grid) is { } text ? Options.Grid.Parse(text, inputs, inputs.Count) : null;

    public PointSource Open(Job job, IReadOnlyList<string> inputs, TableFormat format)
    {
        if (Grid(job, inputs) is { } given)
            return given.Open();
        DataOptions.CheckFolders(job, [Path(job)!]);
        PointSource source = job.Read(() => PointSource.Open(Path(job)!, inputs, [], format));
        if (source.Table is TextTable { HasNames: false })
            job.Reading.Add([$"{source.Table.Name}: its columns have no names, and are taken for {Wording.List(inputs)}."], []);
        return source;
    }

    /// <summary>All the points at once, point after point, for a command that cannot stream them.</summary>
    public double[] ReadAll(Job job, IReadOnlyList<string> inputs, TableFormat format, int most)
    {
        using PointSource source = Open(job, inputs, format);
        return ReadAll(job, source, Path(job) ?? grid.Name, most);
    }

    /// <summary>The same for any source, which messages call by <paramref name="name"/>.</summary>
    public static double[] ReadAll(Job job, PointSource source, string name, int most)
    {
        var batch = new RowBatch(source, 0);
        var points = new List<double>();
        while (source.Read(batch, 4096, threads: 1))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            points.AddRange(batch.Points);
            if (points.Count / source.Columns.Count > most)
                throw new BadInputException($"{name}: this command takes at most {most:N0} points.");
        }
        job.Warn(source.Warnings);
        return points.Count > 0 ? [.. points] : throw new BadInputException($"{name}: there are no points.");
    }

    /// <summary>Points and then results. An input that has a result's name gets a prefix, as in a prediction.</summary>
    public static (string Name, Array Values)[] Table(IReadOnlyList<string> names, IReadOnlyList<double[]> points,
        (string Name, Array Values)[] results) =>
        [.. Columns(TablePipeline.OutputNames([.. names], [.. results.Select(result => result.Name)])[..names.Count], points),
            .. results];

    /// <summary>Points as named columns, for a table.</summary>
    public static IEnumerable<(string Name, Array Values)> Columns(IReadOnlyList<string> names, IReadOnlyList<double[]> points) =>
        names.Select((name, input) => (name, (Array)points.Select(point => point[input]).ToArray()));
}
