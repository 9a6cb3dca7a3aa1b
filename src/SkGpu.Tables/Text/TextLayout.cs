using System.Text.Unicode;

namespace SkGpu.Tables;

/// <summary>The delimiter, header and decimal mark of a text table, worked out from its first lines.</summary>
internal sealed class TextLayout
{
    private readonly string name;
    private readonly HeaderSearch search;
    private readonly SampleLine header;

    public TextLayout(string name, ReadOnlySpan<byte> sample, bool isWhole, TableFormat format)
    {
        this.name = name;
        if (sample.Contains((byte)0))
        {
            throw new BadInputException($"{name}: this is not a table in text, .xlsx, Parquet or .npy form. " +
                "If it is text, give --encoding.");
        }
        if (sample.TrimStart(" \t\r\n"u8) is [(byte)'{', (byte)'"' or (byte)'\r' or (byte)'\n', ..]
            or [(byte)'[', (byte)'{' or (byte)'[' or (byte)'\r' or (byte)'\n', ..])
        {
            throw new BadInputException($"{name}: this looks like JSON. A table is needed: CSV, .xlsx, Parquet or .npy.");
        }
        search = Search(sample, isWhole, format, hashStartsCells: false);
        if (search.FirstData is null
            && Search(sample, isWhole, format, hashStartsCells: true) is { FirstData: not null } labelled)
        {
            search = labelled;
        }
        header = search.Header ?? throw NoHeader(sample, isWhole, format);
        if (header.Cell(0).SequenceEqual("[run number]"u8) && header.Numbers > 0)
        {
            throw new BadInputException($"{name}: this is BehaviorSpace's spreadsheet output. " +
                "Run the experiment with table output.");
        }
        Limits.CheckColumns(name, header.Width);
        Names = FindNames();
        Cells = format.DecimalMark is { } mark ? new(mark, isCertain: true) : new(FindDecimalMark(), isCertain: false);
    }

    public byte Delimiter => search.Delimiter;

    public CellReader Cells { get; }

    public string[] Names { get; }

    public byte[] HeaderRecord => header.Record;

    /// <summary>The byte of the sample at which rows begin.</summary>
    public int DataStart => (search.LastSkipped ?? header).Next;

    /// <summary>Whether the first column holds labels, which may begin with the sign of a comment.</summary>
    public bool StartsWithText => search.Rows.Count(row => row.Kind(0) == CellKind.Text) * 2 > search.Rows.Count;

    public bool HasMultilineCells => search.Rows.Exists(row => row.Record.AsSpan().ContainsAny((byte)'\n', (byte)'\r'));

    public bool StartsWithAnyOf(int column, string[] words) =>
        search.Rows is [var first, ..] && CellReader.IsAmong(first.Cell(column), words);

    /// <summary>Text, unless every cell seen is a number that a double keeps whole: not 007, nor a 20-digit seed.</summary>
    public ColumnType TypeOf(int column)
    {
        bool hasNumber = false;
        foreach (SampleLine row in search.Rows)
        {
            ReadOnlySpan<byte> cell = row.Cell(column);
            bool isLabel = !cell.ContainsAnyExceptInRange((byte)'0', (byte)'9')
                && (cell.Length > 15 || cell is [(byte)'0', _, ..]);
            if (isLabel || row.Kind(column) is CellKind.Text or CellKind.Boolean)
                return ColumnType.Text;
            hasNumber |= row.Kind(column) == CellKind.Number;
        }
        return hasNumber ? ColumnType.Number : ColumnType.Text;
    }

    public void Report(List<string> notes, List<string> warnings)
    {
        if (header.Line > 1)
            notes.Add($"{name}: the header is on line {header.Line}; what is above it is skipped.");
        if (search.UnitsLine is { } units)
            notes.Add($"{name}: line {units.Line} is skipped as a row of units.");
        if (Cells.Mark == ',')
            notes.Add($"{name}: numbers have decimal commas.");
        if (search.Rival is { } rival)
        {
            warnings.Add($"{name}: line {header.Line} is taken as the header. " +
                $"If line {rival.Line} is, give --header-line {rival.Line}.");
        }
        if (!Utf8.IsValid(header.Record))
        {
            warnings.Add($"{name}: the column names are not UTF-8, and are read as Windows-1252. " +
                "If they look wrong, give --encoding.");
        }
    }

