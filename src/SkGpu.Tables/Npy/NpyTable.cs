using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SkGpu.Tables;

/// <summary>A .npy matrix. Its columns are x1, x2, … and lastly y, until they are given other names.</summary>
internal sealed class NpyTable : Table
{
    private readonly NpyHeader header;
    private readonly Stream stream;
    private readonly long dataStart;
    private byte[] raw = [];

    public NpyTable(string name, NpyHeader header, Stream stream) : base(name)
    {
        (this.header, this.stream) = (header, stream);
        int width = header.Columns ?? 1;
        Names = DefaultNames(width);
        HasNames = false;
        Types = new ColumnType[width];
        Count = header.Rows;
        if (!stream.CanSeek)
            return;
        dataStart = stream.Position;
        long bytes = stream.Length - dataStart;
        if (bytes % (width * header.ElementSize) != 0 || bytes / (width * header.ElementSize) != header.Rows)
            throw WrongSize();
    }

    /// <summary>Whether a single-precision number is read as its shortest decimal, which takes time.</summary>
    public bool RoundsSingles { get; init; }

    /// <summary>Names the columns in order. A vector with one number for each name is one point.</summary>
    public override void NameColumns(IReadOnlyList<string> required, IReadOnlyList<string> optional)
    {
        bool isOnePoint = header.Columns is null && required.Count > 1;
        long width = isOnePoint ? header.Rows : Names.Length;
        Names = NamesInOrder(width, $"the array has {Wording.Count(width, isOnePoint ? "number" : "column")}", required,
            optional);
        Types = new ColumnType[width];
        Count = isOnePoint ? 1 : Count;
    }

    public override RowBlock CreateBlock() => new NumberBlock(this);

    public override long Skip(long rows) => stream.CanSeek ? Jump(rows) : base.Skip(rows);

    public override void Dispose()
    {
        stream.Dispose();
        base.Dispose();
    }

    protected override int Fill(RowBlock block, int rows, int threads)
    {
        Span<double> values = ((NumberBlock)block).Prepare(rows);
        int width = Names.Length;
        if (header.IsFortranOrder)
        {
            for (int column = 0; column < width; column++)
                ReadElements(column * header.Rows + Position, rows, values[column..], width);
        }
        else
        {
            ReadElements(Position * width, values.Length, values, 1);
        }
        if (!stream.CanSeek && Position + rows == Count && stream.ReadByte() >= 0)
            throw WrongSize();
        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen<T>(ReadOnlySpan<byte> bytes, Span<double> values, int stride) where T : struct, INumberBase<T>
    {
        ReadOnlySpan<T> elements = MemoryMarshal.Cast<byte, T>(bytes);
        for (int i = 0; i < elements.Length; i++)
            values[i * stride] = double.CreateTruncating(elements[i]);
    }

    private void ReadElements(long first, int count, Span<double> values, int stride)
    {
        int size = header.ElementSize;
        bool isInPlace = header.Element == "f8" && stride == 1;
        RowBlock.Reserve(ref raw, isInPlace ? 0 : count * size);
        Span<byte> bytes = isInPlace ? MemoryMarshal.AsBytes(values) : raw.AsSpan(0, count * size);
        if (stream.CanSeek)
            stream.Position = dataStart + first * size;
        if (stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false) < bytes.Length)
            throw WrongSize();
        for (int at = 0; header.IsBigEndian == BitConverter.IsLittleEndian && at < bytes.Length; at += size)
            bytes.Slice(at, size).Reverse();
        if (!isInPlace)
            Widen(bytes, values, stride);
        for (int i = 0; RoundsSingles && header.Element == "f4" && i < count; i++)
            values[i * stride] = CellReader.ShortestDecimal((float)values[i * stride]);
    }

    private void Widen(ReadOnlySpan<byte> bytes, Span<double> values, int stride)
    {
        Action<ReadOnlySpan<byte>, Span<double>, int> widen = header.Element switch
        {
            "f8" => Widen<double>,
            "f4" => Widen<float>,
            "f2" => Widen<Half>,
            "i8" => Widen<long>,
            "i4" => Widen<int>,
            "i2" => Widen<short>,
            "i1" => Widen<sbyte>,
            "u8" => Widen<ulong>,
            "u4" => Widen<uint>,
            "u2" => Widen<ushort>,
            _ => Widen<byte>,
        };
        widen(bytes, values, stride);
    }

    private BadInputException WrongSize() =>
        new($"{Name}: the header promises {Wording.Count(header.Rows, "row")}, and the data is of another size. " +
            "The file is damaged or cut short.");
}
