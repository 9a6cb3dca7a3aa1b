using System.IO.Compression;
using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>
/// Unpacks gzip, and refuses a bomb or a file that is cut short. <see cref="GZipStream"/> ends quietly on the latter,
/// so a member of our own is put after the file: its content comes out only if all before it was whole.
/// </summary>
internal sealed class GunzipStream : OneWayStream
{
    private readonly string name;
    private readonly FramedStream packed;
    private readonly byte[] held = new byte[1 << 16];
    private int start, end;
    private long unpacked;

    public GunzipStream(string name, Stream stream) : this(name, new FramedStream(default, stream, PackSeal()))
    {
    }

    private GunzipStream(string name, FramedStream packed) : base(new GZipStream(packed, CompressionMode.Decompress)) =>
        (this.name, this.packed) = (name, packed);

    private static ReadOnlySpan<byte> Seal => "\0whole\0\n"u8;

    public override int Read(Span<byte> buffer)
    {
        while (end - start <= Seal.Length)
        {
            if (!Refill())
                return held.AsSpan(start..end).SequenceEqual(Seal) ? 0 : throw Damaged(null);
        }
        int count = Math.Min(buffer.Length, end - start - Seal.Length);
        held.AsSpan(start, count).CopyTo(buffer);
        start += count;
        return count;
    }

    private static byte[] PackSeal()
    {
        var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.NoCompression))
            gzip.Write(Seal);
        return member.ToArray();
    }

    private bool Refill()
    {
        held.AsSpan(start..end).CopyTo(held);
        (start, end) = (0, end - start);
        try
        {
            int count = Inner.Read(held.AsSpan(end));
            end += count;
            Limits.CheckUnpacked(name, packed.BytesRead, unpacked += count, "unpack it first");
            return count > 0;
        }
        catch (InvalidDataException error)
        {
            throw Damaged(error);
        }
    }

    private BadInputException Damaged(Exception? cause) => new($"{name}: the gzip data is damaged or cut short.", cause);
}
