using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;

namespace SkGpu.Tables;

/// <summary>Delimited UTF-8 text being built. Every cell is followed by a delimiter, which the end of the row replaces.</summary>
internal sealed class CsvBuffer(byte delimiter)
{
    private byte[] bytes = [];
    private int length;

    public byte Delimiter => delimiter;

    public ReadOnlySpan<byte> Written => bytes.AsSpan(0, length);

    public static string Guard(string name) => SpreadsheetText.Guard(name);

    public static string Unguard(string name) => SpreadsheetText.Unguard(name);

    public void Clear() => length = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Number(double value)
    {
        length += DecimalFormatter.Format(value, Room(DecimalFormatter.Room + 1));
        bytes[length++] = delimiter;
    }

    /// <summary>Text that needs no quotes: one cell, or several with their delimiters.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Raw(ReadOnlySpan<byte> text)
    {
        text.CopyTo(Room(text.Length + 1));
        length += text.Length;
        bytes[length++] = delimiter;
    }

    public void Name(string name) =>
        Text(Encoding.UTF8.GetBytes(Guard(Wording.Tidy(name))), quoteAlways: name.AsSpan().ContainsAny(",;#"));

    public void Text(ReadOnlySpan<byte> text, bool quoteAlways = false)
    {
        if (!Utf8.IsValid(text))
            text = Encoding.UTF8.GetBytes(Wording.Decode(text));
        if (!quoteAlways && !text.ContainsAny([delimiter, (byte)'"', (byte)'\r', (byte)'\n']) && !text.StartsWith((byte)'#'))
        {
            Raw(text);
            return;
        }
        Room(2 * text.Length + 3);
        bytes[length++] = (byte)'"';
        foreach (byte c in text)
        {
            bytes[length++] = c;
            if (c == '"')
                bytes[length++] = c;
        }
        bytes[length++] = (byte)'"';
        bytes[length++] = delimiter;
    }

    public void EndRow() => bytes[length - 1] = (byte)'\n';

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Room(int count)
    {
        if (bytes.Length - length < count)
            Array.Resize(ref bytes, Math.Max(2 * (length + count), 1 << 12));
        return bytes.AsSpan(length);
    }
}
