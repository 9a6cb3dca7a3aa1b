using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>The blocked factorisation, for a positive definite matrix that is stored row after row.</summary>
internal static unsafe class SymmetricSystem
{
    /// <summary>
    /// Solves Ax = b, after scaling A to a unit diagonal. Returns null where no jitter makes A positive definite.
    /// </summary>
    /// <param name="host">Gives the kernels and the threads.</param>
    /// <param name="matrix">A, of which the lower triangle is read.</param>
    /// <param name="side">b.</param>
    /// <param name="inverse">Receives all of A⁻¹, if it is given. It may be <paramref name="matrix"/> itself.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public static double[]? Solve(this HostBackend host, double[] matrix, double[] side, double[]? inverse,
        CancellationToken cancellation)
    {
        int order = side.Length;
        double[] scales = [.. side.Select((_, row) => 1 / Math.Sqrt(matrix[row * order + row]))];
        void Fill(RowBlock rows, int columns)
        {
            rows.ClearColumns(0, columns);
            for (int row = rows.FirstRealRow; row < columns; row++)
            {
                for (int column = 0; column <= row; column++)
                    rows[row, column] = scales[row] * matrix[row * order + column] * scales[column];
            }
        }

        using var factor = new CholeskyFactor(host.Kernels.Tiles, order, sideCount: 1, pooled: true);
        if (factor.Factor(Fill, [.. side.Zip(scales, (value, scale) => value * scale)], host.Threads, cancellation).Failed)
            return null;
        double[] solution = [.. factor.Weights().Zip(scales, (value, scale) => value * scale)];
        if (inverse is not null)
        {
            using PanelMatrix upper = factor.InverseTransposed(1, host.Threads, cancellation);
            Workers.ForEach(host.Threads, upper.BlockCount, block =>
                Square(host.Kernels.Tiles, upper, block, scales, inverse), cancellation);
        }
        return solution;
    }

    /// <summary>One block's rows of L⁻ᵀL⁻¹, up to the diagonal, and their mirror image.</summary>
    private static void Square(TileKernels tiles, PanelMatrix upper, int block, double[] scales, double[] inverse)
    {
        int order = scales.Length;
        RowBlock rows = upper.Block(block);
        using var scratch = new PinnedBuffer(TileSize);
        var tile = new RowBlock(scratch.Start, PanelRows * PanelRows, rows.FirstRow);
        for (int first = 0; first < rows.EndRow(order); first += PanelRows)
        {
            tiles.Multiply(rows, upper.Row(first), Math.Max(rows.FirstRow, first), order, tile.Start);
            for (int row = rows.FirstRealRow; row < rows.EndRow(order); row++)
            {
                for (int column = first; column < Math.Min(first + PanelRows, row + 1); column++)
                {
                    inverse[row * order + column] = inverse[column * order + row] =
                        scales[row] * tile[row, column - first] * scales[column];
                }
            }
        }
    }
}
