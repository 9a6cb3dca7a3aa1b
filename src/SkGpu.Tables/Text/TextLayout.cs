using System.Text.Unicode;

namespace SkGpu.Tables;

/// <summary>The delimiter, header and decimal mark of a text table, worked out from its first lines.</summary>
internal sealed class TextLayout
{
    private readonly string name;
    private readonly HeaderSearch search;
    private readonly SampleLine? header;

    public TextLayout(string name, ReadOnlySpan<byte> sample, bool isWhole, TableFormat format)
    {
        this.name = name;
        if (sample.IndexOf((byte)0) is >= 0 and int zero)
            throw NotText(sample[..zero]);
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
        header = search.Header;
        if (header is null && !search.IsHeaderless)
            throw NoHeader(sample, isWhole, format);
        Limits.CheckColumns(name, header?.Width ?? search.Width);
        Names = header is null || search.HasNumbersForNames ? NumberColumns() : search.Stacked?.Names ?? FindNames(header);
        Cells = format.DecimalMark is { } mark ? new(mark, isCertain: true) : new(FindDecimalMark(), isCertain: false);
    }

    public byte Delimiter => search.Delimiter;

    public CellReader Cells { get; }

    public string[] Names { get; }

    public bool HasHeader => header is not null && !search.HasNumbersForNames;

    /// <summary>The line above the header, where it could as well be the header.</summary>
    public int? RivalLine => search.Rival?.Line;

    public bool HasRows => search.Rows.Count > 0;

    public bool HasNumbers => search.Rows.Exists(row => row.Numbers + row.Booleans > 0);

    public byte[] HeaderRecord => header?.Record ?? [];

    /// <summary>The byte of the sample at which rows begin.</summary>
    public int DataStart => search.LastSkipped?.Next ?? search.Rows[0].Start;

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
            if (isLabel || row.Kind(column) is CellKind.Text or CellKind.Boolean || row.IsQuantity(column))
                return ColumnType.Text;
            hasNumber |= row.Kind(column) == CellKind.Number;
        }
        return hasNumber ? ColumnType.Number : ColumnType.Text;
    }

    public void Report(List<string> notes, List<string> warnings)
    {
        if (!HasHeader)
        {
            string skipped = header is null ? "there is no header" : $"line {header.Line} only numbers the columns";
            notes.Add($"{name}: {skipped}, so the columns are called {Wording.List(Names.Where(column => column != ""))}.");
        }
        else if (search.Stacked is not null)
        {
            notes.Add($"{name}: lines {header!.Line - 1} to {search.Stacked.Last.Line} make the header.");
        }
        else if (header!.Line > 1)
        {
            notes.Add($"{name}: the header is on line {header.Line}; what is above it is skipped.");
        }
        if (search.UnitsLine is { } units)
        {
            notes.Add(search.HasStackedUnits
                ? $"{name}: lines {header!.Line + 1} to {units.Line} are skipped as rows of units and labels."
                : $"{name}: line {units.Line} is skipped as a row of units.");
        }
        if (Cells.Mark == ',')
            notes.Add($"{name}: numbers have decimal commas.");
        if (search.Rival is { } rival)
        {
            warnings.Add($"{name}: line {header!.Line} is taken as the header. " +
                $"If line {rival.Line} is, give --header-line {rival.Line}.");
        }
        if (!Utf8.IsValid(HeaderRecord))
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
        int firstLine = format.HeaderLine is > 0 and int line ? line : isDeclared ? 2 : 1;
        HeaderSearch? best = null;
        foreach (byte delimiter in candidates)
        {
            // A delimiter that is absent leaves one column. Trying that once, with the semicolon, is enough.
            if (candidates.Length > 1 && delimiter != ';' && !sample.Contains(delimiter))
                continue;

            // Spaces set many numbers free from a cell that holds a list, so they serve only where nothing else fits.
            if (delimiter == ' ' && best is { IsConsistent: true })
                continue;
            List<SampleLine> lines = SampleLine.Cut(sample, isWhole, delimiter, firstLine, hashStartsCells);
            var search = new HeaderSearch(lines, delimiter, format.HeaderLine);
            if (best is null || search.Score > best.Score)
                best = search;
        }
        return best!;
    }

    private BadInputException NotText(ReadOnlySpan<byte> beforeZero)
    {
        int line = Records.CountLineEnds(beforeZero) + 1;
        bool isText = beforeZero.Length >= 4 && !beforeZero.ContainsAnyInRange((byte)1, (byte)8)
            && !beforeZero.ContainsAnyInRange((byte)14, (byte)31) && (line > 1 || Utf8.IsValid(beforeZero));
        return new(isText
            ? $"{name}, line {line}: it has a NUL character, as a file has after a crash. Mend or remove the line. " +
                "If the file is in another encoding, give --encoding."
            : $"{name}: this is not a table in text, .xlsx, Parquet or .npy form. If it is text, give --encoding.");
    }

    private BadInputException NoHeader(ReadOnlySpan<byte> sample, bool isWhole, TableFormat format)
    {
        if (format.HeaderLine is > 0 and int line)
            return new($"{name}: --header-line is {line}, and there are no column names on that line.");
        if (search.FirstData is { } first)
        {
            return new($"{name}, line {first.Line}: no line above these numbers has a name for each column. " +
                "Give --header-line with the line of the names, or with 0 if there are none.");
        }
        int length = Records.FindEnd(sample, Delimiter, out _);
        if (length is Records.OpenQuote or > Limits.LineBytes || (length == Records.Unended && sample.Length > Limits.LineBytes))
            return RecordReader.Unreadable(new(name, 1, IsLine: true), length);
        return new(isWhole && sample.Trim(" \t\r\n"u8).IsEmpty
            ? $"{name}: the file is empty."
            : $"{name}: there is no table at the start of the file. If it starts further down, give --header-line.");
    }

    /// <summary>An index that pandas wrote stays without a name.</summary>
    private string[] NumberColumns()
    {
        int width = Math.Max(search.Rows.Select(row => Math.Min(row.Filled, search.Width)).DefaultIfEmpty().Max(), 1);
        return header is not null && header.Cell(0).IsEmpty ? ["", .. Table.DefaultNames(width - 1)] : Table.DefaultNames(width);
    }

    private string[] FindNames(SampleLine header)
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
                if (row.Kinds[column] != CellKind.Number || !cell.ContainsAny((byte)'.', (byte)',') || row.IsQuantity(column))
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
