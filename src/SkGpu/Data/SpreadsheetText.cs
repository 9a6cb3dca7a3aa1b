namespace SkGpu;

/// <summary>An apostrophe keeps a spreadsheet from running a name or a level as a formula.</summary>
internal static class SpreadsheetText
{
    public static string Guard(string text) => IsFormula(text) ? "'" + text : text;

    public static string Unguard(string text) => text.StartsWith('\'') && IsFormula(text[1..]) ? text[1..] : text;

    private static bool IsFormula(string text) => text.TrimStart('\'') is ['=' or '+' or '-' or '@', ..];
}
