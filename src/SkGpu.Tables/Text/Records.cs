using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>Where a cell lies in a buffer.</summary>
internal readonly record struct CellRange(int Start, int Length);

/// <summary>
/// The grammar of delimited text. A record is a line, or several where a quoted cell holds line ends. A quote is special
/// only at the start of a cell. A space as the delimiter stands for any run of spaces and tabs.
/// </summary>
internal static class Records
{
    public const int Unended = -1, OpenQuote = -2;

    /// <summary>The length of the first record, without its line end; or why the text holds no whole record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int FindEnd(ReadOnlySpan<byte> text, byte delimiter, out int innerLines)
    {
        innerLines = 0;
        int end = text.IndexOfAny((byte)'\n', (byte)'\r', (byte)'"');
        return end < 0 || text[end] != '"' ? end : FindQuotedEnd(text, delimiter, out innerLines);
    }

    /// <summary>The length of the line end that starts at <paramref name="at"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int LineEndLength(ReadOnlySpan<byte> text, int at) =>
        at == text.Length ? 0 : text[at] == '\r' && at + 1 < text.Length && text[at + 1] == '\n' ? 2 : 1;

    public static int CountLineEnds(ReadOnlySpan<byte> text) =>
        text.Count((byte)'\n') + text.Count((byte)'\r') - text.Count("\r\n"u8);

    /// <summary>
    /// Finds a record's cells, trimmed and without their quotes, and undoubles quotes in place. Returns how many there are,
    /// not counting empty ones beyond the room in <paramref name="cells"/>; or −1 if a quote has swallowed other lines.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Split(Span<byte> record, int offset, byte delimiter, Span<CellRange> cells)
    {
        int count = 0;
        for (int at = 0, index = 0; at <= record.Length; index++)
        {
            while (at < record.Length && IsPadding(record[at], delimiter))
                at++;
            if (at == record.Length && delimiter == ' ')
                break;
            int start = at, close = at < record.Length && record[at] == '"' ? FindClose(record, at) : -1;
            at = Math.Max(at, close);
            int next = delimiter == ' ' ? record[at..].IndexOfAny((byte)' ', (byte)'\t') : record[at..].IndexOf(delimiter);
            int end = next < 0 ? record.Length : at + next;
            at = end + 1;
            while (end > start && IsPadding(record[end - 1], delimiter))
                end--;
            if (close >= 0 && !Unquote(record, close, ref start, ref end))
                return -1;
            if (index < cells.Length)
                cells[index] = new(offset + start, end - start);
            if (index < cells.Length || end > start)
                count = index + 1;
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsPadding(byte c, byte delimiter) => c == ' ' || (c == '\t' && delimiter != '\t');

    private static int FindClose(ReadOnlySpan<byte> text, int open)
    {
        for (int at = open + 1; text[at..].IndexOf((byte)'"') is >= 0 and int next; at += next + 2)
        {
            if (at + next + 1 == text.Length || text[at + next + 1] != '"')
                return at + next;
        }
        return -1;
    }

    private static int FindQuotedEnd(ReadOnlySpan<byte> text, byte delimiter, out int innerLines)
    {
        innerLines = 0;
        bool isCellStart = true, isComment = text[0] == '#' && text[1] == ' ';
        for (int at = 0; at < text.Length; at++)
        {
            byte c = text[at];
            if (c is (byte)'\n' or (byte)'\r')
                return at;
            if (c == '"' && isCellStart && !isComment)
            {
                int close = FindClose(text, at);
                if (close < 0)
                    return OpenQuote;
                if (text[at..close].ContainsAny((byte)'\n', (byte)'\r'))
                    innerLines += CountLineEnds(text[at..close]);
                at = close;
            }
            isCellStart = c == delimiter || (IsPadding(c, delimiter) && (isCellStart || delimiter == ' '));
        }
        return Unended;
    }

    private static bool Unquote(Span<byte> record, int close, ref int start, ref int end)
    {
        // With text after the closing quote, the quotes are part of the cell.
        if (close != end - 1)
            return !record[start..end].ContainsAny((byte)'\n', (byte)'\r');
        end = ++start;
        for (int at = start; at < close; at += record[at] == '"' ? 2 : 1)
            record[end++] = record[at];
        while (start < end && record[start] == ' ')
            start++;
        while (start < end && record[end - 1] == ' ')
            end--;
        return true;
    }
}
