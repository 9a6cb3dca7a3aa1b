namespace SkGpu.Tables;

/// <summary>Finds the header among the first lines of a file, under one candidate delimiter.</summary>
internal sealed class HeaderSearch
{
    private const int LongestUnit = 24;

    // Beside those that cells may have.
    private static readonly string[] UnitWords =
    [
        "-", "%", "#", "1", "unit", "units", "count", "ratio", "pcs", "usd", "eur", "gbp", "$", "€", "£", "°c", "c", "k", "per",
        "fraction", "percent", "years", "months", "persons", "people", "jobs", "items", "parts", "customers", "mol", "psi", "ppm",
    ];

    private readonly List<SampleLine> lines;
    private readonly bool[] isNumeric = [];
    private readonly int lastToName;

    public HeaderSearch(List<SampleLine> lines, byte delimiter, int? headerLine)
    {
        (this.lines, Delimiter) = (lines, delimiter);
        List<SampleLine> data = lines.FindAll(line => IsData(line) && line.Line != headerLine);
        if (data.Count > 0)
            isNumeric = NumericColumns(data);

        // A column that few rows fill, such as the half-width beside JaamSim's means, needs no name.
        lastToName = Enumerable.Range(0, Width).LastOrDefault(column =>
            isNumeric[column] && 2 * data.Count(line => line.Kind(column) != CellKind.Missing) > data.Count, -1);
        int typical = lines.FindIndex(line => line.Line != headerLine && IsTypical(line));
        FirstData = typical >= 0 ? lines[typical] : data.FirstOrDefault();

        Header = headerLine is not null ? lines.Find(line => line.Line == headerLine)
            : lines.Find(IsKnownHeader) ?? (FirstData is null ? lines.Find(line => !line.IsComment) : Above(FirstData));
        SampleLine? top = lines.Find(line => !line.IsComment);
        HasNumbersForNames = Header is null && headerLine is null && top is not null && NumbersTheColumns(top);
        Header ??= HasNumbersForNames ? top : null;
        if (Header is null)
        {
            // Words above the numbers may be a header that does not fit, and a lone line may be a header too.
            IsHeaderless = FirstData is not null && (headerLine == 0 || (headerLine is null && IsBareData(top!)));
            Rows = IsHeaderless ? lines.FindAll(line => line.Line >= FirstData!.Line && !line.IsComment) : [];

            // A lone line with words in it is a header that this delimiter has cut wrongly.
            Score = lines is [{ Texts: > 0 }] ? 0 : data.Sum(line => (long)line.Numbers) * Limits.Columns;
            return;
        }
        Stacked = headerLine is null ? StackedHeader.Find(lines, Header) : null;
        if (headerLine is null && Stacked is null && NamesAboveStackedUnits(Header) is var (names, lastUnits))
            (Header, UnitsLine, HasStackedUnits) = (names, lastUnits, true);
        else if (headerLine is null && Stacked is null)
            ChooseBetweenStackedLines(Header);
        LastSkipped = Stacked?.Last ?? UnitsLine ?? Header;
        Rows = lines.FindAll(line => line.Line > LastSkipped.Line && !line.IsComment);
        while (Rows.Count > 1 && (Rows[0].IsRule || (UnitsLine is null && IsUnits(Rows[0], Header))))
        {
            UnitsLine = Rows[0].IsRule ? UnitsLine : Rows[0];
            LastSkipped = Rows[0];
            Rows.RemoveAt(0);
        }
        Score = data.Sum(line => (long)line.Numbers + line.Booleans) * (Fits(Header) ? 4 : 1) * Limits.Columns
            + (delimiter == ' ' ? 0 : Header.Width);
    }

    public byte Delimiter { get; }

    public SampleLine? Header { get; private set; }

    /// <summary>Set where the header has two levels.</summary>
    public StackedHeader? Stacked { get; }

    /// <summary>Whether the header is 0, 1, 2, …, as pandas writes for columns without names.</summary>
    public bool HasNumbersForNames { get; }

    /// <summary>Whether the rows start without a header.</summary>
    public bool IsHeaderless { get; }

    /// <summary>Whether several columns have names, and the rows a cell for each.</summary>
    public bool IsConsistent => Header is not null && Width > 1 && Fits(Header)
        && Rows.Count(row => row.Width >= Header.Filled && row.Filled <= Math.Max(Header.Width, Width)) >= 0.9 * Rows.Count;

    public SampleLine? FirstData { get; }

    /// <summary>The line above the header, where it could as well be the header.</summary>
    public SampleLine? Rival { get; private set; }

    public SampleLine? UnitsLine { get; }

