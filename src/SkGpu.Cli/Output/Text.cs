using SkGpu.Numerics;

namespace SkGpu.Cli.Output;

/// <summary>Numbers and tables for people to read.</summary>
internal static class Text
{
    /// <summary>About four significant digits.</summary>
    public static string Number(double value) => Readable.Number(value);

    public static string Percent(double share) => $"{share * 100:F0}%";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>One value where both ends print alike.</summary>
    public static string Range(double from, double to) =>
        Number(from) == Number(to) ? Number(from) : $"{Number(from)} to {Number(to)}";

    /// <summary>
    /// Indented, aligned columns. The first <paramref name="textColumns"/> go to the left, and the others to the right.
    /// </summary>
    public static string Table(IEnumerable<string[]> rows, int textColumns = 1)
    {
        string[][] all = [.. rows];
        int[] widths = [.. Enumerable.Range(0, all.Max(row => row.Length))
            .Select(column => all.Max(row => column < row.Length ? row[column].Length : 0))];
        return string.Join('\n', all.Select(row =>
            ("  " + string.Join("   ", row.Select((cell, column) =>
                column < textColumns ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column])))).TrimEnd()));
    }

    /// <summary>Paragraphs with an empty line between them. Null ones are left out.</summary>
    public static string Paragraphs(params IEnumerable<string?> parts) =>
        string.Join("\n\n", parts.Where(part => !string.IsNullOrEmpty(part)));
}
