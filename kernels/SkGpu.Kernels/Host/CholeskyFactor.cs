using System.Buffers;
using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>Writes the rows of a symmetric matrix that fall in a block, up to the diagonal, and finite numbers in the rest of
/// its first <paramref name="columns"/> columns. The diagonal should be at least 1. Blocks are filled in parallel.</summary>
internal delegate void BlockFiller(RowBlock rows, int columns);

/// <summary>
/// The factor L of a k × k matrix A, bordered by the whitened trend and response:
/// <code>
///   L          0   0
///   (L⁻¹F)ᵀ    T   0        with TTᵀ = FᵀA⁻¹F and t = Tᵀβ.
///   (L⁻¹y)ᵀ    tᵀ  1
/// </code>
/// The inverse of this one triangle holds all that a model needs: its first k + p rows give the MSE, and its last is −[α; β].
/// </summary>
/// <remarks>
/// A thread takes one block of rows and carries it from left to right, waiting only for blocks that are still above it.
/// Each element is summed in one fixed order, so the number of threads changes no bit.
/// </remarks>
internal sealed unsafe class CholeskyFactor(TileKernels tiles, int count, int sideCount, bool pooled) : IDisposable
{
    private readonly PinnedBuffer inverses = new(WholePanels(count + sideCount), pooled);
    private int finishedRows;
    private volatile bool failed;

    /// <summary>The bordered triangle.</summary>
    public PanelMatrix Lower { get; } = new(count + sideCount, pooled);

    /// <summary>Factors A, with the least jitter that it takes.</summary>
    /// <param name="fill">Supplies A.</param>
    /// <param name="sides">The trend functions and then the response, as rows of k. May be empty.</param>
    /// <param name="threads">At most this many.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public LikelihoodTerms Factor(BlockFiller fill, double[] sides, int threads, CancellationToken cancellation)
    {
        foreach (double jitter in Jitter.Steps)
        {
            inverses.Span.Clear();
            (finishedRows, failed) = (0, false);
            if (Worth(threads) > 1)
            {
                FactorInParallel(fill, sides, jitter, Worth(threads), cancellation);
            }
            else
            {
                for (int block = 0; block < Lower.BlockCount && !failed; block++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    FactorBlock(Prepare(block, fill, sides, jitter), null);
                }
            }
            if (!failed)
                return Project(jitter);
        }
        return LikelihoodTerms.Failure;
    }

    /// <summary>[α; β], with α = A⁻¹(y − Fβ), by back substitution.</summary>
    public double[] Weights()
    {
        int last = Lower.Order - 1;
        var weights = new double[last + 1];
        Lower.CopyRow(last, weights);
        for (int row = last - 1; row >= 0; row--)
        {
            double weight = weights[row] *= inverses.Start[row];
            double* source = Lower.Row(row);
            for (int column = 0; column < row; column++)
                weights[column] -= weight * source[(nint)column * PanelRows];
        }
        GC.KeepAlive(this);
        return weights[..last];
    }

    /// <summary>
    /// The transposed inverse of the bordered triangle, with its last column times <paramref name="responseScale"/>.
    /// </summary>
    public PanelMatrix InverseTransposed(double responseScale, int threads, CancellationToken cancellation)
    {
        inverses.Start[Lower.Order - 1] = responseScale;
        var upper = new PanelMatrix(Lower.Order, pooled, upper: true);
        try
        {
            Workers.ForEach(Worth(threads), upper.BlockCount, block => InvertRows(upper.Block(block)), cancellation);
            return upper;
        }
        catch
        {
            upper.Dispose();
            throw;
        }
    }

    /// <summary>
    /// The first <paramref name="order"/> rows of the bordered triangle's inverse, with zeros wherever it is padded.
    /// </summary>
    public PanelMatrix Inverse(int order, int threads, CancellationToken cancellation = default)
    {
        var inverse = new PanelMatrix(order, pooled: false);
        inverse.Storage.Clear();
        int width = WholePanels(Lower.Order);
        Workers.Run(Worth(threads), Lower.BlockOf(order - 1) + 1, workers =>
        {
            using var scratch = new PinnedBuffer((long)width * Rows);
            while (workers.TryTake(out long block))
            {
                var columns = new RowBlock(scratch.Start, width * PanelRows, Lower.Block((int)block).FirstRow);
                InvertRows(columns);
                Transpose(columns, inverse);
            }
        }, cancellation);
        return inverse;
    }

