using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace SkGpu.Tables;

/// <summary>The start of a NumPy .npy file: a Python dictionary that gives the element type, the order and the shape.</summary>
internal sealed record NpyHeader(string Element, bool IsBigEndian, bool IsFortranOrder, long Rows, int? Columns)
{
    private const int LongestText = 10_000, WrittenLength = 128;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public int ElementSize => Element[1] - '0';

    /// <summary>The header of a matrix of doubles. Its length is fixed, so that the count can be filled in afterwards.</summary>
    public static byte[] ForDoubles(long rows, int columns)
    {
        string text = $"{{'descr': '{(BitConverter.IsLittleEndian ? '<' : '>')}f8', 'fortran_order': False, 'shape': " +
            $"({rows}, {columns}), }}";
        return [.. Magic, 1, 0, WrittenLength - 10, 0, .. Encoding.ASCII.GetBytes(text.PadRight(WrittenLength - 11) + "\n")];
    }

    public static NpyHeader Read(string name, Stream stream)
    {
        string text = ReadText(name, stream).Replace('"', '\'').Replace(" ", "", StringComparison.Ordinal);
        if (text.Contains("'descr':[", StringComparison.Ordinal))
            throw new BadInputException($"{name}: this is a structured array. Save a plain matrix of numbers, or a CSV file.");
        string type = Entry(name, text, "'descr':'", "'"), order = Entry(name, text, "'fortran_order':", ",}");
        if (type is not ['<' or '>' or '|',
            .. ("f8" or "f4" or "f2" or "i8" or "i4" or "i2" or "i1" or "u8" or "u4" or "u2" or "u1" or "b1")])
        {
            throw new BadInputException($"{name}: its elements are of type {Wording.Quote(type)}. " +
                "Save it as float64 or float32.");
        }
        long[] shape = Array.ConvertAll(
            Entry(name, text, "'shape':(", ")").Split(',', StringSplitOptions.RemoveEmptyEntries),
            size => long.TryParse(size.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long n)
                ? n
                : throw Damaged(name));
        if (shape.Length is not (1 or 2))
        {
            throw new BadInputException($"{name}: the array has {shape.Length} dimensions. " +
                "Save a matrix with one row for each point.");
        }
        if (order is not ("True" or "False") || shape is [_, 0])
            throw Damaged(name);
        Limits.CheckColumns(name, shape is [_, long columns] ? columns : 1);
        int? width = shape.Length == 2 ? (int)shape[1] : null;
        return new(type[1..], type[0] == '>', order == "True" && width is not null, shape[0], width);
    }

    private static string ReadText(string name, Stream stream)
    {
        try
        {
            byte[] start = new byte[12];
            stream.ReadExactly(start, 0, 8);
            stream.ReadExactly(start, 8, start[6] == 1 ? 2 : 4);
            uint length = BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8));
            if (start[6] is < 1 or > 3 || length > LongestText)
                throw Damaged(name);
            byte[] text = new byte[length];
            stream.ReadExactly(text);
            return Encoding.Latin1.GetString(text);
        }
        catch (EndOfStreamException)
        {
            throw Damaged(name);
        }
    }

    private static string Entry(string name, string text, string key, string ends)
    {
        int start = text.IndexOf(key, StringComparison.Ordinal);
        int length = start < 0 ? -1 : text.AsSpan(start + key.Length).IndexOfAny(ends);
        return length >= 0 ? text.Substring(start + key.Length, length) : throw Damaged(name);
    }

    private static BadInputException Damaged(string name) => new($"{name}: the .npy header is damaged.");
}
