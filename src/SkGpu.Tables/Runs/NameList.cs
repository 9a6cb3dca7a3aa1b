using System.Text.RegularExpressions;

namespace SkGpu.Tables;

/// <summary>Names with commas between them. A name may start in double quotes, as in CSV, which keep its own commas.</summary>
internal static partial class NameList
{
    public static string[] Split(string text) => [.. Word().Matches(text + ",").Select(word =>
        (word.Groups["quoted"].Value.Replace("\"\"", "\"", StringComparison.Ordinal) + word.Groups["rest"].Value).Trim())];

    public static string Join(IEnumerable<string> names) => string.Join(',', names.Select(name =>
        name.AsSpan().ContainsAny(',', '"') ? $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : name));

    [GeneratedRegex("""\s*(?:"(?<quoted>(?:[^"]|"")*)")?(?<rest>[^,]*),""")]
    private static partial Regex Word();
}
