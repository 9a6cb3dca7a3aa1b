using System.Globalization;

namespace SkGpu.Tables;

/// <summary>A category's level in a table.</summary>
/// <param name="Name">What stands for it in a format that has text.</param>
/// <param name="Code">What stands for it in a .npy matrix.</param>
internal readonly record struct Level(string Name, double Code)
{
    /// <summary>The code is the index, unless all the names are numbers: then 2 for the level '3' would be misread.</summary>
    public static Level[] Of(InputKind kind)
    {
        double?[] numbers = [.. kind.Levels.Select(NumberIn)];
        bool areCodes = !numbers.Contains(null) && numbers.Distinct().Count() == numbers.Length;
        return [.. kind.Levels.Select((name, index) => new Level(name, areCodes ? numbers[index]!.Value : index))];
    }

    public static double? NumberIn(string name) =>
        double.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : null;

    /// <summary>A cell as a level's name, which is the same in every format: without stray blanks, and 2 for 2.0.</summary>
    public static string NameIn(RowBlock block, int row, int column)
    {
        // NetLogo writes a string with its own quotes inside the cell.
        string text = Accents.Compose(Wording.Tidy(block.Text(row, column)));
        text = CsvBuffer.Unguard(text is ['"', .. var inner, '"'] ? inner.Trim() : text);
        bool isPlain = text.All(c => char.IsAsciiDigit(c) || c is '.' or ',' or '+' or '-')
            && text is not ['0', >= '0' and <= '9', ..];
        return isPlain && block.Read(row, column, out double value) == CellKind.Number && Math.Abs(value) < Cell.LargestExact
            ? Wording.Number(value + 0.0)
            : text;
    }

    /// <summary>A name for delimited text, which a spreadsheet must not run. It would not run a number or a lone sign.</summary>
    public static string Guard(string name) =>
        name.Length == 1 || NumberIn(name) is not null ? name : CsvBuffer.Guard(Wording.Tidy(name));
}
