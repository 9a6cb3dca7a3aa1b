namespace SkGpu.Tables;

/// <summary>Finds the header among the first lines of a file, under one candidate delimiter.</summary>
internal sealed class HeaderSearch
{
    private static readonly string[] Units =
    [
        "", "-", "%", "#", "unit", "units", "count", "ratio", "ms", "s", "sec", "seconds", "min", "minutes", "h", "hr", "hours",
        "days", "mm", "cm", "m", "km", "g", "kg", "pcs", "usd", "eur", "$", "€", "°c",
    ];

    private readonly List<SampleLine> lines;
    private readonly bool[] isNumeric = [];

    public HeaderSearch(List<SampleLine> lines, byte delimiter, int? headerLine)
    {
        (this.lines, Delimiter) = (lines, delimiter);
        List<SampleLine> data = lines.FindAll(line => IsData(line) && line.Line != headerLine);
        if (data.Count > 0)
            isNumeric = NumericColumns(data);
        int typical = lines.FindIndex(line => line.Line != headerLine && IsTypical(line));
        FirstData = typical >= 0 ? lines[typical] : data.FirstOrDefault();

        Header = headerLine is not null ? lines.Find(line => line.Line == headerLine)
            : lines.Find(line => line.Cell(0).SequenceEqual("[run number]"u8))
                ?? (FirstData is null ? lines.Find(line => !line.IsComment) : Above(FirstData));
        if (Header is null)
        {
            // A lone line with words in it is a header that this delimiter has cut wrongly.
            Score = lines is [{ Texts: > 0 }] ? 0 : data.Sum(line => (long)line.Numbers) * Limits.Columns;
            return;
        }
        if (headerLine is null)
            ChooseBetweenStackedLines(Header);
        LastSkipped = Header;
        Rows = lines.FindAll(line => line.Line > Header.Line && !line.IsComment);
        while (Rows.Count > 1 && (Rows[0].IsRule || (UnitsLine is null && IsUnits(Rows[0]))))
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

    public SampleLine? FirstData { get; }

    /// <summary>The line above the header, where it could as well be the header.</summary>
    public SampleLine? Rival { get; private set; }

    public SampleLine? UnitsLine { get; }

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

    private static bool IsUnits(SampleLine line) => line.Numbers == 0 && line.Texts > 0 && Array.TrueForAll(line.Names(), name =>
        name is ['(', .., ')'] or ['[', .., ']'] || Array.TrueForAll(name.ToLowerInvariant().Split('/'), part =>
            part == "1" || Units.Contains(part)));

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
        (header.Filled > Array.LastIndexOf(isNumeric, true) && header.Filled <= Width) || HasRowNames(header);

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
                ?? above.FindLast(line => !line.IsComment && Fits(line) && IsNumberedNames(line))
                ?? nearest;
    }

    /// <summary>Names and then 1, 2, 3, …, as replication columns may be headed.</summary>
    private static bool IsNumberedNames(SampleLine line)
    {
        string[] numbered = line.Names()[(line.Filled - line.Numbers)..line.Filled];
        return line.Texts > 0 && numbered.Length > 1 && numbered[0] is "0" or "1"
            && numbered.Select((name, i) => name == $"{i + numbered[0][0] - '0'}").All(b => b);
    }

    private void ChooseBetweenStackedLines(SampleLine lower)
    {
        SampleLine? upper = lines.Find(line => line.Line == lower.Line - 1);
        if (upper is null || upper.IsComment || !IsNames(upper) || upper.Filled < Math.Max(lower.Filled, 2) || !Fits(upper))
            return;
        static bool AreDistinct(SampleLine line) =>
            line.Names()[1..line.Filled].All(name => name != "") && line.Names()[..line.Filled].Distinct().Count() == line.Filled;
        if (!AreDistinct(upper))
            return;
        if (IsUnits(lower) || !AreDistinct(lower) || lower.Record.AsSpan().SequenceEqual(upper.Record))
            Header = upper;
        else
            Rival = upper;
    }
}
