using System.Text.Json;
using SkGpu.Cli.Output;
using SkGpu.Kernels.Dispatch;
using SkGpu.Tables;

namespace SkGpu.Cli.Shards;

/// <summary>A job that does one share of the work, and writes a part where it would have written the result.</summary>
internal sealed class Shard(Job job, ShardPlace place, PartRecord record) : IDisposable
{
    private PartWriter? writer;

    public ShardPlace Place => place;

    /// <summary>Grows as the work goes on, and is written last.</summary>
    public PartRecord Record { get; set; } = record;

    public PartWriter Content => writer ??= PartWriter.Create(Path);

    private string Path => Part.PathOf(job.OutputPath!, place.Index, place.Count);

    /// <summary>Whether this job's part is there and whole. If so, it becomes this shard's result.</summary>
    public bool TakeFinishedPart()
    {
        if (!File.Exists(Path))
            return false;
        try
        {
            var part = Part.Open(Path);
            if (!part.Record.IsOfSameJob(Record) || part.Record.Index != place.Index)
                throw new BadInputException($"{Path} is from another job.");
            part.Read(null, job.Cancellation);
            Record = part.Record;
            return true;
        }
        catch (BadInputException fault)
        {
            job.Terminal.Say($"{fault.Message} Computing it again.");
            return false;
        }
    }

    public string Device(string asked) => place.Device(asked, () => !GpuHint.MayExist() ? []
        : ComputeDevice.List().Where(device => device is { IsGpu: true, Obstacle: null }).Select(device => device.Name));

    public PointSource Cut(PointSource whole) => job.Read(() => whole.Share(place.Index, place.Count));

    public OutputFile OpenTable() => Content.AsTable(OutputFile.FormatOf(job.OutputPath));

    /// <summary>Completes the part, and returns what the job then prints.</summary>
    public (Action<Utf8JsonWriter> Fields, Func<string?> Summary) Finish(
        Action<Utf8JsonWriter> fields, string[] warnings, string? device)
    {
        if (writer is not null)
            job.Write(() => writer.Commit(Record with { Warnings = warnings, Device = device }));
        string done = Text.Count(Record.Rows, Record.Format == PartRecord.Model ? "likelihood" : "row");
        void Fields(Utf8JsonWriter json)
        {
            json.WriteNumber("shard", place.Index);
            json.WriteNumber("shards", place.Count);
            json.WriteString("part", Path);
            json.WriteBoolean("skipped", writer is null);
            fields(json);
        }
        return (Fields, () => writer is null
            ? $"Shard {place} is finished already: {Path} holds its {done}."
            : $"Shard {place} computed {done} in {job.Seconds.Compute:F2} s on {device}, and wrote {Path}.");
    }

    public void Dispose() => writer?.Dispose();
}
