namespace SkGpu.Tables;

/// <summary>Finds the layout of points from fewer lines than a table of runs needs, since their columns are known.</summary>
/// <param name="numbers">The inputs that every point must have.</param>
/// <param name="width">The number of all inputs, with the categories.</param>
internal sealed class PointLayout(IReadOnlyList<string> numbers, int width)
{
    /// <summary>The layout of all the text, or of its start.</summary>
    public TextLayout Of(string name, ReadOnlySpan<byte> sample, bool isWhole, TableFormat format)
    {
        TextLayout layout = (isWhole ? OfLoneRow(name, sample, format) : null) ?? new(name, sample, isWhole, format);

        // A first row with a level and a damaged number is all words, as a header is.
        return layout.RivalLine is { } line && !NamesInputs(layout)
            ? new(name, sample, isWhole, format with { HeaderLine = line })
            : layout;
    }

    /// <summary>The layout of the lines that have come so far. Null while they may be a title above the table.</summary>
    public TextLayout? SoFar(string name, ReadOnlySpan<byte> sample, TableFormat format)
    {
        ReadOnlySpan<byte> lines = sample[..(sample.LastIndexOf((byte)'\n') + 1)];
        try
        {
            TextLayout layout = Of(name, lines, isWhole: true, format);
            return layout.HasNumbers || IsHeaderOfPoints(layout, format) ? layout : null;
        }
        catch (BadInputException) when (MayYetMend(lines, format))
        {
            return null;
        }
    }

    /// <summary>A first line that starts as a number does is no title, so its fault is told at once.</summary>
    private static bool MayYetMend(ReadOnlySpan<byte> lines, TableFormat format) =>
        lines is not [>= (byte)'+' and <= (byte)'9', ..] || lines.Count((byte)'"') % 2 == 1
        || Records.CountLineEnds(lines) < format.HeaderLine;

    private bool NamesInputs(TextLayout layout) =>
        numbers.All(input => ColumnNames.Find(layout.Names, input) >= 0 || layout.Names.Contains(Unit.SplitName(input).Bare));

    /// <summary>Under semicolons, only a row can show the decimal mark.</summary>
    private bool IsHeaderOfPoints(TextLayout layout, TableFormat format) => layout.HasHeader && NamesInputs(layout)
        && (layout.HasRows || layout.Delimiter != ';' || layout.Names.Length == 1 || format.DecimalMark is not null);

    /// <summary>One line such as "fifo,0.5" is a point, though in another table it could be a title.</summary>
    private TextLayout? OfLoneRow(string name, ReadOnlySpan<byte> sample, TableFormat format)
    {
        if (width == numbers.Count || format.HeaderLine > 0 || Records.CountLineEnds(sample.Trim("\r\n"u8)) > 0)
            return null;
        foreach (char delimiter in format.Delimiter is { } given ? $"{given}" : "\t;,| ")
        {
            List<SampleLine> lines = SampleLine.Cut(sample, isWhole: true, (byte)delimiter, firstLine: 1, hashStartsCells: false);
            if (lines is [{ Numbers: > 0, Texts: > 0, IsComment: false } line] && line.Width == width)
                return new(name, sample, isWhole: true, format with { Delimiter = delimiter, HeaderLine = 0 });
        }
        return null;
    }
}
