using System.Text.Json;

namespace SkGpu.Cli.Output;

/// <summary>The ending of a command whose result is a table small enough to be told in words or in JSON as well.</summary>
internal static class Findings
{
    /// <summary>With --json and no file, the JSON takes the table's place.</summary>
    public static void CheckFindings(this Job job, string model)
    {
        if (job.OutputPath is not null)
            job.CheckTable(model);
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
