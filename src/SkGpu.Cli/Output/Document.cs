using System.Text.Json;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>A result that is a file to look at: a picture or a page.</summary>
internal static class Document
{
    /// <summary>Refuses, before any work is done, a name that is missing or of another kind. Returns its extension.</summary>
    public static string Check(Job job, string input, params string[] extensions)
    {
        string extension = Path.GetExtension(job.OutputPath ?? "").ToLowerInvariant();
        if (!extensions.Contains(extension))
            throw new BadInputException($"Name the file to write with -o. It must end in {string.Join(" or ", extensions)}.");
        Job.CheckTarget(job.OutputPath, input);
        return extension;
    }

    public static void Save(Job job, byte[] bytes, Action<Utf8JsonWriter> fields)
    {
        job.Write(() =>
        {
            using var file = new AtomicFile(job.OutputPath!);
            file.Stream.Write(bytes);
            file.Commit();
        });
        job.Finish(json =>
        {
            json.WriteString("file", job.OutputPath);
            fields(json);
        }, () => $"Wrote {job.OutputPath}.");
    }
}
