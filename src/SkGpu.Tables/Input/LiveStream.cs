using System.Runtime.ExceptionServices;
using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>Reads ahead in a pipe on a thread of its own, so that one can ask whether a read would have to wait.</summary>
internal sealed class LiveStream : OneWayStream
{
    private const int PieceBytes = 1 << 16, MostWaitingBytes = 4 << 20;

    private readonly Queue<byte[]> pieces = [];
    private int waitingBytes, usedOfFirst;
    private bool hasEnded;
    private Exception? failure;

    public LiveStream(Stream pipe) : base(pipe) => new Thread(ReadAhead) { IsBackground = true }.Start();

    /// <summary>The first bytes, as far as the end of the first line. They stay to be read.</summary>
    public byte[] Peek(int count)
    {
        lock (pieces)
        {
            while (!hasEnded && waitingBytes < count && !pieces.Any(piece => piece.Contains((byte)'\n')))
                Monitor.Wait(pieces);
            return [.. pieces.SelectMany(piece => piece).Take(count)];
        }
    }

    /// <summary>Whether more bytes, or the end, come within this time.</summary>
    public bool IsReadyWithin(TimeSpan patience)
    {
        lock (pieces)
            return pieces.Count > 0 || hasEnded || (patience > TimeSpan.Zero && Monitor.Wait(pieces, patience));
    }

    /// <summary>Waits for one byte, and takes all that have come.</summary>
    public override int Read(Span<byte> buffer)
    {
        lock (pieces)
        {
            while (pieces.Count == 0 && !hasEnded)
                Monitor.Wait(pieces);
            if (pieces.Count == 0 && failure is not null)
                ExceptionDispatchInfo.Throw(failure);
            int filled = 0;
            while (filled < buffer.Length && pieces.TryPeek(out byte[]? first))
            {
                int count = Math.Min(buffer.Length - filled, first.Length - usedOfFirst);
                first.AsSpan(usedOfFirst, count).CopyTo(buffer[filled..]);
                filled += count;
                usedOfFirst = (usedOfFirst + count) % first.Length;
                if (usedOfFirst == 0)
                    pieces.Dequeue();
            }
            waitingBytes -= filled;
            Monitor.PulseAll(pieces);
            return filled;
        }
    }

    protected override void Dispose(bool disposing)
    {
        End(null);
        base.Dispose(disposing);
    }

    private void ReadAhead()
    {
        byte[] piece = new byte[PieceBytes];
        try
        {
            while (Inner.Read(piece) is > 0 and int count && Add(piece[..count]))
                continue;
            End(null);
        }
        catch (Exception error)
        {
            End(error);
        }
    }

    private bool Add(byte[] piece)
    {
        lock (pieces)
        {
            pieces.Enqueue(piece);
            waitingBytes += piece.Length;
            Monitor.PulseAll(pieces);
            while (waitingBytes >= MostWaitingBytes && !hasEnded)
                Monitor.Wait(pieces);
            return !hasEnded;
        }
    }

    private void End(Exception? error)
    {
        lock (pieces)
        {
            hasEnded = true;
            failure ??= error;
            Monitor.PulseAll(pieces);
        }
    }
}
