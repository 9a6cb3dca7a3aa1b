using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// Σⱼ wⱼ ∏ₐ Fₐ[iₐ, j] at every point (i₁, …) of a grid whose last axis varies fastest. The trailing axes are multiplied out once,
/// into blocks; the leading ones as they are needed, into panels. A point then costs one multiplication a term.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The buffer is not pooled, so the garbage collector frees it.")]
internal sealed unsafe class SeparableSum
{
    // The trailing axes should make enough rows to repay building a panel, and not so many that they crowd the memory.
    private const int EnoughInner = 1024, MostInnerValues = 1 << 22;

    // Panels that are used together, and a block, should fit in the L2 cache.
    private const int GroupValues = 1 << 16;

    private const int BlocksPerItem = 32;

    private readonly HostBackend host;
    private readonly double[][] factors;
    private readonly double[] weights;
    private readonly PinnedBuffer inner;
    private readonly int terms, split, innerCount = 1;

    /// <param name="host">Gives the threads and kernels.</param>
    /// <param name="factors">For each axis, a row of terms for each of its values.</param>
    /// <param name="weights">One for each term.</param>
    public SeparableSum(HostBackend host, double[][] factors, double[] weights)
    {
        (this.host, this.factors, this.weights, terms, split) = (host, factors, weights, weights.Length, factors.Length);
        do
            innerCount *= Length(--split);
        while (split > 1 && innerCount < EnoughInner && (long)innerCount * Length(split - 1) * terms <= MostInnerValues);

        inner = new PinnedBuffer((long)InnerBlocks * Rows * terms, pooled: false);
        double[] ones = [.. weights.Select(_ => 1.0)];
        Workers.Run(Workers.Worth(host.Threads, 20.0 * inner.Length), InnerBlocks, workers =>
        {
            var row = new double[terms];
            while (workers.TryTake(out long item))
            {
                RowBlock block = Inner((int)item);
                for (int at = block.FirstRow; at < block.FirstRow + Rows; at++)
                    block.SetRow(at, Product(ones, split, factors.Length, Math.Min(at, innerCount - 1), row));
            }
        }, CancellationToken.None);
    }

    private int InnerBlocks => (innerCount + Rows - 1) / Rows;

    /// <summary>
    /// Writes <paramref name="offset"/> plus the sums at consecutive points. A point's sum does not depend on the range asked
    /// for.
    /// </summary>
    public void Evaluate(long first, Span<double> sums, double offset, CancellationToken cancellation)
    {
        int count = sums.Length, groupRows = WholePanels(Math.Clamp(GroupValues / terms, 1, 256));
        long firstOuter = first / innerCount, outers = (first + count - 1) / innerCount - firstOuter + 1;
        int chunks = (InnerBlocks + BlocksPerItem - 1) / BlocksPerItem;
        fixed (double* pin = sums)
        {
            double* target = pin;
            Workers.Run(Workers.Worth(host.Threads, 2.0 * count * terms),
                count == 0 ? 0 : (outers + groupRows - 1) / groupRows * chunks, workers =>
            {
                using var scratch = new PinnedBuffer(TileSize + (long)groupRows * terms);
                var group = new RowBlock(scratch.Start + TileSize, terms * PanelRows);
                var row = new double[terms];
                long built = -1;
                while (workers.TryTake(out long item))
                {
                    long outer = firstOuter + item / chunks * groupRows;
                    int rows = (int)Math.Min(groupRows, firstOuter + outers - outer), chunk = (int)(item % chunks);
                    for (int at = 0; at < WholePanels(rows) && built != outer; at++)
                        group.SetRow(at, Product(weights, 0, split, outer + Math.Min(at, rows - 1), row));
                    built = outer;
                    for (int block = chunk * BlocksPerItem; block < Math.Min((chunk + 1) * BlocksPerItem, InnerBlocks); block++)
                        Multiply(Inner(block), group, rows, scratch.Start, outer * innerCount - first, offset, target, count);
                }
            }, cancellation);
        }
        GC.KeepAlive(inner);
    }

    private int Length(int axis) => factors[axis].Length / terms;

    private RowBlock Inner(int block) => new(inner.Start + (long)block * Rows * terms, terms * PanelRows, block * Rows);

    /// <summary><paramref name="start"/> times the rows of some axes, at one index of their own grid.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double[] Product(double[] start, int fromAxis, int toAxis, long index, double[] row)
    {
        start.CopyTo(row, 0);
        for (int axis = toAxis - 1; axis >= fromAxis; axis--)
        {
            (index, long at) = Math.DivRem(index, Length(axis));
            ReadOnlySpan<double> factor = factors[axis].AsSpan((int)at * terms, terms);
            for (int term = 0; term < row.Length; term++)
                row[term] *= factor[term];
        }
        return row;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Multiply(RowBlock block, RowBlock group, int rows, double* tile,
        long place, double offset, double* target, int count)
    {
        int width = block.EndRow(innerCount) - block.FirstRow;
        for (int row = 0; row < rows; row++)
        {
            if (row % PanelRows == 0)
                host.Kernels.Tiles.Multiply(block, group.Row(row), 0, terms, tile);
            long start = place + (long)row * innerCount + block.FirstRow;
            double* column = tile + row % PanelRows * PanelRows;
            if (width == Rows && start >= 0 && start + Rows <= count)
            {
                host.Kernels.Tiles.CopyColumn(column, offset, target + start);
                continue;
            }
            for (long j = Math.Max(0, -start); j < Math.Min(width, count - start); j++)
                target[start + j] = offset + column[j / PanelRows * PanelRows * PanelRows + j % PanelRows];
        }
    }
}
