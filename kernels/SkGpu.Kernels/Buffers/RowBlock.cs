using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Host;

/// <summary>
/// 24 rows of a matrix, as three panels of eight. A panel is stored column after column, so that each of its columns
/// is one cache line, and a product reads it straight through.
/// </summary>
internal readonly unsafe struct RowBlock(double* start, nint stride, int firstRow = 0)
{
    public const int PanelRows = 8, Panels = 3, Rows = Panels * PanelRows;

    /// <summary>The size of the product of a block with one panel.</summary>
    public const int TileSize = Rows * PanelRows;

    /// <summary>So many columns of a block stay in the L1 cache, for narrow registers to pass over several times.</summary>
    public const int NarrowDepth = 96;

    /// <summary>Where column 0 of the first panel is, or would be.</summary>
    public readonly double* Start = start;

    /// <summary>From one panel to the next.</summary>
    public readonly nint Stride = stride;

    /// <summary>The matrix row that the block starts at. Negative where the block starts with padding.</summary>
    public readonly int FirstRow = firstRow;

    public int FirstRealRow => Math.Max(FirstRow, 0);

    /// <summary>By the matrix's row and column.</summary>
    public ref double this[int row, int column] => ref Row(row)[(nint)column * PanelRows];

    public static int WholePanels(int count) => (count + PanelRows - 1) / PanelRows * PanelRows;

    /// <summary>The row's column 0. Its other columns follow at steps of <see cref="PanelRows"/>.</summary>
    public double* Row(int row) => Start + (uint)(row - FirstRow) / PanelRows * Stride + (uint)(row - FirstRow) % PanelRows;

    public double* Column(int column) => Start + (nint)column * PanelRows;

    /// <summary>One past the block's last row, in a matrix of <paramref name="count"/> rows.</summary>
    public int EndRow(int count) => Math.Min(FirstRow + Rows, count);

    /// <summary>Fills <paramref name="target"/> from the start of a row.</summary>
    public void CopyRow(int row, Span<double> target)
    {
        double* source = Row(row);
        for (int column = 0; column < target.Length; column++)
            target[column] = source[(nint)column * PanelRows];
    }

    /// <summary>Sets the start of a row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SetRow(int row, ReadOnlySpan<double> values)
    {
        double* target = Row(row);
        for (int column = 0; column < values.Length; column++)
            target[(nint)column * PanelRows] = values[column];
    }

    public void ClearColumns(int from, int to)
    {
        for (int panel = 0; panel < Panels && from < to; panel++)
            new Span<double>(Column(from) + panel * Stride, (to - from) * PanelRows).Clear();
    }
}
