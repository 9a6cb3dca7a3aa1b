using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Structured;

/// <summary>Reads or writes one row of a symmetric matrix, up to and including the diagonal.</summary>
internal delegate void RowAction(int row, Span<double> values);

/// <summary>
/// The blocked Cholesky factor of a matrix that the caller writes row by row, with a diagonal of at least 1.
/// Row actions come from a factory: each serves a few consecutive rows on one thread, and may keep scratch memory.
/// </summary>
internal sealed unsafe class GeneralFactor : IDisposable
{
    private readonly TileKernels tiles;
    private readonly CholeskyFactor factor;
    private readonly int count;

    public GeneralFactor(HostBackend host, int threads, Func<RowAction> writers, double[] sides, int count, bool pooled,
        CancellationToken cancellation)
    {
        (tiles, this.count) = (host.Kernels.Tiles, count);
        factor = new(tiles, count, sides.Length / count, pooled);
        Terms = factor.Factor((rows, columns) =>
        {
            (RowAction write, double[] values) = (writers(), new double[columns]);
            rows.ClearColumns(0, columns);
            for (int row = rows.FirstRealRow; row < columns; row++)
            {
                write(row, values.AsSpan(0, row + 1));
                rows.SetRow(row, values.AsSpan(0, row + 1));
            }
        }, sides, threads, cancellation);
    }

    public LikelihoodTerms Terms { get; }

    /// <summary>L, in its first rows.</summary>
    public PanelMatrix Lower => factor.Lower;

    /// <summary>L⁻¹.</summary>
    public PanelMatrix Inverse(int threads, CancellationToken cancellation) => factor.Inverse(count, threads, cancellation);

    /// <summary>L⁻¹ times one of the sides.</summary>
    public double[] Whitened(int side)
    {
        var values = new double[count + side + 1];
        factor.Lower.CopyRow(count + side, values);
        return values[..count];
    }

    /// <summary>Multiplies by L⁻ᵀ in place, which turns a whitened side into A⁻¹ times that side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SubstituteBack(double[] values)
    {
        var entries = new double[count];
        for (int row = count - 1; row >= 0; row--)
        {
            factor.Lower.CopyRow(row, entries);
            double solved = values[row] /= entries[row];
            for (int column = 0; column < row; column++)
                values[column] -= solved * entries[column];
        }
    }

    /// <summary>Shows each row of A⁻¹, and stores none.</summary>
    public void VisitInverse(Func<RowAction> visitors, int threads, CancellationToken cancellation)
    {
        using PanelMatrix upper = factor.InverseTransposed(1, threads, cancellation);
        Workers.Run(Workers.Worth(threads, 100.0 * count * count), upper.BlockOf(count - 1) + 1, workers =>
        {
            using var scratch = new PinnedBuffer(TileSize);
            (RowAction visit, double[] values) = (visitors(), new double[Rows * WholePanels(count)]);
            while (workers.TryTake(out long item))
            {
                RowBlock rows = upper.Block((int)item), tile = new(scratch.Start, PanelRows * PanelRows, rows.FirstRow);
                Span<double> Row(int row) => values.AsSpan((row - rows.FirstRow) * WholePanels(count));
                for (int column = 0; column < rows.EndRow(count); column += PanelRows)
                {
                    tiles.Multiply(rows, upper.Row(column), Math.Max(rows.FirstRow, column), count, tile.Start);
                    for (int row = rows.FirstRealRow; row < rows.EndRow(count); row++)
                        tile.CopyRow(row, Row(row).Slice(column, PanelRows));
                }
                for (int row = rows.FirstRealRow; row < rows.EndRow(count); row++)
                    visit(row, Row(row)[..(row + 1)]);
            }
        }, cancellation);
    }

    /// <summary>
    /// vᵀA⁻¹v for each of up to <see cref="Rows"/> vectors, given one after another, from <see cref="Inverse"/>.
    /// </summary>
    public void InverseQuadraticForms(PanelMatrix whitening, ReadOnlySpan<double> vectors, Span<double> forms)
    {
        int width = WholePanels(count);
        using var scratch = new PinnedBuffer(TileSize + Rows + (long)Rows * width);
        scratch.Span.Clear();
        var block = new RowBlock(scratch.Start + TileSize + Rows, width * PanelRows);
        for (int vector = 0; vector < forms.Length; vector++)
            block.SetRow(vector, vectors.Slice(vector * count, count));
        for (int row = 0; row < count; row += PanelRows)
        {
            tiles.Multiply(block, whitening.Row(row), 0, Math.Min(row + PanelRows, count), scratch.Start);
            tiles.AddSquares(scratch.Start, 0, PanelRows, scratch.Start + TileSize);
        }
        scratch.Span.Slice(TileSize, forms.Length).CopyTo(forms);
        GC.KeepAlive(whitening);
    }

    public void Dispose() => factor.Dispose();
}
