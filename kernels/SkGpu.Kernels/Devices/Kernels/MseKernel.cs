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

    /// <summary>As <see cref="CorrelateArguments{T}.Cells"/>, as wide as the triangle's last block.</summary>
    public ArrayView<T> Cross;

    /// <summary>k: the squares of earlier rows are subtracted, and those of later rows added.</summary>
    public int Count;

    /// <summary>Receives each block's sum for each point.</summary>
    public ArrayView<double> Sums;

    public int PointStride;
}

/// <summary>
/// Multiplies one block of the whitening matrix by one tile of cross-correlations. The product is squared and summed in
/// registers, and never stored.
/// </summary>
internal static class MseKernel
{
    public static void Whiten<T, TWiden, TTiles>(int firstGroup, MseArguments<T> job)
        where T : unmanaged, INumberBase<T>
        where TWiden : struct, IWiden<T>
        where TTiles : struct, ITiles
    {
        TileShape shape = TTiles.Shape;
        ArrayView<T> shared = SharedMemory.Allocate<T>(2 * shape.Depth * shape.Rows);
        TriangleLayout layout = job.Layout;

        // A tile's blocks run together, so that it stays in the cache; the longest go first.
        int group = firstGroup + Grid.IdxX, tile = group / layout.Blocks, block = layout.Blocks - 1 - group % layout.Blocks;
        ArrayView<T> cross = job.Cross.SubView(tile * layout.Width(layout.Blocks - 1) * shape.Rows);
        ArrayView<T> matrix = job.Whitening.SubView((int)layout.Start(block));
        var rows = TileProduct<T>.Multiply(cross, matrix, layout.Width(block) * shape.Rows, shared, shape, isWanted: true);

        int row = TileProduct<T>.Right(shape), beyond = layout.FirstRow(block) + row - job.Count;
        Quad<T> total = Quad<T>.Zero
            .Add(Sign<T>(beyond), rows.A * rows.A)
            .Add(Sign<T>(beyond + 1), rows.B * rows.B)
            .Add(Sign<T>(beyond + 2), rows.C * rows.C)
            .Add(Sign<T>(beyond + 3), rows.D * rows.D);
        Group.Barrier();
        total.Store(shared, row / 4 * shape.Rows + TileProduct<T>.Left(shape), 1);
        GroupSums.ByRow<T, TWiden>(shared, shape, job.Sums, block * job.PointStride + tile * shape.Rows);
    }

    private static T Sign<T>(int value)
        where T : INumberBase<T> => value < 0 ? -T.One : T.One;
}
