using System.CommandLine;
using System.Text.Json;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Output;

/// <summary>The ending of a command whose result is a table small enough to be told in words or in JSON as well.</summary>
internal static class Findings
{
    /// <summary>With --json and no file, the JSON takes the table's place.</summary>
    public static void CheckFindings(this Job job, params IEnumerable<string?> inputs)
    {
        if (job.OutputPath is not null)
            job.CheckTable(inputs);
    }

    /// <summary>Checks the file of a second table, and returns its name.</summary>
    public static string? CheckSideTable(this Job job, Option<string> option, params IEnumerable<string?> inputs)
    {
        string? path = job.Get(option);
        bool isShared = path is not null && job.OutputPath is { } main && FilePaths.AreOneFile(path, main);
        if (path == "-" || isShared)
            throw new BadInputException($"{option.Name} needs a file of its own.");
        TableWriter.CheckPath(path);
        Job.CheckTarget(path, inputs);
        return path;
    }

    /// <summary>The words go to standard error where the table has standard output.</summary>
    public static void FinishFindings(this Job job, (string Name, Array Values)[] table,
        Action<Utf8JsonWriter> fields, string words)
    {
        if (job.OutputPath is not null || !job.WantsJson)
            job.WriteTable(table);
        if (job.OutputPath is null && !job.WantsJson)
            job.Terminal.Say($"\n{words}");
        job.Finish(fields, () => job.OutputPath is null ? null : words);
    }
}
