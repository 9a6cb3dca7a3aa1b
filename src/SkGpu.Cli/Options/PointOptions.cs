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
        "In place of POINTS: each input's range, its values as a|b|c, or its name alone for all its levels. " +
        "The last varies fastest.");

    public string? Path(Job job) => job.Get(file);

    public void Check(Job job)
    {
        if (Path(job) is null == job.Get(grid) is null)
            throw new BadInputException("Give the points once: as a POINTS file, or with --grid x=0:1:100.");
    }

    public Grid? Grid(Job job, IReadOnlyList<string> inputs) =>
        job.Get(grid) is { } text ? Options.Grid.Parse(text, inputs, inputs.Count) : null;

    public Grid? Grid(Job job, KrigingModel model) =>
        job.Get(grid) is { } text ? Options.Grid.Parse(text, model.Metamodel.Sites) : null;

    /// <summary>Points for a model. Their columns may leave out its categories.</summary>
    public PointSource Open(Job job, KrigingModel model, TableFormat format, bool mayBeLive = false) =>
        Grid(job, model)?.Open() ?? Open(job, Path(job)!, model, format, mayBeLive);

    /// <summary>The same for a table that another option names.</summary>
    public static PointSource Open(Job job, string path, KrigingModel model, TableFormat format, bool mayBeLive = false)
    {
        Observations data = model.Data;
        DataOptions.CheckFolders(job, [path]);
        PointSource source = job.Read(() => PointSource.Open(path, data.InputNames, [], format, data.InputKinds, mayBeLive));
        source.Held = FidelityOption.InPoints(model);
        if (source.Table is TextTable { HasNames: false } table)
            job.Reading.Add([$"{table.Name}: its columns have no names, and are taken for {Wording.List(source.Columns)}."], []);
        return source;
    }

    /// <summary>The model's average over the categories that these points leave out, with a warning if there are any.</summary>
    public static LevelAverage AverageFor(Job job, KrigingModel model, PointSource source)
    {
        LevelAverage average = model.AverageOver(model.Data.InputNames.Except(source.Columns));
        if (average.Categories.Count > 0)
        {
            string warning = $"The points do not give {Wording.List(average.Categories)}, so each result is the average " +
                "over the levels. For one level, give it in the points.";
            job.Reading.Add([], [warning]);
            job.Warn([warning]);
        }
        return average;
    }

    /// <summary>All the points at once, for a command that cannot stream them, and what predicts at them.</summary>
    public (double[] Points, LevelAverage Model) ReadAll(Job job, KrigingModel model, TableFormat format, int most)
    {
        using PointSource source = Open(job, model, format);
        LevelAverage average = AverageFor(job, model, source);
        return (ReadAll(job, source, Path(job) ?? grid.Name, most), average);
    }

    /// <summary>A table of points to choose from. One that leaves out a category offers each point at every level.</summary>
    public static double[][] ReadCandidates(Job job, string path, KrigingModel model, TableFormat format, int most)
    {
        using PointSource source = Open(job, path, model, format);
        LevelAverage levels = model.AverageOver(model.Data.InputNames.Except(source.Columns));
        if (levels.Categories.Count > 0)
            job.Warn([$"The candidates do not give {Wording.List(levels.Categories)}, so each is offered at every level."]);
        double[] given = ReadAll(job, source, path, Math.Max(most / levels.Combinations, 1));
        return [.. levels.AtEveryLevel(given).Chunk(model.Data.InputCount)];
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
    public static (string Name, Array Values)[] Table(IReadOnlyList<string> names, IReadOnlyList<InputKind> kinds,
        IReadOnlyList<double[]> points, (string Name, Array Values)[] results)
    {
        string[] all = TablePipeline.OutputNames([.. names], [.. results.Select(result => result.Name)]);
        return [.. Columns(all[..names.Count], kinds, points), .. results];
    }

    /// <summary>The same for points of a model of this data.</summary>
    public static (string Name, Array Values)[] Table(Observations data, IReadOnlyList<double[]> points,
        (string Name, Array Values)[] results) => Table(data.InputNames, data.InputKinds, points, results);

    /// <summary>Points as named columns, for a table. A category's column has its levels, in every format.</summary>
    public static IEnumerable<(string Name, Array Values)> Columns(IReadOnlyList<string> names, IReadOnlyList<InputKind> kinds,
        IReadOnlyList<double[]> points) =>
        names.Select((name, input) => (name, TableWriter.ColumnOf(kinds[input], [.. points.Select(point => point[input])])));

    /// <summary>The same for points of a model of this data.</summary>
    public static IEnumerable<(string Name, Array Values)> Columns(Observations data, IReadOnlyList<double[]> points) =>
        Columns(data.InputNames, data.InputKinds, points);

    /// <summary>The same for points within these ranges.</summary>
    public static IEnumerable<(string Name, Array Values)> Columns(IReadOnlyList<InputRange> ranges,
        IReadOnlyList<double[]> points) =>
        Columns([.. ranges.Select(range => range.Name)], [.. ranges.Select(range => range.Kind)], points);
}
