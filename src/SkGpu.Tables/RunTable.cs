namespace SkGpu.Tables;

/// <summary>Reads simulation runs from delimited text, .xlsx, Parquet or .npy, compressed with gzip or not.</summary>
public static class RunTable
{
    /// <summary>Reads one file, or the tables in a folder. The path "-" is standard input.</summary>
    /// <exception cref="BadInputException">The file cannot be used. The message names the place and the cause.</exception>
    public static RunTableResult Read(string path, RunTableOptions? options = null, CancellationToken ct = default) =>
        Read([path], options, ct);

    /// <summary>
    /// Reads several files as one data set. Files with the same columns hold more runs. Files with different ones, such as
    /// inputs and outputs, are joined on those that they share.
    /// </summary>
    /// <exception cref="BadInputException">A file cannot be used. The message names the place and the cause.</exception>
    public static RunTableResult Read(IReadOnlyList<string> paths, RunTableOptions? options = null,
        CancellationToken ct = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        options ??= new();
        options.Check();
        var report = new RunReport();
        using var files = new RunSources(options, report, ct);
        try
        {
            RunSource[] sources = files.Open(paths);
            string[] names = [.. sources.SelectMany(source => source.Names).Distinct()];
            options = FidelityColumn.Complete(files.Name, options, names);
            options = StudyLogs.Complete(options, sources, report);
            if (options.Joint)
                options = JointRuns.Complete(files.Name, options, names, report);
            if (options.Earlier is { } earlier && earlier != Data.SourceColumns.None)
                options = ColumnMemory.Recall(options, earlier, names, report);
            if (options.Earlier is not null)
                options = ColumnMemory.WithoutAbsentCategories(files.Name, options, names);
            options = SummaryNames.FindSpreads(files.Name, options, names, report);
            return new RunReader(sources, options, new(files.Name, paths, options), ct).Read(report);
        }
        catch (BadInputException error) when (files.OtherSheets is { } others && !error.Message.Contains('\n'))
        {
            throw new BadInputException($"{error.Message} {others}", error);
        }
    }
}
