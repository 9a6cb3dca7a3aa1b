using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace SkGpu.Tables;

internal enum CellKind
{
    Number,
    Boolean,
    Missing,
    NotFinite,

    /// <summary>A number that would need the other decimal mark, or one such as 1,234 that can be read in two ways.</summary>
    Unclear,
    Text,
}

/// <summary>Decides what the text of a cell means.</summary>
/// <param name="mark">The decimal mark.</param>
/// <param name="isCertain">Whether the user named the mark, so that the other one can only group thousands.</param>
internal sealed class CellReader(char mark, bool isCertain)
{
    public static readonly CellReader Point = new('.', isCertain: true), Comma = new(',', isCertain: true);

    private const int LongestDecorated = 64;

    private static readonly string[] Truths = ["true", "yes", "wahr", "vrai"], Falsehoods = ["false", "no", "falsch", "faux"];
    private static readonly string[] Gaps = ["na", "n/a", "#n/a", "<na>", "null", "none", "missing", "-", ".", "?"];
    private static readonly string[] NotNumbers = ["nan", "inf", "infinity", "nan(ind)"];

    public char Mark => mark;

    private char OtherMark => mark == '.' ? ',' : '.';

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CellKind Read(ReadOnlySpan<byte> cell, out double value) =>
        DecimalParser.TryParse(cell, (byte)mark, out value) ? KindOf(value) : ReadUnusual(cell, out value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static CellKind KindOf(double value) => double.IsFinite(value) ? CellKind.Number : CellKind.NotFinite;

    /// <summary>What was meant by a single-precision number: 0.1, and not 0.10000000149.</summary>
    public static double ShortestDecimal(float value)
    {
        Span<byte> text = stackalloc byte[DecimalFormatter.Room];
        return value.TryFormat(text, out int length, default, CultureInfo.InvariantCulture)
            && DecimalParser.TryParse(text[..length], (byte)'.', out double number) ? number : value;
    }

    public static bool IsAmong(ReadOnlySpan<byte> cell, string[] words)
    {
        foreach (string word in words)
        {
            if (word.Length == cell.Length && Ascii.EqualsIgnoreCase(cell, word))
                return true;
        }
        return false;
    }

    /// <summary>
    /// Turns typographic signs into ASCII, a percent sign or Fortran's D into an exponent, and drops currency signs.
    /// </summary>
    private static string Undecorate(string cell)
    {
        var plain = new StringBuilder();
        foreach (char c in cell)
        {
            if (char.GetUnicodeCategory(c) is UnicodeCategory.CurrencySymbol or UnicodeCategory.Format
                && (plain.Length == 0 || plain[^1] == '-' || c == cell[^1]))
            {
                continue;
            }
            plain.Append(c switch
            {
                '\u2212' => '-',
                '\u2019' => '\'',
                >= '\uFF01' and <= '\uFF5E' => (char)(c - 0xFEE0),
                'D' when cell.Contains("D+", StringComparison.Ordinal) || cell.Contains("D-", StringComparison.Ordinal) => 'e',
                _ => char.IsWhiteSpace(c) ? ' ' : c,
            });
        }
        string text = plain.ToString().Trim();
        return text.EndsWith('%') ? text[..^1].TrimEnd() + "e-2" : text;
    }

    private static bool TryParse(string text, char mark, out double value) =>
        DecimalParser.TryParse(Encoding.UTF8.GetBytes(text), (byte)mark, out value);

    /// <summary>Reads a number whose whole part may be grouped in threes.</summary>
    private static bool TryParseGrouped(string text, char mark, out double value)
    {
        int end = text.IndexOfAny([mark, 'e', 'E']);
        string whole = (end < 0 ? text : text[..end]).TrimStart('-', '+');
        int first = whole.IndexOfAny(['.', ',', ' ', '\'']);
        if (first < 0)
            return TryParse(text, mark, out value);
        value = 0;
        string[] groups = whole.Split(whole[first]);
        return first is >= 1 and <= 3 && whole[0] != '0' && groups.Skip(1).All(group => group.Length == 3)
            && TryParse(text.Replace(whole, string.Concat(groups), StringComparison.Ordinal), mark, out value);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private CellKind ReadUnusual(ReadOnlySpan<byte> cell, out double value)
    {
        value = IsAmong(cell, Truths) ? 1 : 0;
        if (value == 1 || IsAmong(cell, Falsehoods))
            return CellKind.Boolean;
        if (cell.IsEmpty || IsAmong(cell, Gaps))
            return CellKind.Missing;
        if (IsAmong(cell.TrimStart("+-"u8), NotNumbers) || cell.EndsWith("∞"u8))
        {
            bool isNaN = (cell.TrimStart("+-"u8)[0] | 0x20) == 'n';
            value = isNaN ? double.NaN : cell[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return CellKind.NotFinite;
        }
        if (cell.Length > LongestDecorated || char.IsAsciiLetter((char)cell[0]))
            return CellKind.Text;

        string text = Undecorate(Wording.Decode(cell));
        bool readsOtherwise = TryParseGrouped(text, OtherMark, out double other);
        if (!TryParseGrouped(text, mark, out value))
            return readsOtherwise ? CellKind.Unclear : CellKind.Text;
        bool groupsByOtherMark = readsOtherwise && other != value && !text.Contains(mark);
        return groupsByOtherMark && !isCertain ? CellKind.Unclear : KindOf(value);
    }
}