    public void Dispose()
    {
        Lower.Dispose();
        inverses.Dispose();
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Transpose(RowBlock columns, PanelMatrix target)
    {
        for (int row = columns.FirstRealRow; row < target.Order; row++)
        {
            double* cells = target.Row(row);
            for (int column = columns.FirstRealRow; column < columns.EndRow(row + 1); column++)
                cells[(nint)column * PanelRows] = columns[column, row];
        }
    }

    private int Worth(int threads) => Workers.Worth(threads, (double)count * count * count / 3);

    private void FactorInParallel(BlockFiller fill, double[] sides, double jitter, int threads, CancellationToken cancellation) =>
        Workers.Run(threads, Lower.BlockCount, workers =>
        {
            while (!failed && workers.TryTake(out long block))
                FactorBlock(Prepare((int)block, fill, sides, jitter), workers);
        }, cancellation);

    [MethodImpl(AggressiveOptimization)]
    private RowBlock Prepare(int block, BlockFiller fill, double[] sides, double jitter)
    {
        RowBlock rows = Lower.Block(block);
        int columns = rows.EndRow(count);
        if (rows.FirstRow < count)
            fill(rows, columns);
        rows.ClearColumns(rows.FirstRow < count ? count : 0, rows.FirstRow + Rows);
        for (int row = rows.FirstRealRow; row < columns && jitter > 0; row++)
            rows[row, row] *= 1 + jitter;
        for (int row = Math.Max(rows.FirstRow, count); row < rows.EndRow(Lower.Order); row++)
            rows.SetRow(row, sides.AsSpan((row - count) * count, count));
        return rows;
    }

    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void FactorBlock(RowBlock rows, Workers? workers)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        for (int column = 0; column < rows.EndRow(count); column += PanelRows)
        {
            if (column < rows.FirstRow && Volatile.Read(ref finishedRows) <= column && !AwaitRow(column, workers))
                return;
            double* panel = Lower.Row(column), diagonal = panel + (nint)column * PanelRows;
            tiles.Multiply(rows, panel, 0, column, tile);
            int own = column < rows.FirstRow ? -1 : (column - rows.FirstRow) / PanelRows;
            if (own >= 0)
            {
                if (!tiles.Factor(diagonal, tile + own * PanelRows * PanelRows, count - column, inverses.Start + column))
                {
                    failed = true;
                    return;
                }
                Volatile.Write(ref finishedRows, column + PanelRows);
            }
            tiles.Solve(rows.Column(column), rows.Stride, own + 1, tile, diagonal, inverses.Start + column);
        }
    }

    private bool AwaitRow(int row, Workers? workers)
    {
        var wait = new SpinWait();
        while (Volatile.Read(ref finishedRows) <= row)
        {
            if (failed || workers is null or { Stopped: true })
                return false;
            wait.SpinOnce(sleep1Threshold: -1);
        }
        return true;
    }

    /// <summary>Fills in the border's corner.</summary>
    [MethodImpl(AggressiveOptimization)]
    private LikelihoodTerms Project(double jitter)
    {
        double logDeterminant = 0;
        for (int row = 0; row < count; row++)
            logDeterminant -= 2 * Math.Log(inverses.Start[row]);
        if (sideCount == 0)
            return new(logDeterminant, 0, 0, jitter);

        double[] scratch = ArrayPool<double>.Shared.Rent(sideCount * (count + sideCount));
        fixed (double* rows = scratch)
        {
            for (int side = 0; side < sideCount; side++)
                Lower.Block(Lower.BlockOf(count + side)).CopyRow(count + side, scratch.AsSpan(side * count, count));
            double* triangle = rows + sideCount * count;
            (Scalar quadraticForm, Scalar trend) = TrendProjection<Scalar>.Apply((Scalar*)rows,
                sideCount - 1, count, (Scalar*)triangle);
            triangle[sideCount * sideCount - 1] = 1;
            for (int side = 0; side < sideCount; side++)
            {
                for (int column = 0; column <= side; column++)
                    Lower[count + side, count + column] = triangle[side * sideCount + column];
                inverses.Start[count + side] = 1 / triangle[side * sideCount + side];
            }
            ArrayPool<double>.Shared.Return(scratch);
            return new(logDeterminant, quadraticForm.Value, trend.Value, jitter);
        }
    }

    /// <summary>Solves X·Lᵀ = I for one block of X's rows, which are zero to the left of the diagonal.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void InvertRows(RowBlock rows)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        int first = rows.FirstRealRow, width = WholePanels(Lower.Order);
        rows.ClearColumns(first, width);
        for (int row = first; row < rows.EndRow(Lower.Order); row++)
            rows[row, row] = 1;
        for (int column = first; column < width; column += PanelRows)
        {
            double* panel = Lower.Row(column);
            tiles.Multiply(rows, panel, first, column, tile);
            tiles.Solve(rows.Column(column), rows.Stride, 0, tile, panel + (nint)column * PanelRows, inverses.Start + column);
        }
    }
}