    private static HeaderSearch Search(ReadOnlySpan<byte> sample, bool isWhole, TableFormat format, bool hashStartsCells)
    {
        // Excel takes the delimiter from a first line such as "sep=;".
        bool isDeclared = sample.StartsWith("sep="u8)
            && sample is [_, _, _, _, (byte)',' or (byte)';' or (byte)'\t' or (byte)'|', (byte)'\r' or (byte)'\n', ..];
        ReadOnlySpan<byte> candidates = format.Delimiter is { } given ? new[] { (byte)given }
            : isDeclared ? sample[4..5] : "\t;,| "u8;
        int firstLine = format.HeaderLine ?? (isDeclared ? 2 : 1);
        HeaderSearch? best = null;
        foreach (byte delimiter in candidates)
        {
            // A delimiter that is absent leaves one column. Trying that once, with the semicolon, is enough.
            if (candidates.Length > 1 && delimiter != ';' && !sample.Contains(delimiter))
                continue;
            List<SampleLine> lines = SampleLine.Cut(sample, isWhole, delimiter, firstLine, hashStartsCells);
            var search = new HeaderSearch(lines, delimiter, format.HeaderLine);
            if (best is null || search.Score > best.Score)
                best = search;
        }
        return best!;
    }

    private BadInputException NoHeader(ReadOnlySpan<byte> sample, bool isWhole, TableFormat format)
    {
        if (format.HeaderLine is { } line)
            return new($"{name}: --header-line is {line}, and there are no column names on that line.");
        if (search.FirstData is { } first)
        {
            return new($"{name}, line {first.Line}: the numbers have no header above them. " +
                $"Add a line of column names, or give --header-line {first.Line} if these are the names.");
        }
        int length = Records.FindEnd(sample, Delimiter, out _);
        if (length is Records.OpenQuote or > Limits.LineBytes || (length == Records.Unended && sample.Length > Limits.LineBytes))
            return RecordReader.Unreadable($"{name}, line 1", length);
        return new(isWhole && sample.Trim(" \t\r\n"u8).IsEmpty
            ? $"{name}: the file is empty."
            : $"{name}: there is no table at the start of the file. If it starts further down, give --header-line.");
    }

    private string[] FindNames()
    {
        string[] names = header.Names();
        if (Delimiter == ' ' && names.Length > search.Width)
        {
            // In aligned columns a name may hold single spaces.
            string[] spaced = Wording.Decode(header.Record).TrimStart('#')
                .Split(["  ", "\t"], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            names = spaced.Length == search.Width ? Array.ConvertAll(spaced, Wording.Tidy) : names;
        }
        if (search.HasRowNames(header))
            return ["", .. names];
        int width = Array.FindLastIndex(names, column => column != "") + 1;
        foreach (SampleLine row in search.Rows)
            width = Math.Max(width, Math.Min(row.Filled, names.Length));
        return width > 0 ? names[..width] : throw new BadInputException($"{name}, line {header.Line}: the header has no names.");
    }

    private char FindDecimalMark()
    {
        int points = 0, commas = 0;
        SampleLine? doubtful = null;
        string doubt = "";
        foreach (SampleLine row in search.Rows)
        {
            for (int column = 0; column < row.Width; column++)
            {
                ReadOnlySpan<byte> cell = row.Cell(column);
                if (row.Kinds[column] != CellKind.Number || !cell.ContainsAny((byte)'.', (byte)','))
                    continue;
                if (cell.StartsWith("0."u8) || CellReader.Comma.Read(cell, out _) != CellKind.Number)
                    points++;
                else if (CellReader.Point.Read(cell, out _) != CellKind.Number)
                    commas++;
                else if (doubtful is null && cell.Contains((byte)(Delimiter == ';' ? '.' : ',')))
                    (doubtful, doubt) = (row, Wording.Decode(cell));
            }

            if (points > 32 && commas == 0)
                break;
        }
        if (points + commas > 0)
            return commas > points ? ',' : '.';

        // Only numbers such as 1,234 were seen. Semicolons go with decimal commas, and other delimiters with points.
        if (doubtful is not null)
        {
            throw new BadInputException(
                $"{name}, line {doubtful.Line}: {Wording.Quote(doubt)} may have decimals or a thousands " +
                "separator. Name the decimal mark with --decimal point or --decimal comma.");
        }
        return Delimiter == ';' && search.Rows.Exists(row => row.Width > 1 && row.Record.Contains((byte)',')) ? ',' : '.';
    }
}
