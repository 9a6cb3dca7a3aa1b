using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>Cuts a stream into records, in bounded memory, and keeps count of lines.</summary>
internal sealed class RecordReader(string name, Stream stream)
{
    private const int Piece = 1 << 18, LeastSampleLines = 16, LeastBulkRows = 1000;

    // A pipe that pauses for so long has sent a table's start, or a bulk of rows, and waits for the answers.
    private static readonly TimeSpan SamplePause = TimeSpan.FromMilliseconds(50), BulkPause = TimeSpan.FromMilliseconds(5);

    private byte[] buffer = new byte[Piece];
    private int start, end;
    private long bufferOffset, uncountedBytes;
    private long? uncountedLines;

    /// <summary>Whether the stream has been read to its end. The buffer may still hold records.</summary>
    public bool IsDrained { get; private set; }

    /// <summary>The line on which the next record starts. After <see cref="JumpToLineAt"/> it is counted from there.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>The byte at which the next record starts.</summary>
    public long Offset => bufferOffset + start;

    /// <summary>The start of the text, after any byte-order mark. It depends only on the bytes, not on how they arrive.</summary>
    public ReadOnlySpan<byte> Sample(int? headerLine)
    {
        do
        {
            Refill();
        }
        while (!IsDrained && end < 4 * Limits.LineBytes
            && Records.CountLineEnds(buffer.AsSpan(0, end)) - (headerLine ?? 0) < LeastSampleLines);
        return AfterByteOrderMarks();
    }

    /// <summary>The same for a live stream, as far as it has come. Each call waits for more than the last one gave.</summary>
    public ReadOnlySpan<byte> SampleSoFar(LiveStream live)
    {
        Refill();
        long begun = Stopwatch.GetTimestamp();
        while (!IsDrained && end < Piece / 2 && live.IsReadyWithin(SamplePause - Stopwatch.GetElapsedTime(begun)))
            Refill();
        return AfterByteOrderMarks();
    }

    /// <summary>Passes over the first bytes of the sample.</summary>
    public void Consume(int bytes)
    {
        Line += Records.CountLineEnds(buffer.AsSpan(start, bytes));
        start += bytes;
    }

    /// <summary>
    /// The record is valid until the next call. A live stream is not waited for while <paramref name="held"/> rows could be
    /// answered.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(byte delimiter, int held, out ReadOnlySpan<byte> record)
    {
        while (true)
        {
            ReadOnlySpan<byte> text = buffer.AsSpan(start, end - start);
            int length = Records.FindEnd(text, delimiter, out int innerLines);
            if (length == Records.Unended && IsDrained)
                length = text.Length;

            // A CR in the last byte may be half of CR LF.
            if (length is >= 0 and <= Limits.LineBytes && (length + 1 < text.Length || IsDrained || text[length] == '\n'))
            {
                record = text[..length];
                start += length + Records.LineEndLength(text, length);
                Line += innerLines + 1;
                return !text.IsEmpty;
            }
            bool isUnreadable = IsDrained || text.Length > Limits.LineBytes + 1;
            if (held > 0 && stream is LiveStream live
                && (isUnreadable || !live.IsReadyWithin(held < LeastBulkRows ? TimeSpan.Zero : BulkPause)))
            {
                record = default;
                return false;
            }
            if (isUnreadable)
                throw Unreadable(Place(Line), length);
            Refill();
        }
    }

    /// <summary>Goes on from the first line that starts at or after this byte, which is past the start of the file.</summary>
    public void JumpToLineAt(long offset)
    {
        stream.Position = bufferOffset = offset - 1;
        (start, end, IsDrained) = (0, 0, false);
        int found;
        do
        {
            Refill();
            found = buffer.AsSpan(0, end).IndexOfAny((byte)'\n', (byte)'\r');
            start = found < 0 ? end : found;
        }
        while (!IsDrained && start + 1 >= end);
        start += Records.LineEndLength(buffer.AsSpan(0, end), start);
        (uncountedBytes, Line) = (Offset, 1);
    }

    /// <summary>
    /// The file and true line. The lines that a jump passed over are counted only now, when a message needs them.
    /// </summary>
    public RowPlace Place(long line) => new(name, line + (uncountedLines ??= CountJumpedLines()), IsLine: true);

    public static BadInputException Unreadable(RowPlace place, int length) => new(length == Records.OpenQuote
        ? $"{place}: a quote opens a cell and is not closed."
        : $"{place}: the line is longer than the limit of {Limits.LineBytes >> 20} MiB.");

    private ReadOnlySpan<byte> AfterByteOrderMarks()
    {
        while (buffer.AsSpan(start..end).StartsWith("\uFEFF"u8))
            start += 3;
        return buffer.AsSpan(start..end);
    }

    private long CountJumpedLines()
    {
        if (uncountedBytes == 0 || stream is not FileStream file)
            return 0;
        byte[] piece = new byte[Piece];
        long lines = 0;
        byte last = 0;
        for (long at = 0; at < uncountedBytes;)
        {
            int count = RandomAccess.Read(file.SafeFileHandle, piece.AsSpan(0, (int)Math.Min(Piece, uncountedBytes - at)), at);
            if (count == 0)
                break;
            lines += Records.CountLineEnds(piece.AsSpan(0, count)) - (last == '\r' && piece[0] == '\n' ? 1 : 0);
            (at, last) = (at + count, piece[count - 1]);
        }
        return lines;
    }

    private void Refill()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        (bufferOffset, start, end) = (Offset, 0, end - start);
        if (end > buffer.Length / 2)
            Array.Resize(ref buffer, 2 * buffer.Length);
        int wanted = stream is LiveStream ? 1 : buffer.Length - end;
        int count = stream.ReadAtLeast(buffer.AsSpan(end), wanted, throwOnEndOfStream: false);
        end += count;
        IsDrained = count < wanted;
    }
}
