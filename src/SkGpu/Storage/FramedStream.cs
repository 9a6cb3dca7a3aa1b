namespace SkGpu.Storage;

/// <summary>A stream with some bytes put before it and some after it.</summary>
internal sealed class FramedStream(ReadOnlyMemory<byte> before, Stream inner, ReadOnlyMemory<byte> after = default)
    : OneWayStream(inner)
{
    public long BytesRead { get; private set; }

    /// <summary>Returns the first bytes, and leaves in <paramref name="stream"/> one that still begins with them.</summary>
    public static byte[] Peek(ref Stream stream, int count)
    {
        byte[] head = new byte[count];
        Array.Resize(ref head, stream.ReadAtLeast(head, count, throwOnEndOfStream: false));
        if (stream.CanSeek)
            stream.Position -= head.Length;
        else
            stream = new FramedStream(head, stream);
        return head;
    }

    public override int Read(Span<byte> buffer)
    {
        int count = before.IsEmpty ? Inner.Read(buffer) : Take(ref before, buffer);
        BytesRead += count;
        return count > 0 ? count : Take(ref after, buffer);
    }

    private static int Take(ref ReadOnlyMemory<byte> bytes, Span<byte> buffer)
    {
        int count = Math.Min(bytes.Length, buffer.Length);
        bytes.Span[..count].CopyTo(buffer);
        bytes = bytes[count..];
        return count;
    }
}
