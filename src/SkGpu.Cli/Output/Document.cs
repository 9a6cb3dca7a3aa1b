using System.Text.Json;
using SkGpu.Reports;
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

    /// <summary>For a command that writes a table or its picture: the format, if -o names a picture.</summary>
    public static PictureFormat? CheckPicture(Job job, params string[] inputs)
    {
        string extension = Path.GetExtension(job.OutputPath ?? "").ToLowerInvariant();
        if (extension is not (".png" or ".svg"))
            return null;
        Job.CheckTarget(job.OutputPath, inputs);
        return new(IsSvg: extension == ".svg");
    }

    /// <summary>In place of a table of findings. Their words are still printed.</summary>
    public static void SavePicture(Job job, Func<Picture> draw, Action<Utf8JsonWriter> fields, string words)
    {
        Picture picture = job.Compute(draw);
        job.Warn(picture.Warnings);
        Save(job, picture.Bytes, fields, words);
    }

    public static void Save(Job job, byte[] bytes, Action<Utf8JsonWriter> fields, string? words = null)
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
        }, () => Text.Paragraphs(words, $"Wrote {job.OutputPath}."));
    }
}
