using System.IO.Hashing;
using System.Text.Json;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Shards;

/// <summary>Takes the content of a <see cref="Part"/>. The file appears under its name only on <see cref="Commit"/>.</summary>
internal sealed class PartWriter : OneWayStream
{
    private readonly AtomicFile file;
    private readonly XxHash128 hash = new();
    private long bytes;

    private PartWriter(AtomicFile file) : base(file.Stream, writes: true) => this.file = file;

    public static PartWriter Create(string path)
    {
        var writer = new PartWriter(new(path));
        writer.Inner.Write(Part.FirstLine);
        return writer;
    }

    public OutputFile AsTable(OutputFormat format) => new(this, format, file);

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        hash.Append(buffer);
        bytes += buffer.Length;
        Inner.Write(buffer);
    }

    public void Commit(PartRecord record)
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(
            record with { Checksum = Part.Hex(hash), Bytes = bytes }, PartJson.Default.PartRecord);
        Inner.Write([.. json, .. Part.LastLine(json)]);
        file.Commit();
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            file.Dispose();
        base.Dispose(disposing);
    }
}
