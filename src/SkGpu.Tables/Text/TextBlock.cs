using System.Runtime.CompilerServices;
using System.Text;

namespace SkGpu.Tables;

/// <summary>Records of delimited text, kept as bytes so that their cells can pass into the result unchanged.</summary>
internal sealed class TextBlock(TextTable table) : RowBlock(table)
{
    private readonly int width = table.Names.Length;
    private readonly byte delimiter = table.Layout.Delimiter;
    private readonly CellReader reader = table.Layout.Cells;
    private byte[] bytes = [];
    private Row[] rows = [];
    private CellRange[] cells = [];

    /// <summary>Puts a record after the rows before it, and returns the bytes now in use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int row, ReadOnlySpan<byte> record, long line)
    {
        int start = row == 0 ? 0 : rows[row - 1].Start + rows[row - 1].Length, end = start + record.Length;
        if (end > bytes.Length || row == rows.Length)
            Grow(row + 1, end);
        record.CopyTo(bytes.AsSpan(start));
        rows[row] = new() { Start = start, Length = record.Length, Line = line };
        return end;
    }

    public void Split(int count, int threads)
    {
        Reserve(ref cells, count * width);
        Slices.Run(count, threads, SplitSlice);
    }

    public override CellKind Read(int row, int column, out double value) => reader.Read(Cell(row, column), out value);

    public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) => Cell(row, column);

    public override RowPlace Origin(int row) => table.Place(rows[row].Line);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CopyNumbers(int from, int to, int[] columns, Span<double> numbers)
    {
        for (int row = from, at = 0; row < to; row++)
        {
            foreach (int column in columns)
            {
                if (reader.Read(Cell(row, column), out numbers[at++]) > CellKind.Boolean)
                    throw NotANumber(row, column);
            }
        }
    }

    public override void WriteRow(int row, CsvBuffer output)
    {
        if (rows[row].IsPlain && delimiter == output.Delimiter && reader.Mark == '.')
        {
            output.Raw(bytes.AsSpan(rows[row].Start, rows[row].Length));
            return;
        }
        for (int column = 0; column < width; column++)
        {
            // Results have decimal points and no thousands separators, whatever the given table has.
            ReadOnlySpan<byte> cell = Cell(row, column);
            bool isLocal = cell.Contains((byte)',') || (reader.Mark == ',' && cell.Contains((byte)'.'));
            if (isLocal && reader.Read(cell, out double value) == CellKind.Number)
                output.Number(value);
            else
                output.Text(cell);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Cell(int row, int column)
    {
        CellRange cell = cells[row * width + column];
        return bytes.AsSpan(cell.Start, cell.Length);
    }

    private void Grow(int rowCount, int byteCount)
    {
        if (byteCount > bytes.Length)
            Array.Resize(ref bytes, Math.Max(2 * byteCount, 1 << 16));
        if (rowCount > rows.Length)
            Array.Resize(ref rows, Math.Max(4 * rows.Length, 1 << 10));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SplitSlice(int _, int from, int to)
    {
        bool isAscii = Ascii.IsValid(bytes.AsSpan(rows[from].Start..(rows[to - 1].Start + rows[to - 1].Length)));
        for (int row = from; row < to; row++)
        {
            Span<byte> record = bytes.AsSpan(rows[row].Start, rows[row].Length);
            Span<CellRange> found = cells.AsSpan(row * width, width);
            int count = Records.Split(record, rows[row].Start, delimiter, found), length = width - 1;
            if (count > width || count < table.LeastCells)
                throw WrongWidth(row, count);
            if (count < width)
                found[count..].Clear();
            foreach (CellRange cell in found)
                length += cell.Length;
            rows[row].IsPlain = count == width && length == record.Length && (isAscii || Ascii.IsValid(record));
        }
    }

    private BadInputException WrongWidth(int row, int count)
    {
        NoteFault(row);
        if (count < 0)
            return new($"{Place(row)}: a quote opens a cell and is not closed on this line.");
        string start = Wording.Quote(Wording.Decode(bytes.AsSpan(rows[row].Start, Math.Min(rows[row].Length, 200))));
        string advice = count > width && delimiter == ','
            ? "A cell with a comma in it, such as a decimal comma, needs quotes."
            : "Mend or remove the line, or give --delimiter or --header-line if the layout was misjudged.";
        return new($"{Place(row)}: {start} has {Wording.Count(count, "cell")}, and the header has {width} " +
            $"({Wording.List(table.Names)}). {advice}");
    }

    private struct Row
    {
        public int Start, Length;
        public long Line;

        /// <summary>ASCII with no quotes, padding or spare cells, so that the record can be copied whole.</summary>
        public bool IsPlain;
    }
}
