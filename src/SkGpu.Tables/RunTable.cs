using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>Reads simulation runs from delimited text, .xlsx, Parquet or .npy, compressed with gzip or not.</summary>
public static class RunTable
{
    /// <summary>Reads one file. The path "-" is standard input.</summary>
    /// <exception cref="BadInputException">The file cannot be used. The message names the place and the cause.</exception>
    public static RunTableResult Read(string path, RunTableOptions? options = null, CancellationToken ct = default) =>
        Read([path], options, ct);

    /// <summary>Reads several files as one data set. Their columns are matched by name.</summary>
    /// <exception cref="BadInputException">A file cannot be used. The message names the place and the cause.</exception>
    public static RunTableResult Read(IReadOnlyList<string> paths, RunTableOptions? options = null,
        CancellationToken ct = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        options ??= new();
        options.Check();
        CheckPaths(paths);
        InputFile[] files = [.. paths.Select(path => new InputFile(path, options.Format))];
        try
        {
            var recalled = new RunReport();
            bool recalls = options.Earlier is not null && options.Earlier != Data.SourceColumns.None;
            if (recalls)
            {
                options = ColumnMemory.Recall(options, options.Earlier!,
                    [.. files.SelectMany(file => Header(file, ct))], recalled);
            }

            // The choice of columns depends on which of them vary, so a first look comes before the rows are collected.
            var survey = new ColumnSurvey(options);
            foreach (InputFile file in files)
            {
                using Table table = recalls ? file.Open() : file.OpenRepeatably(ct);
                survey.Add(table, ct);
            }
            string name = files.Length == 1
                ? files[0].Name
                : $"{files[0].Name} and {Wording.Count(files.Length - 1, "more file")}";
            survey.CheckHasRows(name, recalled.Notes);

            // A column may vary only in rows that have no response. That shows once they are left out, and takes a second try.
            RunTableResult result = Collect(name, files, survey, options, recalled, ct);
            bool hasIdleInputs = options.Inputs is not { Count: > 0 } && survey.MarkConstantInputs(result.Responses);
            return hasIdleInputs ? Collect(name, files, survey, options, recalled, ct) : result;
        }
        finally
        {
            foreach (InputFile file in files)
                file.Dispose();
        }
    }

    private static string[] Header(InputFile file, CancellationToken ct)
    {
        using Table table = file.OpenRepeatably(ct);
        return table.Names;
    }

    private static RunTableResult Collect(
        string name, InputFile[] files, ColumnSurvey survey, RunTableOptions options, RunReport recalled, CancellationToken ct)
    {
        var report = new RunReport();
        var collector = new RunCollector(name, new ColumnChoice(name, survey, options, report), options);
        foreach (InputFile file in files)
        {
            using Table table = file.Open();
            report.Notes.AddRange(table.Notes);
            report.Warnings.AddRange(table.Warnings);
            collector.Add(table, ct);
        }
        return new(collector.Build(report), [.. recalled.Notes, .. report.Notes], [.. recalled.Warnings, .. report.Warnings]);
    }

    private static void CheckPaths(IReadOnlyList<string> paths)
    {
        if (paths.Count == 0)
            throw new BadInputException("No data file was given.");
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (string path in paths)
        {
            if (paths.Count > 1 && !seen.Add(path == "-" ? path : AtomicFile.Resolve(path)))
                throw new BadInputException($"{path}: the file is given twice, which would count each of its runs twice.");
        }
    }
}
