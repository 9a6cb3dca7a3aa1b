using System.IO.Hashing;
using System.Text.Json;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Shards;

/// <summary>Takes the content of a <see cref="Part"/>. The file appears under its name only on <see cref="Commit"/>.</summary>
internal sealed class PartWriter : OneWayStream
{
    // A GUID and ".tmp".
    private const int SuffixLength = 36;

    private readonly AtomicFile file;
    private readonly XxHash128 hash = new();
    private long bytes;

    private PartWriter(AtomicFile file) : base(file.Stream, writes: true) => this.file = file;

    /// <summary>Also removes what a killed writer of the same part has left, which may be large.</summary>
    public static PartWriter Create(string path)
    {
        var target = new FileInfo(AtomicFile.Resolve(path));
        string prefix = $".{target.Name}.";
        foreach (FileInfo other in target.Directory!.EnumerateFiles(".*.tmp"))
        {
            if (other.Name.StartsWith(prefix, StringComparison.Ordinal) && other.Name.Length == prefix.Length + SuffixLength)
                RemoveUnlessInUse(other.FullName);
        }
        var writer = new PartWriter(new(path, prefix));
        writer.Inner.Write(Part.FirstLine);
        return writer;
    }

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

    private static void RemoveUnlessInUse(string path)
    {
        try
        {
            new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A writer that is still alive holds a lock on it.
        }
    }
}
