using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>The micro-kernel, for matrices that are stored row after row.</summary>
internal static unsafe class DenseProducts
{
    /// <summary>A·Bᵀ, for two matrices whose rows have <paramref name="depth"/> elements.</summary>
    public static double[] MultiplyTransposed(this HostBackend host, double[] a, double[] b,
        int depth, CancellationToken cancellation = default)
    {
        int rows = a.Length / depth, columns = b.Length / depth;
        double[] product = GC.AllocateUninitializedArray<double>(checked(rows * columns));
        using var panels = new PinnedBuffer((long)WholePanels(columns) * depth);
        Pack(b, depth, 0, WholePanels(columns), panels.Start);
        Workers.Run(Workers.Worth(host.Threads, 2.0 * rows * columns * depth), (rows + Rows - 1) / Rows, workers =>
        {
            using var scratch = new PinnedBuffer(TileSize + (long)Rows * depth);
            while (workers.TryTake(out long item))
            {
                var block = new RowBlock(scratch.Start + TileSize, depth * PanelRows, (int)item * Rows);
                var tile = new RowBlock(scratch.Start, PanelRows * PanelRows, block.FirstRow);
                Pack(a, depth, block.FirstRow, Rows, block.Start);
                for (int column = 0; column < columns; column += PanelRows)
                {
                    host.Kernels.Tiles.Multiply(block, panels.Start + (long)column * depth, 0, depth, tile.Start);
                    for (int row = block.FirstRow; row < block.EndRow(rows); row++)
                        tile.CopyRow(row, product.AsSpan(row * columns + column, Math.Min(PanelRows, columns - column)));
                }
            }
        }, cancellation);
        return product;
    }

    /// <summary>Lays out some rows as panels. Rows past the matrix's end are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(double[] matrix, int depth, int firstRow, int count, double* panels)
    {
        var target = new RowBlock(panels, (nint)depth * PanelRows, firstRow);
        for (int row = firstRow; row < firstRow + count; row++)
        {
            double* cells = target.Row(row);
            bool exists = (long)row * depth < matrix.Length;
            for (int column = 0; column < depth; column++)
                cells[(nint)column * PanelRows] = exists ? matrix[row * depth + column] : 0;
        }
    }
}
