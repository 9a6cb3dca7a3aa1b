using System.Text;

namespace SkGpu.Tables;

/// <summary>Brings text into a form in which ASCII characters are single bytes.</summary>
internal static class TextDecoding
{
    /// <summary>
    /// Transcodes a marked, named or evidently UTF-16 encoding to UTF-8, and leaves any other bytes as they are.
    /// </summary>
    public static Stream ToBytes(string name, Stream stream, ReadOnlySpan<byte> head, string? named)
    {
        Encoding? given = named is null ? null : Find(named);
        Encoding? encoding = head switch
        {
            [0xEF, 0xBB, 0xBF, ..] => null,
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            [0xD0, 0xCF, 0x11, 0xE0, ..] =>
                throw new BadInputException($"{name}: this is an old or password-protected Office file. " +
                    "Save it as .xlsx or CSV."),
            _ when given is not null => given,
            _ when HasZerosAt(head, 1) && !HasZerosAt(head, 0) => Encoding.Unicode,
            _ when HasZerosAt(head, 0) && !HasZerosAt(head, 1) => Encoding.BigEndianUnicode,
            _ => null,
        };
        return encoding is null or UTF8Encoding ? stream : Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8);
    }

    /// <summary>In UTF-16, every other byte of digits and Latin letters is zero.</summary>
    private static bool HasZerosAt(ReadOnlySpan<byte> head, int parity)
    {
        int zeros = 0;
        for (int i = parity; i < head.Length; i += 2)
            zeros += head[i] == 0 ? 1 : 0;
        return zeros > head.Length / 8;
    }

    private static Encoding Find(string name)
    {
        try
        {
            string key = name.Trim().ToLowerInvariant();
            key = key switch { "utf8" or "utf-8-sig" => "utf-8", "utf16" => "utf-16", "latin-1" => "latin1", _ => key };
            return int.TryParse(key.StartsWith("cp", StringComparison.Ordinal) ? key[2..] : key, out int page)
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(key) ?? Encoding.GetEncoding(key);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new BadInputException($"--encoding {Wording.Quote(name)} is not known. " +
                "Give a name such as utf-8, windows-1250 or shift_jis.", error);
        }
    }
}
