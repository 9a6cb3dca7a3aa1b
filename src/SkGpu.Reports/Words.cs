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

    /// <summary>Rounded down, so that it never seems certain, or enough where it is not.</summary>
    public static string Chance(double chance) =>
        chance > 0.999 ? "over 99.9%" : chance < 0.001 ? "under 0.1%" : Percent(Math.Floor(1000 * (chance + 1e-6)) / 1000);

    /// <summary>A value of an input: a level's name, or a number with the digits that its range needs.</summary>
    public static string Value(InputRange range, double value) =>
        range.Kind.IsCategory || range.Choices.Contains(value) ? range.Kind.Format(value)
        : range.Kind.IsLog && !range.IsInteger ? Number(value)
        : Resolving(value, range.Width / 100);

    public static string List(IEnumerable<string> names) =>
        names.ToArray() is [.. var first, var last] && first.Length > 0
            ? $"{string.Join(", ", first)} and {last}"
            : names.Single();

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");
}
