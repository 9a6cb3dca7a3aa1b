using System.Runtime.CompilerServices;
using SkGpu.Numerics;

namespace SkGpu.Tables;

/// <summary>Rows of doubles, one after another.</summary>
internal sealed class NumberBlock(Table table) : RowBlock(table)
{
    private readonly int width = table.Names.Length;
    private double[] values = [];

    public Span<double> Prepare(int rows)
    {
        Reserve(ref values, rows * width);
        return values.AsSpan(0, rows * width);
    }

    /// <summary>The rows themselves, if they are these columns in order and every cell is finite; or else null.</summary>
    public double[]? AsPoints(int[] columns)
    {
        ReadOnlySpan<double> rows = values.AsSpan(0, Count * width);
        return columns.SequenceEqual(Enumerable.Range(0, width)) && double.IsFinite(Vectors.Dot(rows, rows)) ? values : null;
    }

    public override CellKind Read(int row, int column, out double value) =>
        CellReader.KindOf(value = values[row * width + column]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void CopyNumbers(int from, int to, int[] columns, Span<double> numbers)
    {
        for (int row = from, at = 0; row < to; row++)
        {
            ReadOnlySpan<double> cells = values.AsSpan(row * width, width);
            foreach (int column in columns)
                numbers[at++] = double.IsFinite(cells[column]) ? cells[column] : throw NotANumber(row, column);
        }
    }

    public override void WriteRow(int row, CsvBuffer output)
    {
        foreach (double value in values.AsSpan(row * width, width))
            output.Number(value);
    }
}
