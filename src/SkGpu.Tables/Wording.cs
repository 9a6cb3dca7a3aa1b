using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace SkGpu.Tables;

/// <summary>Turns what a file holds into text that is safe to show.</summary>
internal static class Wording
{
    private const int LongestQuote = 60, LongestList = 12;

    /// <summary>UTF-8 where the bytes are valid as that, and otherwise Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> text) =>
        (Utf8.IsValid(text) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1)
            .GetString(text);

    /// <summary>Drops invisible characters, and makes each run of spaces and control characters one space.</summary>
    public static string Tidy(string text)
    {
        var tidy = new StringBuilder(text.Length);
        foreach (char c in text)
        {
            if (!char.IsWhiteSpace(c) && !char.IsControl(c))
            {
                if (char.GetUnicodeCategory(c) != UnicodeCategory.Format)
                    tidy.Append(c);
            }
            else if (tidy.Length > 0 && tidy[^1] != ' ')
            {
                tidy.Append(' ');
            }
        }
        return tidy.ToString().TrimEnd();
    }

    public static string Quote(string text) => $"'{Tidy(text.Length > LongestQuote ? text[..LongestQuote] + "…" : text)}'";

    public static string List(IEnumerable<string> names)
    {
        string[] all = [.. names];
        string shown = string.Join(", ", all.Take(LongestList).Select(Quote));
        return all.Length > LongestList ? $"{shown} and {all.Length - LongestList} more" : shown;
    }

    public static string Date(DateTime date) => date.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    public static string Number(double value) => value.ToString(CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
