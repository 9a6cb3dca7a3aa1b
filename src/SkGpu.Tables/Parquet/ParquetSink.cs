using System.Globalization;
using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Schema;

namespace SkGpu.Tables;

/// <summary>Gathers batches into row groups of a fixed size.</summary>
internal sealed class ParquetSink : ResultSink
{
    private const int MostRowsInGroup = 1 << 17, MostCellsInGroup = 1 << 21;

    private readonly BufferedStream stream;
    private readonly Column[] columns;
    private readonly ParquetWriter writer;
    private readonly int groupRows;
    private int rows;

    private ParquetSink(Stream output, string[] names, ColumnType[] givenTypes)
    {
        stream = new(output, 1 << 16);
        groupRows = Math.Min(MostRowsInGroup, MostCellsInGroup / names.Length);
        columns = new Column[names.Length];
        var taken = new HashSet<string>(StringComparer.Ordinal);
        for (int i = 0; i < names.Length; i++)
        {
            string name = names[i] == "" ? $"column_{i + 1}" : names[i];
            while (!taken.Add(name))
                name += $"_{i + 1}";
            columns[i] = i < givenTypes.Length ? GivenColumn(name, i, givenTypes[i]) : ResultColumn(name, i - givenTypes.Length);
        }
        writer = Task.Run(() => ParquetWriter.CreateAsync(new(columns.Select(column => column.Field)), stream)).GetAwaiter()
            .GetResult();
    }

    /// <summary>Not inlined, so that Parquet.Net is loaded only when a file needs it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static ResultSink Create(Stream output, string[] names, ColumnType[] givenTypes) =>
        new ParquetSink(output, names, givenTypes);

    public override void Write(RowBatch batch)
    {
        for (int from = 0, count; from < batch.Count; from += count)
        {
            count = Math.Min(batch.Count - from, groupRows - rows);
            foreach (Column column in columns)
                column.Gather(batch, from, count);
            rows += count;
            if (rows == groupRows)
                Task.Run(WriteGroup).GetAwaiter().GetResult();
        }
    }

    public override void Finish() => Task.Run(async () =>
    {
        if (rows > 0)
            await WriteGroup().ConfigureAwait(false);
        await writer.DisposeAsync().ConfigureAwait(false);
        await stream.FlushAsync().ConfigureAwait(false);
    }).GetAwaiter().GetResult();

    private static double? Number(RowBlock block, int row, int column) => block.Read(row, column, out double value) switch
    {
        CellKind.Missing => null,
        CellKind.Number or CellKind.Boolean or CellKind.NotFinite => value,
        _ => throw block.Fault(row, column,
            $"{Wording.Quote(block.Text(row, column))} is text in a column that began with numbers. " +
            "Parquet cannot hold both; write .csv."),
    };

    private static long? Integer(RowBlock block, int row, int column) =>
        long.TryParse(block.Bytes(row, column, stackalloc byte[DecimalFormatter.Room]), CultureInfo.InvariantCulture,
            out long value) ? value : null;

    private static bool? Truth(RowBlock block, int row, int column) =>
        Number(block, row, column) is { } value ? value != 0 : null;

    private static string? Text(RowBlock block, int row, int column) =>
        block.Text(row, column) is { Length: > 0 } text ? text : null;

    private Column GivenColumn(string name, int column, ColumnType type)
    {
        Column Of<T>(Func<RowBlock, int, int, T> read, Func<ParquetRowGroupWriter, DataField, ArraySegment<T>, Task> write)
        {
            var field = new DataField(name, typeof(T), isNullable: true);
            var values = new T[groupRows];
            return new(field, (batch, from, count) =>
            {
                for (int i = 0; i < count; i++)
                    values[rows + i] = read(batch.Given, from + i, column);
            }, group => write(group, field, new(values, 0, rows)));
        }

        return type switch
        {
            ColumnType.Number => Of(Number, (group, field, values) => group.WriteAsync<double>(field, values.AsMemory())),
            ColumnType.Integer => Of(Integer, (group, field, values) => group.WriteAsync<long>(field, values.AsMemory())),
            ColumnType.Boolean => Of(Truth, (group, field, values) => group.WriteAsync<bool>(field, values.AsMemory())),
            _ => Of(Text, (group, field, values) => group.WriteAsync(field, values)),
        };
    }

    private Column ResultColumn(string name, int result)
    {
        var field = new DataField<double>(name);
        double[] values = new double[groupRows];
        return new(field, (batch, from, count) => batch.Result(result).Slice(from, count).CopyTo(values.AsSpan(rows)),
            group => group.WriteAsync<double>(field, values.AsMemory(0, rows)));
    }

    private async Task WriteGroup()
    {
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        foreach (Column column in columns)
            await column.Write(group).ConfigureAwait(false);
        rows = 0;
    }

    private sealed record Column(DataField Field, Action<RowBatch, int, int> Gather, Func<ParquetRowGroupWriter, Task> Write);
}
