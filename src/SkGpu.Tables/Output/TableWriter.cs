using System.Text;

namespace SkGpu.Tables;

/// <summary>Writes a small table that is whole in memory.</summary>
internal static class TableWriter
{
    /// <summary>Refuses a name whose extension is no format, before any work is done.</summary>
    public static void CheckPath(string? path) => OutputFile.FormatOf(path);

    /// <summary>Each column is a double[] or a string[]. A .npy file gets the numeric columns alone.</summary>
    public static void Write(string? path, Stream stdout, IReadOnlyList<string> names, IReadOnlyList<Array> columns)
    {
        if (names.Count == 0 || names.Count != columns.Count
            || columns.Any(c => c is not (double[] or string[]) || c.Length != columns[0].Length))
        {
            throw new ArgumentException("Each name needs a double[] or string[] column, and all of one length.", nameof(columns));
        }
        OutputFormat format = OutputFile.FormatOf(path);
        int[] numeric = [.. Enumerable.Range(0, names.Count).Where(i => columns[i] is double[])];
        int[] results = format == OutputFormat.Npy ? numeric : [];
        using var source = new PointSource(() => new ColumnTable(names, columns, guardsText: format != OutputFormat.Parquet));
        TablePipeline.Run(source, path, stdout, [.. results.Select(i => names[i])], batch =>
        {
            for (int i = 0; i < results.Length; i++)
                ((double[])columns[results[i]]).AsSpan((int)batch.First, batch.Count).CopyTo(batch.Result(i));
        }, 1 << 16, null, CancellationToken.None, out _);
    }

    private sealed class ColumnTable : Table
    {
        private readonly IReadOnlyList<Array> columns;
        private readonly bool guardsText;

        public ColumnTable(IReadOnlyList<string> names, IReadOnlyList<Array> columns, bool guardsText) : base("the result")
        {
            (this.columns, this.guardsText) = (columns, guardsText);
            Names = [.. names];
            Types = [.. columns.Select(column => column is double[]? ColumnType.Number : ColumnType.Text)];
            Count = columns[0].Length;
        }

        public override RowBlock CreateBlock() => new Block(this);

        protected override int Fill(RowBlock block, int rows, int threads) => rows;

        private sealed class Block(ColumnTable table) : RowBlock(table)
        {
            public override CellKind Read(int row, int column, out double value)
            {
                value = 0;
                return table.columns[column] is double[] numbers
                    ? CellReader.KindOf(value = numbers[First + row])
                    : CellKind.Text;
            }

            // Text cells hold the names of the user's columns, so they get the care that a header gets.
            public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) =>
                table.columns[column] is string[] texts && texts[First + row] is var text
                    ? Encoding.UTF8.GetBytes(table.guardsText ? CsvBuffer.Guard(Wording.Tidy(text)) : text)
                    : base.Bytes(row, column, room);
        }
    }
}
