namespace SkGpu.Tables;

/// <summary>How a table is laid out. Whatever is left null is worked out from the file.</summary>
public sealed record TableFormat
{
    /// <summary>
    /// The name or number of a text encoding, such as <c>shift_jis</c> or <c>1250</c>. A byte-order mark overrides it.
    /// </summary>
    public string? Encoding { get; init; }

    /// <summary>The character between cells. A space stands for any run of spaces and tabs.</summary>
    public char? Delimiter { get; init; }

    /// <summary>A point or a comma. The other one may then group thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>A workbook's sheet, by name or by number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The line, or the sheet's row, that holds the column names, from 1; or 0 if none does.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>
    /// The character that the value of --delimiter or --decimal stands for: itself, or a word such as <c>tab</c>.
    /// </summary>
    internal static char? ParseCharacter(string? text, string flag) => text?.ToLowerInvariant() switch
    {
        null => null,
        "tab" or "\\t" => '\t',
        "space" or "spaces" or "whitespace" => ' ',
        "comma" => ',',
        "semicolon" => ';',
        "pipe" => '|',
        "point" or "dot" or "period" => '.',
        [_] => text[0],
        _ => throw new BadInputException($"{flag} is {Wording.Quote(text)}. " +
            "Give one character, or tab, space, comma, semicolon or point."),
    };

    internal void Check()
    {
        if (Delimiter is { } delimiter
            && (!char.IsAscii(delimiter) || char.IsAsciiLetterOrDigit(delimiter) || "\"\r\n.+-".Contains(delimiter)))
        {
            throw new BadInputException($"--delimiter {Wording.Quote(delimiter.ToString())} cannot separate cells. " +
                "Give , ; | tab or space.");
        }
        if (DecimalMark is not (null or '.' or ','))
            throw new BadInputException("--decimal must be a point or a comma.");
        if (HeaderLine < 0)
            throw new BadInputException($"--header-line is {HeaderLine}; lines are counted from 1, and 0 means none.");
    }
}
