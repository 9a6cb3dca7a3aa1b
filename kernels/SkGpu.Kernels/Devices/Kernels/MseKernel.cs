using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// A lower triangle in blocks of one tile's rows, each stored column after column and as wide as its last row.
/// The rows of padding go before the first block, which is the cheapest.
/// </summary>
internal readonly struct TriangleLayout
{
    public readonly int Blocks, Lead, Rows;

    public TriangleLayout(int order, TileShape shape)
    {
        (Blocks, Rows) = (TileShape.Steps(order, shape.Rows), shape.Rows);
        Lead = Blocks * Rows - TileShape.RoundUp(order, shape.Depth);
    }

    public int FirstRow(int block) => block * Rows - Lead;

    public int Width(int block) => FirstRow(block + 1);

    public long Start(int block) => Rows * ((long)block * (block + 1) / 2 * Rows - block * Lead);
}

internal struct MseArguments<T>
    where T : unmanaged
{
    public ArrayView<T> Whitening;

    public TriangleLayout Layout;

    /// <summary>As <see cref="CorrelateArguments.Cells"/>, as wide as the triangle's last block.</summary>
    public ArrayView<T> Cross;

    /// <summary>k: the squares of earlier rows are subtracted, and those of later rows added.</summary>
    public int Count;

    /// <summary>Receives each block's sum for each point.</summary>
    public ArrayView<double> Sums;

    public int PointStride;
}

/// <summary>
/// Multiplies one block of the whitening matrix by one tile of cross-correlations, through shared memory and with
/// 4 × 4 products in each thread's registers. The product is squared and summed there, and never stored.
/// </summary>
internal static class MseKernel
{
    public static void Whiten<T, TWiden, TTiles>(int firstGroup, MseArguments<T> job)
        where T : unmanaged, INumberBase<T>
        where TWiden : struct, IWiden<T>
        where TTiles : struct, ITiles
    {
        TileShape shape = TTiles.Shape;
        ArrayView<T> matrix = SharedMemory.Allocate<T>(shape.Depth * shape.Rows),
            cross = SharedMemory.Allocate<T>(shape.Depth * shape.Rows);
        TriangleLayout layout = job.Layout;
        int x = Group.IdxX % shape.Side, y = Group.IdxX / shape.Side, group = firstGroup + Grid.IdxX;

        // A tile's blocks run together, so that it stays in the cache; the longest go first.
        int tile = group / layout.Blocks, block = layout.Blocks - 1 - group % layout.Blocks;
        int matrixStart = (int)layout.Start(block), crossStart = tile * layout.Width(layout.Blocks - 1) * shape.Rows;
        int length = layout.Width(block) * shape.Rows;

        Quad<T> zero = new(T.Zero, T.Zero, T.Zero, T.Zero), row0 = zero, row1 = zero, row2 = zero, row3 = zero;
        for (int done = 0; done < length; done += shape.Depth * shape.Rows)
        {
            Group.Barrier();
            for (int cell = Group.IdxX; cell < shape.Depth * shape.Rows; cell += 4 * shape.Threads)
            {
                // All eight loads are in flight before the first store waits for one.
                var left = Quad<T>.Load(job.Whitening, matrixStart + done + cell, shape.Threads);
                var right = Quad<T>.Load(job.Cross, crossStart + done + cell, shape.Threads);
                left.Store(matrix, cell, shape.Threads);
                right.Store(cross, cell, shape.Threads);
            }
            Group.Barrier();
            for (int at = 0; at < shape.Depth * shape.Rows; at += shape.Rows)
            {
                Quad<T> factors = Quad<T>.Load(matrix, at + y, shape.Side), points = Quad<T>.Load(cross, at + x, shape.Side);
                row0 = row0.Add(factors.A, points);
                row1 = row1.Add(factors.B, points);
                row2 = row2.Add(factors.C, points);
                row3 = row3.Add(factors.D, points);
            }
        }

        int beyond = layout.FirstRow(block) + y - job.Count;
        Quad<T> total = zero
            .Add(Sign<T>(beyond), row0 * row0)
            .Add(Sign<T>(beyond + shape.Side), row1 * row1)
            .Add(Sign<T>(beyond + 2 * shape.Side), row2 * row2)
            .Add(Sign<T>(beyond + 3 * shape.Side), row3 * row3);
        GroupSums.ByRow<T, TWiden>(cross, total, shape, job.Sums, block * job.PointStride + tile * shape.Rows);
    }

    private static T Sign<T>(int value)
        where T : INumberBase<T> => value < 0 ? -T.One : T.One;
}
