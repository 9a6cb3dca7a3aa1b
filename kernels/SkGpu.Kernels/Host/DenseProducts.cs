using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>What is known of A·Bᵀ beforehand. Each halves the work.</summary>
[Flags]
internal enum ProductShape
{
    General = 0,

    /// <summary>A is zero above its diagonal.</summary>
    OfLower = 1,

    /// <summary>A is zero below its diagonal.</summary>
    OfUpper = 2,

    /// <summary>The product is its own transpose.</summary>
    Symmetric = 4,
}

/// <summary>The micro-kernel, for matrices that are stored row after row.</summary>
internal static unsafe class DenseProducts
{
    /// <summary>A·Bᵀ, for two matrices whose rows have <paramref name="depth"/> elements.</summary>
    public static double[] MultiplyTransposed(this HostBackend host, double[] a, double[] b,
        int depth, CancellationToken cancellation = default) =>
        host.MultiplyTransposed(a, b, depth, ProductShape.General, cancellation);

    /// <summary>The same, without the work that a shape makes needless.</summary>
    public static double[] MultiplyTransposed(this HostBackend host, double[] a, double[] b,
        int depth, ProductShape shape, CancellationToken cancellation)
    {
        bool isSymmetric = shape.HasFlag(ProductShape.Symmetric);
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
                int from = shape.HasFlag(ProductShape.OfUpper) ? block.FirstRow : 0;
                int to = shape.HasFlag(ProductShape.OfLower) ? block.EndRow(depth) : depth;
                for (int column = 0; column < (isSymmetric ? block.EndRow(columns) : columns); column += PanelRows)
                {
                    host.Kernels.Tiles.Multiply(block, panels.Start + (long)column * depth, from, to, tile.Start);
                    for (int row = block.FirstRow; row < block.EndRow(rows); row++)
                        tile.CopyRow(row, product.AsSpan(row * columns + column, Math.Min(PanelRows, columns - column)));
                }
            }
        }, cancellation);
        if (isSymmetric)
            MirrorLowerTriangle(product, rows);
        return product;
    }

    /// <summary>A few rows at a time, so that each cache line is written once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MirrorLowerTriangle(double[] matrix, int order)
    {
        for (int first = 0; first < order; first += Rows)
        {
            int end = Math.Min(first + Rows, order);
            for (int column = 0; column < end; column++)
            {
                for (int row = Math.Max(first, column + 1); row < end; row++)
                    matrix[column * order + row] = matrix[row * order + column];
            }
        }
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
