using System.Runtime.CompilerServices;
using System.Text;

namespace SkGpu.Tables;

/// <summary>Every combination of the axes' values, with the last axis varying fastest. Its blocks hold no data.</summary>
internal sealed class GridTable : Table
{
    private const int LongestFormattedAxis = 1 << 16;

    private readonly GridAxis[] axes;
    private readonly long[] strides;
    private readonly byte[]?[]?[] texts;

    public GridTable(IReadOnlyList<string> names, GridAxis[] axes) : base("the grid")
    {
        if (axes.Length == 0 || axes.Length != names.Count || Array.Exists(axes, axis => axis.Length == 0))
            throw new BadInputException("A grid needs at least one value for each of its inputs.");
        this.axes = axes;
        Names = [.. names];
        Types = Array.ConvertAll(axes, axis => axis.Category?.Form switch
        {
            null => ColumnType.Number,
            InputForm.Boolean => ColumnType.Boolean,
            _ => ColumnType.Text,
        });
        strides = new long[axes.Length];
        texts = Array.ConvertAll(axes, axis => axis.Length <= LongestFormattedAxis ? new byte[axis.Length][] : null);
        long count = 1;
        for (int i = axes.Length - 1; i >= 0; i--)
        {
            if (!Array.TrueForAll(axes[i].Values ?? [], double.IsFinite))
            {
                throw new BadInputException(
                    $"The grid's axis {Wording.Quote(names[i])} has a value that is not a finite number.");
            }
            if (count > long.MaxValue / axes[i].Length)
                throw new BadInputException("The grid has more than 9 × 10¹⁸ points. Give it fewer values on each axis.");
            strides[i] = count;
            count *= axes[i].Length;
        }
        Count = count;
    }

    public override RowBlock CreateBlock() => new Block(this);

    public override long Skip(long rows) => Jump(rows);

    protected override int Fill(RowBlock block, int rows, int threads) => rows;

    private long IndexOn(int axis, long point) => point / strides[axis] % axes[axis].Length;

    private sealed class Block(GridTable grid) : RowBlock(grid)
    {
        public override CellKind Read(int row, int column, out double value)
        {
            value = grid.axes[column][grid.IndexOn(column, First + row)];
            return CellKind.Number;
        }

        public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) => grid.axes[column].Category is { } kind
            ? Encoding.UTF8.GetBytes(kind.Format(Number(row, column)))
            : base.Bytes(row, column, room);

        public override string Place(int row) => $"grid point {First + row + 1}";

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override void CopyNumbers(int from, int to, int[] columns, Span<double> numbers)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                GridAxis axis = grid.axes[columns[i]];
                long stride = grid.strides[columns[i]], left = stride - (First + from) % stride;
                long index = grid.IndexOn(columns[i], First + from);
                for (int row = 0; row < to - from; row++)
                {
                    numbers[row * columns.Length + i] = axis[index];
                    if (--left == 0)
                        (left, index) = (stride, index + 1 == axis.Length ? 0 : index + 1);
                }
            }
        }

        public override void WriteRow(int row, CsvBuffer output)
        {
            long rest = First + row;
            for (int axis = 0; axis < grid.axes.Length; axis++)
            {
                (long index, rest) = Math.DivRem(rest, grid.strides[axis]);
                if (grid.texts[axis] is { } known)
                    output.Raw(known[index] ??= Cell(row, axis, output.Delimiter));
                else
                    output.Number(grid.axes[axis][index]);
            }
        }

        private byte[] Cell(int row, int axis, byte delimiter)
        {
            if (grid.Types[axis] != ColumnType.Text)
                return Bytes(row, axis, new byte[DecimalFormatter.Room]).ToArray();
            var quoted = new CsvBuffer(delimiter);
            quoted.Text(Encoding.UTF8.GetBytes(Level.Guard(Text(row, axis))));
            return quoted.Written[..^1].ToArray();
        }
    }
}
