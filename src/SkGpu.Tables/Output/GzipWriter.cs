using System.IO.Compression;
using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>Feeds the compressor pieces of one size, since its output depends on how its input is cut.</summary>
internal sealed class GzipWriter(Stream output)
    : OneWayStream(new GZipStream(output, new ZLibCompressionOptions { CompressionLevel = 2 }, leaveOpen: true), writes: true)
{
    private readonly byte[] piece = new byte[1 << 16];
    private int length;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            int count = Math.Min(buffer.Length, piece.Length - length);
            buffer[..count].CopyTo(piece.AsSpan(length));
            buffer = buffer[count..];
            length = (length + count) % piece.Length;
            if (length == 0)
                Inner.Write(piece);
        }
    }

    public void Finish()
    {
        Inner.Write(piece, 0, length);
        Inner.Dispose();
    }
}
