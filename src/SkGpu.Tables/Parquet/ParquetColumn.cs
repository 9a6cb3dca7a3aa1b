using System.Globalization;
using System.Numerics;
using System.Text;
using Parquet;
using Parquet.Schema;

namespace SkGpu.Tables;

/// <summary>One column of one row group, in memory.</summary>
internal abstract class ParquetColumn(ColumnType type)
{
    private static readonly CellReader Strings = new('.', isCertain: false);

    public ColumnType Type => type;

    /// <summary>An empty column for this field; or null if it is a list, a structure or of a type with no plain text.</summary>
    /// <param name="field">The field.</param>
    /// <param name="durationTicks">The ticks in a second, if it holds durations; otherwise 0.</param>
    public static ParquetColumn? For(Field field, long durationTicks) => field switch
    {
        not DataField { IsArray: false } => null,
        TimeDataField time when time.ClrType == typeof(int) => new Texts<int>(ColumnType.Text, value => TimeOfDay(value, time)),
        TimeDataField time => new Texts<long>(ColumnType.Text, value => TimeOfDay(value, time)),
        DateTimeDataField { SchemaElement.LogicalType.TIMESTAMP.IsAdjustedToUTC: true } =>
            new Texts<DateTime>(ColumnType.Text, value => Wording.Date(value) + "Z"),
        DataField data when durationTicks > 0 && data.ClrType == typeof(long) => new Texts<long>(ColumnType.Text,
            value => string.Create(CultureInfo.InvariantCulture, $"{(decimal)value / durationTicks} s")),
        DataField data => ForType(data.ClrType),
    };

    /// <summary>A column that is not stored, of whole numbers in equal steps.</summary>
    public static ParquetColumn Range(long first, long step) => new Steps(first, step);

    /// <summary>The cells that it holds in memory.</summary>
    public virtual int Cells => 0;

    public virtual Task Load(ParquetRowGroupReader group, DataField field) => Task.CompletedTask;

    public abstract CellKind Read(int row, out double value);

    public abstract ReadOnlySpan<byte> Bytes(int row, Span<byte> room);

    private static string TimeOfDay(long ticks, TimeDataField field)
    {
        decimal seconds = ticks / field.Precision switch
        {
            TimeUnitPrecision.Millis => 1e3m,
            TimeUnitPrecision.Micros => 1e6m,
            _ => 1e9m,
        };
        return string.Create(CultureInfo.InvariantCulture,
            $"{Math.Floor(seconds / 3600):00}:{Math.Floor(seconds / 60) % 60:00}:{seconds % 60:00.#########}");
    }

    private static ParquetColumn? ForType(Type type) => type switch
    {
        var t when t == typeof(double) => new Numbers<double>(ColumnType.Number),
        var t when t == typeof(float) => new Numbers<float>(ColumnType.Number),
        var t when t == typeof(decimal) =>
            new Texts<decimal>(ColumnType.Number, value => value.ToString(CultureInfo.InvariantCulture)),
        var t when t == typeof(long) => new Numbers<long>(ColumnType.Integer),
        var t when t == typeof(int) => new Numbers<int>(ColumnType.Integer),
        var t when t == typeof(short) => new Numbers<short>(ColumnType.Integer),
        var t when t == typeof(sbyte) => new Numbers<sbyte>(ColumnType.Integer),
        var t when t == typeof(ulong) => new Numbers<ulong>(ColumnType.Text),
        var t when t == typeof(uint) => new Numbers<uint>(ColumnType.Integer),
        var t when t == typeof(ushort) => new Numbers<ushort>(ColumnType.Integer),
        var t when t == typeof(byte) => new Numbers<byte>(ColumnType.Integer),
        var t when t == typeof(bool) => new Texts<bool>(ColumnType.Boolean, value => value ? "true" : "false"),
        var t when t == typeof(ReadOnlyMemory<char>) =>
            new Texts<ReadOnlyMemory<char>>(ColumnType.Text, value => value.ToString()),
        var t when t == typeof(DateTime) => new Texts<DateTime>(ColumnType.Text, Wording.Date),
        var t when t == typeof(Guid) => new Texts<Guid>(ColumnType.Text, value => value.ToString()),
        _ => null,
    };

    private sealed class Steps(long first, long step) : ParquetColumn(ColumnType.Integer)
    {
        public override CellKind Read(int row, out double value) => CellReader.KindOf(value = first + row * step);

        public override ReadOnlySpan<byte> Bytes(int row, Span<byte> room) =>
            (first + row * step).TryFormat(room, out int length, default, CultureInfo.InvariantCulture) ? room[..length]
                : default;
    }

    private abstract class Stored<T>(ColumnType type) : ParquetColumn(type) where T : struct
    {
        private T[] values = [];
        private bool[]? isNull;

        public override int Cells => values.Length;

        protected T this[int row] => values[Math.Min(row, values.Length - 1)];

        public override async Task Load(ParquetRowGroupReader group, DataField field)
        {
            values = new T[group.RowCount];
            int[]? levels = field.MaxDefinitionLevel > 0 ? new int[values.Length] : null;
            await group.ReadRawAsync<T>(field, values, levels is null ? null : (Memory<int>?)levels, null, default)
                .ConfigureAwait(false);
            if (levels is null || !levels.Contains(0))
            {
                // A constant is kept once, so that many of them cost no memory.
                values = values.Length > 1 && values.AsSpan(1).SequenceEqual(values.AsSpan(..^1)) ? values[..1] : values;
                return;
            }

            // The values come without gaps, and are spread out from the end.
            isNull = Array.ConvertAll(levels, level => level == 0);
            for (int row = values.Length - 1, present = isNull.AsSpan().Count(false); row >= 0; row--)
                values[row] = isNull[row] ? default : values[--present];
        }

        protected bool IsNull(int row) => isNull is not null && isNull[row];
    }

    private sealed class Numbers<T>(ColumnType type) : Stored<T>(type) where T : struct, INumberBase<T>
    {
        public override CellKind Read(int row, out double value)
        {
            value = this[row] is float single ? CellReader.ShortestDecimal(single) : double.CreateTruncating(this[row]);
            return IsNull(row) ? CellKind.Missing : CellReader.KindOf(value);
        }

        public override ReadOnlySpan<byte> Bytes(int row, Span<byte> room)
        {
            if (Read(row, out double value) == CellKind.Missing)
                return default;
            if (Type == ColumnType.Number)
                return room[..DecimalFormatter.Format(value, room)];
            this[row].TryFormat(room, out int length, default, CultureInfo.InvariantCulture);
            return room[..length];
        }
    }

    private sealed class Texts<T>(ColumnType type, Func<T, string> format) : Stored<T>(type) where T : struct
    {
        public override CellKind Read(int row, out double value) =>
            Strings.Read(Bytes(row, stackalloc byte[DecimalFormatter.Room]), out value);

        public override ReadOnlySpan<byte> Bytes(int row, Span<byte> room)
        {
            string text = IsNull(row) ? "" : format(this[row]);
            return Encoding.UTF8.TryGetBytes(text, room, out int length) ? room[..length] : Encoding.UTF8.GetBytes(text);
        }
    }
}
