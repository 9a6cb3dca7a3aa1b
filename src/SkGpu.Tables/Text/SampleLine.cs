namespace SkGpu.Tables;

/// <summary>A record from the start of a file, cut by one candidate delimiter.</summary>
internal sealed class SampleLine
{
    private readonly byte[] bytes;
    private readonly CellRange[] cells;

    /// <summary>A comment is read without its sign, since it may be the header.</summary>
    public SampleLine(byte[] record, byte delimiter, int line, int next, bool isComment)
    {
        (Record, Line, Next, IsComment) = (record, line, next, isComment);
        bytes = [.. isComment ? record.AsSpan().TrimStart("# "u8) : record];
        int most = bytes.AsSpan().Count(delimiter) + (delimiter == ' ' ? bytes.AsSpan().Count((byte)'\t') : 0) + 1;
        cells = new CellRange[Math.Min(most, Limits.Columns + 1)];
        Width = Math.Clamp(Records.Split(bytes, 0, delimiter, cells), 0, cells.Length);
        Kinds = new CellKind[Width];
        for (int i = 0; i < Width; i++)
        {
            CellKind kind = CellReader.Point.Read(Cell(i), out _);
            kind = kind == CellKind.Text && IsQuantity(i) ? CellKind.Number : kind;
            Kinds[i] = kind is CellKind.Unclear or CellKind.NotFinite ? CellKind.Number : kind;
            Numbers += Kinds[i] == CellKind.Number ? 1 : 0;
            Texts += kind == CellKind.Text ? 1 : 0;
            Booleans += kind == CellKind.Boolean ? 1 : 0;
            Filled = cells[i].Length > 0 ? i + 1 : Filled;
        }
    }

    public byte[] Record { get; }

    public int Line { get; }

    /// <summary>The byte of the sample at which it starts.</summary>
    public int Start { get; init; }

    /// <summary>The byte of the sample at which the next record starts.</summary>
    public int Next { get; }

    public bool IsComment { get; }

    /// <summary>All that could be a number, under either decimal mark or with a unit, counts as one.</summary>
    public CellKind[] Kinds { get; }

    public int Width { get; }

    /// <summary>The width without empty cells at the end.</summary>
    public int Filled { get; }

    public int Numbers { get; }

    public int Booleans { get; }

    public int Texts { get; }

    /// <summary>A line drawn under a header.</summary>
    public bool IsRule => (Record.AsSpan().IndexOf("--"u8) >= 0 || Record.AsSpan().IndexOf("=="u8) >= 0)
        && Array.TrueForAll(Record, c => "-=+|: \t"u8.Contains(c));

    public ReadOnlySpan<byte> Cell(int column) =>
        column < Width ? bytes.AsSpan(cells[column].Start, cells[column].Length) : default;

    public CellKind Kind(int column) => column < Width ? Kinds[column] : CellKind.Missing;

    /// <summary>Whether the cell is a number with a unit.</summary>
    public bool IsQuantity(int column) => Cell(column) is [>= (byte)'+' and <= (byte)'9', _, ..] cell
        && CellReader.Point.Read(cell, out _) == CellKind.Text && Unit.Parse(Wording.Decode(cell)) is { Unit.IsKnown: true };

    public string[] Names()
    {
        string[] names = new string[Width];
        for (int i = 0; i < Width; i++)
            names[i] = CsvBuffer.Unguard(Wording.Tidy(Wording.Decode(Cell(i))));
        return names;
    }

    /// <summary>The first records that are not empty, from line <paramref name="firstLine"/> on.</summary>
    public static List<SampleLine> Cut(ReadOnlySpan<byte> sample, bool isWhole, byte delimiter, int firstLine,
        bool hashStartsCells)
    {
        const int LeastLines = 16, MostLines = 500, MostCells = 100_000;
        List<SampleLine> lines = [];
        int at = 0, line = 1, kept = 0, cells = 0;
        while (at < sample.Length && kept < MostLines && lines.Count < 20 * MostLines && (cells < MostCells || kept < LeastLines))
        {
            ReadOnlySpan<byte> text = sample[at..];
            int inner = 0, length = line < firstLine
                ? text.IndexOfAny((byte)'\n', (byte)'\r')
                : Records.FindEnd(text, delimiter, out inner);
            length = length == Records.Unended && isWhole ? text.Length : length;
            if (length is < 0 or > Limits.LineBytes || (length + 1 == text.Length && !isWhole))
                break;
            at += length + Records.LineEndLength(text, length);
            ReadOnlySpan<byte> record = text[..length];
            if (line >= firstLine && !record.IsEmpty && !record.StartsWith("```"u8))
            {
                bool isComment = record[0] == '#' && (!hashStartsCells || record is [_, (byte)' ', ..]);
                var cut =
                    new SampleLine(record.ToArray(), delimiter, line, at, isComment) { Start = sample.Length - text.Length };
                if (cut.Filled > 0)
                {
                    lines.Add(cut);
                    (kept, cells) = (kept + (isComment ? 0 : 1), cells + cut.Width);
                }
            }
            line += inner + 1;
        }
        return lines;
    }
}
