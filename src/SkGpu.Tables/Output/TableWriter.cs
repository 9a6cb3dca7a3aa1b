using System.Text;

namespace SkGpu.Tables;

/// <summary>Writes a small table that is whole in memory.</summary>
internal static class TableWriter
{
    /// <summary>Refuses a name whose extension is no format, before any work is done.</summary>
    public static void CheckPath(string? path) => OutputFile.FormatOf(path);

    /// <summary>An input's values as a column: a category's as its levels, and true and false as those.</summary>
    public static Array ColumnOf(InputKind kind, double[] values)
    {
        if (!kind.IsCategory || !Array.TrueForAll(values, kind.IsLevel))
            return values;
        Level[] levels = Level.Of(kind);
        return kind.Form == InputForm.Boolean
            ? Array.ConvertAll(values, value => value != 0)
            : Array.ConvertAll(values, value => levels[(int)value]);
    }

    /// <summary>Each column is a double[], a bool[], a Level[] or a string[]. A .npy file gets all but the last kind.</summary>
    public static void Write(string? path, Stream stdout, IReadOnlyList<string> names, IReadOnlyList<Array> columns)
    {
        if (names.Count == 0 || names.Count != columns.Count
            || columns.Any(c => c is not (double[] or bool[] or Level[] or string[]) || c.Length != columns[0].Length))
        {
            throw new ArgumentException("Each name needs a column of a known type, and all of one length.", nameof(columns));
        }
        OutputFormat format = OutputFile.FormatOf(path);
        int[] numeric = [.. Enumerable.Range(0, names.Count).Where(i => columns[i] is not string[])];
        int[] results = format == OutputFormat.Npy ? numeric : [];
        bool isText = format is OutputFormat.Csv or OutputFormat.Tsv;
        using var source = new PointSource(() => new ColumnTable(names, columns, guardsText: isText));
        TablePipeline.Run(source, path, stdout, [.. results.Select(i => names[i])], batch =>
        {
            for (int i = 0; i < results.Length; i++)
            {
                Span<double> values = batch.Result(i);
                for (int row = 0; row < values.Length; row++)
                    batch.Given.Read(row, results[i], out values[row]);
            }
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
            Types = [.. columns.Select(column => column switch
            {
                double[] => ColumnType.Number,
                bool[] => ColumnType.Boolean,
                _ => ColumnType.Text,
            })];
            Count = columns[0].Length;
        }

        public override RowBlock CreateBlock() => new Block(this);

        protected override int Fill(RowBlock block, int rows, int threads) => rows;

        private sealed class Block(ColumnTable table) : RowBlock(table)
        {
            public override CellKind Read(int row, int column, out double value)
            {
                (CellKind kind, value) = table.columns[column] switch
                {
                    double[] numbers => (CellReader.KindOf(numbers[First + row]), numbers[First + row]),
                    bool[] truths => (CellKind.Boolean, truths[First + row] ? 1 : 0),
                    Level[] levels => (CellKind.Text, levels[First + row].Code),
                    _ => (CellKind.Text, 0.0),
                };
                return kind;
            }

            // Text cells hold the user's words, so they get the care that a header gets.
            public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) => table.columns[column] switch
            {
                string[] texts => Text(texts[First + row]),
                Level[] levels => Text(levels[First + row].Name),
                bool[] truths => truths[First + row] ? "true"u8 : "false"u8,
                _ => base.Bytes(row, column, room),
            };

            private byte[] Text(string text) => Encoding.UTF8.GetBytes(table.guardsText ? Level.Guard(text) : text);
        }
    }
}
