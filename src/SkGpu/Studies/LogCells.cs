using System.Text;
using System.Text.RegularExpressions;

namespace SkGpu.Studies;

/// <summary>The cells of a run log's line. Only a level can need quotes.</summary>
internal static partial class LogCells
{
    /// <summary>An editor or a spreadsheet may have added spaces and quotes.</summary>
    public static string[] Split(string line) => [.. Cell().Matches(line + ',').Select(cell => cell.Groups["quoted"].Success
        ? cell.Groups["quoted"].Value.Replace("\"\"", "\"", StringComparison.Ordinal).Trim()
        : cell.Groups["bare"].Value.Trim().Trim('"').Trim())];

    public static string OfLevel(string level)
    {
        // A spreadsheet would not run a number.
        string text = InputKind.Real.TryValueOf(level) is null ? SpreadsheetText.Guard(level) : level;
        return text.AsSpan().ContainsAny(",\";#") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }

    /// <summary>Also replaces half a character, as at the cut in a long message, so that the line reads back the same.</summary>
    public static string OfMessage(string text) => string.Concat(text.EnumerateRunes().Select(c => c.Value switch
    {
        ',' => ";",
        '"' => "'",
        _ => Rune.IsControl(c) ? " " : c.ToString(),
    }));

    [GeneratedRegex("""\G(?:\s*"(?<quoted>(?>[^"]+|"")*)"\s*|(?<bare>[^,]*)),""")]
    private static partial Regex Cell();
}
