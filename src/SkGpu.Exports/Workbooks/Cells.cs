using System.Text.RegularExpressions;
using SpreadCheetah;
using SpreadCheetah.Styling;
using static System.FormattableString;

namespace SkGpu.Exports.Workbooks;

/// <summary>Addresses and contents of cells. Rows and columns count from 1.</summary>
internal static partial class Cells
{
    private const int LongestFormula = 8192, LongestText = 32_767;

    public static string Column(int column) => SpreadsheetUtility.GetColumnName(column);

    /// <summary>A range that stays where it is when a formula is copied.</summary>
    public static string Fixed(int row, int column, int rows, int columns) =>
        Invariant($"${Column(column)}${row}:${Column(column + columns - 1)}${row + rows - 1}");

    /// <summary>Text stays text. What XML cannot hold is escaped, and so is what looks like an escape.</summary>
    public static Cell Text(string text, StyleId? style = null) => text.Length <= LongestText
        ? new(NeedsEscape().Replace(text, match => Invariant($"_x{(int)match.Value[0]:X4}_")), style)
        : throw new BadInputException(Invariant($"A cell holds {LongestText:N0} characters, and '{text[..20]}…' is longer."));

    /// <summary>A spreadsheet has no subnormal numbers.</summary>
    public static DataCell Number(double value) => new(double.IsSubnormal(value) ? 0 : value);

    /// <summary>A formula, with the value that it shows until it is recalculated.</summary>
    public static Cell Formula(string text, double value, StyleId? style = null) =>
        double.IsFinite(value) ? new(Checked(text), Number(value), style) : new(Checked(text), style);

    public static Formula Checked(string formula) => formula.Length < LongestFormula ? new(formula)
        : throw new BadInputException(Invariant($"The model is too large for a workbook: one formula has {formula.Length:N0} ") +
            Invariant($"characters, and the limit is {LongestFormula:N0}. Use fewer inputs or the gaussian correlation, ") +
            "or write .onnx.");

    [GeneratedRegex(@"[\x00-\x08\x0B-\x1F\uFFFE\uFFFF]|_(?=x[0-9A-Fa-f]{4}_)")]
    private static partial Regex NeedsEscape();
}
