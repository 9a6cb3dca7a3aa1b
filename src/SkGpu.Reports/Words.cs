using System.Globalization;
using System.Text;
using SkGpu.Numerics;

namespace SkGpu.Reports;

/// <summary>Names and numbers as a picture or a page shows them.</summary>
internal static class Words
{
    /// <summary>
    /// A model file may hold any name. What XML forbids, or what would reorder the text around it, becomes a space.
    /// </summary>
    public static string Printable(string text)
    {
        var kept = new StringBuilder(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            kept.Append(Rune.IsControl(rune) ||
                rune.Value is 0xFFFE or 0xFFFF or (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) ? " " : rune);
        }
        return kept.ToString();
    }

    public static string Number(double value, int digits = 4) => Readable.Number(value, digits);

    public static string Resolving(double value, double step) => Readable.Resolving(value, step);

    public static string Percent(double share) => $"{Number(100 * share, 5)}%";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
