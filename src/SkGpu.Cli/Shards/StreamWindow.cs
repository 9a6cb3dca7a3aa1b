using SkGpu.Storage;

namespace SkGpu.Cli.Shards;

/// <summary>A stretch of a file, read as if it were the whole.</summary>
internal sealed class StreamWindow(Stream file, long start, long length) : OneWayStream(file)
{
    public override bool CanSeek => true;

    public override long Length => length;

    public override long Position { get; set; }

    public override int Read(Span<byte> buffer)
    {
        Inner.Position = start + Position;
        int count = Inner.Read(buffer[..(int)Math.Clamp(length - Position, 0, buffer.Length)]);
        Position += count;
        return count;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Current => Position, SeekOrigin.End => length, _ => 0 };
}
