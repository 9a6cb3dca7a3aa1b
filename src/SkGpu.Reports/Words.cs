using System.Globalization;
using System.Text;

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

    public static string Number(double value, int digits = 4) =>
        Math.Abs(value) is >= 1e3 and < 1e7 && digits <= Math.Log10(Math.Abs(value)) + 1
        ? value.ToString("F0", CultureInfo.InvariantCulture)
        : value.ToString($"g{digits}", CultureInfo.InvariantCulture).Replace("e+0", "e").Replace("e+", "e").Replace("e-0", "e-");

    /// <summary>With enough digits to tell apart values that differ by <paramref name="step"/>.</summary>
    public static string Resolving(double value, double step) => value == 0 || !(step > 0) ? Number(value)
        : Number(value,
            (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(step) + 1e-9) + 1, 4, 15));

    public static string Percent(double share) => $"{Number(100 * share, 5)}%";

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