    /// <summary>Whether the lines between the header and <see cref="UnitsLine"/> are units or labels too.</summary>
    public bool HasStackedUnits { get; }

    /// <summary>The header, or a rule or the units below it.</summary>
    public SampleLine? LastSkipped { get; }

    public List<SampleLine> Rows { get; } = [];

    /// <summary>The right delimiter sets the most numbers free, under a header that fits them.</summary>
    public long Score { get; }

    /// <summary>The usual number of cells in a row.</summary>
    public int Width => isNumeric.Length;

    /// <summary>R's write.table gives each row a name of its own, and the header no cell for them.</summary>
    public bool HasRowNames(SampleLine header)
    {
        if (header.Width != Width - 1 || header.Filled != header.Width
            || (Delimiter == ' ' && header.Record.Contains((byte)'\t')))
        {
            return false;
        }
        List<SampleLine> rows = lines.FindAll(line => line.Line > header.Line && !line.IsComment);
        string[] labels = [.. rows.Select(row => Wording.Decode(row.Cell(0)))];
        if (labels.Distinct().Count() < labels.Length || rows.Exists(row => row.Filled <= header.Width && row.Width != Width))
            return false;

        // Bare numbers could be a column whose name is missing, or the halves of numbers with decimal commas.
        return rows.TrueForAll(row => row.Record[0] == '"' || row.Kind(0) == CellKind.Text)
            || ((Delimiter != ',' || header.Width > 1) && labels.Length > 1
                && labels.Select((label, i) => label == $"{i + 1}" || label == $"{i}").All(b => b));
    }

    private static bool IsData(SampleLine line) =>
        !line.IsComment && (line.Numbers > 0 || (line.Booleans > 0 && line.Texts == 0));

    private static bool IsNames(SampleLine line) => line.Numbers == 0 && line.Texts > 0 && !line.IsRule;

    /// <summary>BehaviorSpace has lines above its header, and OMNeT++ rows below it, that look like names too.</summary>
    private static bool IsKnownHeader(SampleLine line) => line.Kind(0) == CellKind.Text
        && line.Names() is var names && (names[0] == BehaviorSpaceSheet.RunNumber || LongTable.IsOmnet(names));

    private static bool IsUnit(string text) => text is ['(', .., ')'] or ['[', .., ']']
        || text.Split(['/', ' ', '*', '·'], StringSplitOptions.RemoveEmptyEntries).Select(part =>
            part.TrimEnd('.', '^', '2', '3', '²', '³'))
            .All(part => Unit.IsSymbol(part) || UnitWords.Contains(part, StringComparer.OrdinalIgnoreCase));

    /// <summary>
    /// Short words, at least half of them known units or blank. A name that is merged over both rows counts as blank.
    /// </summary>
    private bool IsUnits(SampleLine line, SampleLine header)
    {
        string[] names = header.Names(), cells = [.. line.Names().Take(Math.Max(header.Filled, line.Filled))];
        string[] unknown = [.. cells.Where((cell, column) => cell != names.ElementAtOrDefault(column) && !IsUnit(cell))];
        bool hasNumbers = cells.Where((cell, column) => line.Kinds[column] == CellKind.Number && cell != "1").Any();
        bool headsNumbers =
            cells.Where((cell, column) => line.Kinds[column] == CellKind.Text && isNumeric.ElementAtOrDefault(column)).Any();
        return !hasNumbers && line.Texts > 0 && (line.Numbers == 0 || unknown.Length == 0)
            && !line.Record.AsSpan().SequenceEqual(header.Record)
            && ((unknown.Length == 0 && line.Numbers == 0)
                || (headsNumbers && 2 * unknown.Length <= cells.Length && unknown.All(cell => cell.Length <= LongestUnit)));
    }

    private bool IsBareData(SampleLine top) => top == FirstData && (top.Texts == 0 || lines.Count(line => !line.IsComment) > 1);

    /// <summary>A run at 0, 1, 2 is possible too, but hardly in columns that otherwise have no whole number.</summary>
    private bool NumbersTheColumns(SampleLine top)
    {
        int index = top.Cell(0).IsEmpty ? 1 : 0;
        bool HasFractions(int column) =>
            lines.All(line => line == top || line.IsComment || line.Cell(column).ContainsAny(".,eE"u8));
        return top.Names().Skip(index).Select((name, i) => name == $"{i}").All(isSame => isSame) && lines.Count > 2
            && (index == 1 ? top.Width > 1 : Enumerable.Range(0, top.Width).Count(HasFractions) >= 2);
    }

