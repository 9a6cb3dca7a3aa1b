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
    public static ParquetColumn? For(Field field) => field is not DataField { IsArray: false } data ? null : data.ClrType switch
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

    public abstract Task Load(ParquetRowGroupReader group, DataField field);

    public abstract CellKind Read(int row, out double value);

    public abstract ReadOnlySpan<byte> Bytes(int row, Span<byte> room);

    private abstract class Stored<T>(ColumnType type) : ParquetColumn(type) where T : struct
    {
        private bool[]? isNull;

        protected T[] Values { get; private set; } = [];

        public override async Task Load(ParquetRowGroupReader group, DataField field)
        {
            Values = new T[group.RowCount];
            int[]? levels = field.MaxDefinitionLevel > 0 ? new int[Values.Length] : null;
            await group.ReadRawAsync<T>(field, Values, levels is null ? null : (Memory<int>?)levels, null, default)
                .ConfigureAwait(false);
            if (levels is null || !levels.Contains(0))
                return;

            // The values come without gaps, and are spread out from the end.
            isNull = Array.ConvertAll(levels, level => level == 0);
            for (int row = Values.Length - 1, present = isNull.AsSpan().Count(false); row >= 0; row--)
                Values[row] = isNull[row] ? default : Values[--present];
        }

        protected bool IsNull(int row) => isNull is not null && isNull[row];
    }

    private sealed class Numbers<T>(ColumnType type) : Stored<T>(type) where T : struct, INumberBase<T>
    {
        public override CellKind Read(int row, out double value)
        {
            value = double.CreateTruncating(Values[row]);
            return IsNull(row) ? CellKind.Missing : CellReader.KindOf(value);
        }

        public override ReadOnlySpan<byte> Bytes(int row, Span<byte> room)
        {
            if (IsNull(row))
                return default;
            if (Type == ColumnType.Number)
                return room[..DecimalFormatter.Format(double.CreateTruncating(Values[row]), room)];
            Values[row].TryFormat(room, out int length, default, CultureInfo.InvariantCulture);
            return room[..length];
        }
    }

    private sealed class Texts<T>(ColumnType type, Func<T, string> format) : Stored<T>(type) where T : struct
    {
        public override CellKind Read(int row, out double value) =>
            Strings.Read(Bytes(row, stackalloc byte[DecimalFormatter.Room]), out value);

        public override ReadOnlySpan<byte> Bytes(int row, Span<byte> room)
        {
            string text = IsNull(row) ? "" : format(Values[row]);
            return Encoding.UTF8.TryGetBytes(text, room, out int length) ? room[..length] : Encoding.UTF8.GetBytes(text);
        }
    }
}
