using System.CommandLine;
using SkGpu.Analysis;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>The inputs that are drawn: from distributions, or from the rows of a table.</summary>
internal sealed class UncertainOptions(Verb verb)
{
    private const string Name = "--uncertain";
    private const int MostRows = 10_000_000;

    private readonly Option<string[]> uncertain = verb.Value<string[]>(Name, "x=LAW",
        "An input's distribution, such as normal:MEAN:SD, uniform:LOW:HIGH, triangular:LOW:MODE:HIGH or a:0.7|b:0.3; " +
        "or a FILE of draws, with a column for each input. May be repeated.");

    /// <summary>The files that it may read, which no result may replace.</summary>
    public IEnumerable<string> Paths(Job job) => Items(job)
        .Select(item => Path.Exists(item) ? item : item[(item.IndexOf('=') + 1)..]).Where(Path.Exists);

    public UncertainInput[] Parse(Job job, Observations data, TableFormat format) => [.. Items(job).Select(item =>
    {
        if (Path.Exists(item) || item == "-")
            return Read(job, item, [], data, format);
        (string given, string value) = Lists.Pair(item, Name, $"{data.InputNames[0]}=normal:2:0.2, or a file that exists",
            data.InputNames);
        int input = Lists.IndexOf(given, data.InputNames, Name);
        if (UncertainText.IsDistribution(value) || (value.Contains(':') && !Path.Exists(value)))
            return UncertainText.Parse(data.InputNames[input], value);
        return Path.Exists(value) || value == "-"
            ? Read(job, value, [input], data, format)
            : throw new BadInputException($"{Name}: '{value}' is neither a distribution, such as normal:2:0.2, nor a file.");
    })];

    private IEnumerable<string> Items(Job job) =>
        (job.Get(uncertain) ?? []).SelectMany(text => Path.Exists(text) ? [text] : Lists.Words(text)!);

    /// <summary>The column of one input; or with none named, every column that has an input's name.</summary>
    private static UncertainInput Read(Job job, string path, int[] named, Observations data, TableFormat format)
    {
        int[] inputs = named.Length > 0 ? named : [.. Enumerable.Range(0, data.InputCount)];
        string[] names = Array.ConvertAll(inputs, input => data.InputNames[input]);
        InputKind[] kinds = Array.ConvertAll(inputs, input => data.InputKinds[input]);
        using PointSource source =
            job.Read(() => PointSource.Open(path, names[..named.Length], names[named.Length..], format, kinds));
        if (source.Columns.Count == 0)
        {
            throw new BadInputException($"{path}: no column has the name of an input: {string.Join(", ", names)}. " +
                $"The header was read as {Wording.List(source.Table.Names)}.");
        }
        string[] unused = [.. source.Table.Names.Where((_, column) => !source.Indices.Contains(column))];
        if (named.Length == 0 && unused.Length > 0)
            job.Warn([$"{path}: the draws are of {Wording.List(source.Columns)}. No input has the name {Wording.List(unused)}."]);
        return UncertainInput.FromDraws(source.Columns, PointOptions.ReadAll(job, source, path, MostRows));
    }
}