    /// <summary>Later lines have more say, since what comes before the table is at the top.</summary>
    private static bool[] NumericColumns(List<SampleLine> data)
    {
        int[] votes = new int[data.Max(line => line.Width) + 1];
        for (int i = 0; i < data.Count; i++)
            votes[data[i].Width] += i + 1;
        int width = Array.LastIndexOf(votes, votes.Max());
        bool[] numeric = new bool[width];
        for (int column = 0; column < width; column++)
        {
            int balance = 0;
            for (int i = 0; i < data.Count; i++)
                balance += (i + 1) * data[i].Kind(column) switch { CellKind.Text => -1, CellKind.Missing => 0, _ => 1 };
            numeric[column] = balance > 0;
        }
        return numeric;
    }

    private bool IsTypical(SampleLine line)
    {
        if (!IsData(line) || line.Width != Width)
            return false;
        int balance = 0;
        for (int column = 0; column < Width; column++)
        {
            if (isNumeric[column] && line.Kinds[column] == CellKind.Text)
                return false;
            balance += !isNumeric[column] ? 0 : line.Kinds[column] == CellKind.Missing ? -1 : 1;
        }
        return balance > 0;
    }

    private bool Fits(SampleLine header) =>
        (header.Filled > lastToName && header.Filled <= Width && header.Width > Array.LastIndexOf(isNumeric, true))
        || HasRowNames(header);

    /// <summary>
    /// The nearest line of names. Lines with numbers that lie between stay in the table, to be read or refused.
    /// </summary>
    private SampleLine? Above(SampleLine firstData)
    {
        List<SampleLine> above = lines.FindAll(line => line.Line < firstData.Line);
        SampleLine? nearest = above.FindLast(line => !line.IsComment && IsNames(line) && line.Filled >= Math.Min(2, Width));

        // A title of as many words as there are columns does not displace a nearer header that is too wide.
        return nearest is not null && nearest.Filled > Width ? nearest
            : above.FindLast(line => !line.IsComment && IsNames(line) && Fits(line))
                ?? above.FindLast(line => line.IsComment && IsNames(line) && Fits(line))
                ?? above.FindLast(line => !line.IsComment && Fits(line) && (IsNumberedNames(line) || NamesQuantiles(line)))
                ?? nearest;
    }

    /// <summary>Names and then 1, 2, 3, …, as replication columns may be headed.</summary>
    private static bool IsNumberedNames(SampleLine line)
    {
        string[] numbered = line.Names()[(line.Filled - line.Numbers)..line.Filled];
        return line.Texts > 0 && numbered.Length > 1 && numbered[0] is "0" or "1"
            && numbered.Select((name, i) => name == $"{i + numbered[0][0] - '0'}").All(b => b);
    }

    /// <summary>Such as "mean, std, min, 25%, 50%", as pandas describes a column.</summary>
    private static bool NamesQuantiles(SampleLine line) => line.Texts > line.Numbers
        && line.Names().Where((_, column) => line.Kinds[column] == CellKind.Number).All(name => name.EndsWith('%'));

    private static bool AreDistinct(SampleLine line) =>
        line.Names()[1..line.Filled].All(name => name != "") && line.Names()[..line.Filled].Distinct().Count() == line.Filled;

    /// <summary>The names above two or more lines that cannot be names: units, or words that repeat, such as types.</summary>
    private (SampleLine Names, SampleLine Last)? NamesAboveStackedUnits(SampleLine nearest)
    {
        static bool HasOnlyUnits(SampleLine line) => line.Names().All(IsUnit);
        SampleLine[] stack = [.. lines.Where(line => line.Line < FirstData?.Line).Reverse()
            .TakeWhile((line, up) => line.Line == FirstData!.Line - up - 1 && !line.IsComment && IsNames(line))];
        int units = stack.TakeWhile(line => !AreDistinct(line) || HasOnlyUnits(line)).Count();
        bool isStacked = units >= 2 && units < stack.Length && stack[..units].Any(HasOnlyUnits) && !IsKnownHeader(nearest);
        return isStacked && Fits(stack[units]) ? (stack[units], stack[0]) : null;
    }

    private void ChooseBetweenStackedLines(SampleLine lower)
    {
        SampleLine? upper = lines.Find(line => line.Line == lower.Line - 1);
        if (upper is null || upper.IsComment || !IsNames(upper) || upper.Filled < Math.Max(lower.Filled, 2) || !Fits(upper))
            return;
        if (!AreDistinct(upper) || IsKnownHeader(lower))
            return;
        if (IsUnits(lower, upper) || !AreDistinct(lower) || lower.Record.AsSpan().SequenceEqual(upper.Record))
            Header = upper;
        else
            Rival = upper;
    }
}
