using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>Cuts a stream into records, in bounded memory, and keeps count of lines.</summary>
internal sealed class RecordReader(string name, Stream stream)
{
    private const int Piece = 1 << 18, LeastSampleLines = 16;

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
        while (buffer.AsSpan(start..end).StartsWith("\uFEFF"u8))
        {
            start += 3;
        }
        return buffer.AsSpan(start..end);
    }

    /// <summary>Passes over the first bytes of the sample.</summary>
    public void Consume(int bytes)
    {
        Line += Records.CountLineEnds(buffer.AsSpan(start, bytes));
        start += bytes;
    }

    /// <summary>The record is valid until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(byte delimiter, out ReadOnlySpan<byte> record)
    {
        while (true)
        {
            ReadOnlySpan<byte> text = buffer.AsSpan(start, end - start);
            int length = Records.FindEnd(text, delimiter, out int innerLines);
            if (length == Records.Unended && IsDrained)
                length = text.Length;

            // A line end in the last byte may be half of CR LF.
            if (length is >= 0 and <= Limits.LineBytes && (length + 1 < text.Length || IsDrained))
            {
                record = text[..length];
                start += length + Records.LineEndLength(text, length);
                Line += innerLines + 1;
                return !text.IsEmpty;
            }
            if (IsDrained || text.Length > Limits.LineBytes + 1)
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
        end += stream.ReadAtLeast(buffer.AsSpan(end), buffer.Length - end, throwOnEndOfStream: false);
        IsDrained = end < buffer.Length;
    }
}
