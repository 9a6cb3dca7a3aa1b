using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>Delimited text. One thread finds the records, and all split them into cells.</summary>
internal sealed class TextTable : Table
{
    private const int MostBytesInBlock = 8 << 20;

    private static readonly string[] SpreadsheetErrors = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!",
        "#NV", "#WERT!"];

    private readonly Stream stream;
    private readonly RecordReader reader;
    private readonly bool startsWithText;
    private long shareEnd = long.MaxValue;

    public TextTable(string name, Stream stream, TableFormat format, PointLayout? points = null) : base(name)
    {
        this.stream = stream;
        reader = new(name, stream);
        Layout = stream is LiveStream live && points is not null ? AwaitLayout(live, format, points) : FindLayout(format, points);
        reader.Consume(Layout.DataStart);
        Names = Layout.Names;
        Types = new ColumnType[Names.Length];
        for (int column = 0; column < Types.Length; column++)
            Types[column] = Layout.TypeOf(column);
        HasNames = Layout.HasHeader;
        LeastCells = BehaviorSpaceSheet.Matches(Names) ? 1 : Array.FindLastIndex(Names, column => column != "") + 1;

        // Where the first row has such a label too, it is the name of a policy or a measure.
        int labels = Types[0] == ColumnType.Text && Names is ["", _, ..] ? 1 : 0;
        LabelColumn = Layout.StartsWithAnyOf(labels, TotalRows.Labels) ? null : labels;
        startsWithText = Layout.StartsWithText;
        Layout.Report(Notes, Warnings);
    }

    public TextLayout Layout { get; }

    /// <summary>Whether a read gives the rows that have come, and does not wait for a full block.</summary>
    public bool IsLive => stream is LiveStream;

    /// <summary>A row with fewer cells is refused, since nothing tells which cell is the missing one.</summary>
    public int LeastCells { get; set; }

    public RowPlace Place(long line) => reader.Place(line);

    /// <summary>
    /// Narrows the table to the rows that start in one of <paramref name="count"/> equal ranges of bytes, if it can.
    /// </summary>
    public bool TryShare(int index, int count)
    {
        if (!stream.CanSeek || Layout.HasMultilineCells)
            return false;
        long start = reader.Offset, bytes = stream.Length - start;
        shareEnd = start + PointSource.ShareStart(bytes, index + 1, count);
        if (PointSource.ShareStart(bytes, index, count) is > 0 and long skipped)
            reader.JumpToLineAt(start + skipped);
        return true;
    }

    public override RowBlock CreateBlock() => new TextBlock(this);

    public override void Dispose()
    {
        stream.Dispose();
        base.Dispose();
    }

    protected override int Fill(RowBlock block, int rows, int threads)
    {
        var text = (TextBlock)block;
        int count = Gather(text, rows);
        text.Split(count, threads);
        return count;
    }

    private TextLayout FindLayout(TableFormat format, PointLayout? points)
    {
        ReadOnlySpan<byte> sample = reader.Sample(format.HeaderLine);
        return points?.Of(Name, sample, reader.IsDrained, format) ?? new(Name, sample, reader.IsDrained, format);
    }

    private TextLayout AwaitLayout(LiveStream live, TableFormat format, PointLayout points)
    {
        while (true)
        {
            ReadOnlySpan<byte> sample = reader.SampleSoFar(live);
            if (reader.IsDrained || sample.Length > 2 * Limits.LineBytes)
                return points.Of(Name, sample, reader.IsDrained, format);
            if (points.SoFar(Name, sample, format) is { } layout)
                return layout;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Gather(TextBlock block, int rows)
    {
        byte delimiter = Layout.Delimiter, headerStart = Layout.HeaderRecord.FirstOrDefault();
        int count = 0, bytes = 0;
        while (count < rows && bytes < MostBytesInBlock && reader.Offset < shareEnd)
        {
            long line = reader.Line;
            if (!reader.TryRead(delimiter, count, out ReadOnlySpan<byte> record))
                break;
            if (reader.Line > line + 1 && reader.Offset > shareEnd)
                throw SplitsQuotedCell(line);
            if (record.IsEmpty || ((record[0] is < (byte)'-' or > (byte)'9' || record[0] == headerStart) && IsNotARow(record)))
                continue;
            bytes = block.Add(count++, record, line);
        }
        return count;
    }

    private BadInputException SplitsQuotedCell(long line) =>
        new($"{Place(line)}: a quoted cell runs over several lines where one share of the file ends. " +
            "Compress the file with gzip, or save it as Parquet.");

    /// <summary>An empty row, a comment, a code fence, DOS's end mark, or the header again where files were joined.</summary>
    private bool IsNotARow(ReadOnlySpan<byte> record)
    {
        if (record.StartsWith("\uFEFF"u8))
            record = record[3..];
        ReadOnlySpan<byte> blanks = [Layout.Delimiter, (byte)' ', (byte)'\t', (byte)'"', 0x1A];
        if (record.TrimStart(blanks).IsEmpty || record.SequenceEqual(Layout.HeaderRecord) || record.StartsWith("```"u8))
            return true;
        if (record[0] != '#')
            return false;
        if (startsWithText && record is [_, not (byte)' ', ..] && record.Count(Layout.Delimiter) >= LeastCells - 1)
            return false;

        // Excel fills a cell with this sign when the number is too wide for it.
        ReadOnlySpan<byte> afterSigns = record.TrimStart((byte)'#');
        if (record.StartsWith("###"u8) && Layout.Delimiter != ' ' && afterSigns.StartsWith(Layout.Delimiter))
            return false;
        string start = Wording.Decode(record[..Math.Min(record.Length, 8)]);
        return !Array.Exists(SpreadsheetErrors, error => start.StartsWith(error, StringComparison.Ordinal));
    }
}
