using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>A table that can be read again and again.</summary>
internal sealed record RunSource(string Name, string[] Names, bool HasNames, Func<Table> Open)
{
    public static RunSource Of(string name, Frame frame) =>
        new(name, [.. frame.Columns.Select(column => column.Name)], frame.HasNames, () => new FrameTable(name, frame));
}

/// <summary>
/// Opens files and folders of runs, and brings those of other shapes into tables with a column for each measure.
/// </summary>
internal sealed class RunSources(RunTableOptions options, RunReport report, CancellationToken ct) : IDisposable
{
    private const int MostFilesNoted = 3;

    private readonly List<InputFile> files = [];

    /// <summary>All the files, as messages call them.</summary>
    public string Name { get; private set; } = "";

    /// <summary>What to add to an error, where a workbook's other sheets might have been meant.</summary>
    public string? OtherSheets => files is [var only] ? only.OtherSheets : null;

    public RunSource[] Open(IReadOnlyList<string> paths)
    {
        string[] all = [.. paths.SelectMany(path => DataFolder.Expand(path, report.Notes))];
        CheckPaths(all);
        RunSource[] sources = [.. all.Select(Open)];
        Name = paths.Count > 1 ? $"{sources[0].Name} and {Count(all.Length - 1, "more file")}"
            : all[0] == paths[0] ? sources[0].Name
            : paths[0];
        if (FileJoin.TryJoin(sources, options, report, ct) is { } joined)
            sources = [RunSource.Of(Name, joined)];
        return sources.All(source => LongTable.Matches(source.Names, options))
            && LongTable.Widen(Name, Frame.LoadAll(sources.Select(source => source.Open), ct), report) is { } wide
            ? [RunSource.Of(Name, wide)]
            : sources;
    }

    public void Dispose() => files.ForEach(file => file.Dispose());

    private static void CheckPaths(string[] paths)
    {
        if (paths.Length == 0)
            throw new BadInputException("No data file was given.");
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (string path in paths)
        {
            if (paths.Length > 1 && !seen.Add(path == "-" ? path : Storage.AtomicFile.Resolve(path)))
                throw new BadInputException($"{path}: the file is given twice, which would count each of its runs twice.");
        }
    }

    private RunSource Open(string path)
    {
        var file = new InputFile(path, options.Format) { HoldsRuns = true };
        files.Add(file);
        Func<Table> open = file.Open;
        using (Table table = file.OpenRepeatably(ct))
        {
            report.Notes.AddRange(files.Count <= MostFilesNoted ? table.Notes : []);
            report.Warnings.AddRange(table.Warnings);
            if (BehaviorSpaceSheet.Matches(table.Names))
                open = RunSource.Of(table.Name, BehaviorSpaceSheet.Turn(table.Name, Frame.LoadAll([open], ct), report)).Open;
            else if (DataFolder.Keys(path).Length == 0)
                return new(table.Name, table.Names, table.HasNames, open);
        }
        Table OpenWithKeys() => DataFolder.Keys(path).Length == 0 ? open() : new FolderTable(path, [path], _ => open());
        using Table keyed = OpenWithKeys();
        return new(keyed.Name, keyed.Names, keyed.HasNames, OpenWithKeys);
    }
}
