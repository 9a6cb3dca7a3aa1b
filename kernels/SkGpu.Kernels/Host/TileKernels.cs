using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>The dense algebra's inner steps at one vector width. The loops around them need not know which.</summary>
internal abstract unsafe class TileKernels
{
    /// <summary>tile = block[:, from..to] · panel[:, from..to]ᵀ, added to what it holds if the product resumes.</summary>
    public abstract void Multiply(RowBlock block, double* panel, int from, int to, double* tile, bool resume = false);

    public abstract void Multiply(float* block, nint stride, float* panel, int from, int to, float* tile, bool resume);

    /// <summary>Ends a product that began at column 0, and adds its squares to one sum for each row.</summary>
    public abstract void MultiplyAndSquare(RowBlock block, double* panel, int from, int to, double* tile, double* sums);

    public abstract void AddSquares(double* tile, int from, int to, double* sums);

    public abstract void AddSquares(float* tile, int from, int to, float* sums);

    /// <summary>
    /// Replaces eight columns X of a block by (X − tile)·D⁻ᵀ, in its panels from <paramref name="firstPanel"/> on.
    /// D is an 8 × 8 lower triangle, and <paramref name="inverses"/> are the reciprocals of its diagonal.
    /// </summary>
    public abstract void Solve(double* columns, nint stride, int firstPanel, double* tile, double* diagonal, double* inverses);

    /// <summary>
    /// Replaces an 8 × 8 square by the Cholesky factor of (square − product), and says whether that exists. Columns from
    /// <paramref name="count"/> on have no pivot, and become zero. What lies above the diagonal is left undefined.
    /// </summary>
    public abstract bool Factor(double* square, double* product, int count, double* inverses);

    /// <summary>Sets eight columns of a block to one tile less another.</summary>
    public abstract void Subtract(double* tile, double* less, double* columns, nint stride);

    /// <summary>Writes the 24 values of one column of a tile side by side, each plus an offset.</summary>
    public abstract void CopyColumn(double* column, double offset, double* target);

    /// <summary>Rounds two panels of doubles to one of floats, twice as high.</summary>
    public abstract void Narrow(double* upper, double* lower, int columns, float* target);
}

internal sealed unsafe class TileKernels<T, TSingle> : TileKernels
    where T : unmanaged, IVector<T>
    where TSingle : struct, IRegister<TSingle, float>
{
    private const int Square = PanelRows * PanelRows;

    [MethodImpl(AggressiveOptimization)]
    public override void Multiply(RowBlock block, double* panel, int from, int to, double* tile, bool resume = false) =>
        MicroKernel<T, double>.Multiply(block.Column(from), block.Stride,
            panel + (nint)from * PanelRows, to - from, tile, resume);

    [MethodImpl(AggressiveOptimization)]
    public override void Multiply(float* block, nint stride, float* panel, int from, int to, float* tile, bool resume) =>
        MicroKernel<TSingle, float>.Multiply(block + from * 2 * PanelRows, stride,
            panel + from * PanelRows, to - from, tile, resume);

    [MethodImpl(AggressiveOptimization)]
    public override void MultiplyAndSquare(RowBlock block, double* panel, int from, int to, double* tile, double* sums) =>
        MicroKernel<T, double>.MultiplyAndSquare(
            block.Column(from), block.Stride, panel + (nint)from * PanelRows, to - from, tile, resume: from > 0, sums);

    [MethodImpl(AggressiveOptimization)]
    public override void AddSquares(double* tile, int from, int to, double* sums) =>
        MicroKernel<T, double>.AddSquares(tile, from, to, sums);

    [MethodImpl(AggressiveOptimization)]
    public override void AddSquares(float* tile, int from, int to, float* sums) =>
        MicroKernel<TSingle, float>.AddSquares(tile, from, to, sums);

    [MethodImpl(AggressiveOptimization)]
    public override void Solve(double* columns, nint stride, int firstPanel, double* tile, double* diagonal, double* inverses)
    {
        for (int panel = firstPanel; panel < Panels; panel++)
        {
            for (int row = 0; row < PanelRows; row += T.Count)
            {
                double* x = columns + panel * stride + row, t = tile + panel * Square + row;
                T x0 = T.Load(x + 0) - T.Load(t + 0);
                T x1 = T.Load(x + 8) - T.Load(t + 8);
                T x2 = T.Load(x + 16) - T.Load(t + 16);
                T x3 = T.Load(x + 24) - T.Load(t + 24);
                T x4 = T.Load(x + 32) - T.Load(t + 32);
                T x5 = T.Load(x + 40) - T.Load(t + 40);
                T x6 = T.Load(x + 48) - T.Load(t + 48);
                T x7 = T.Load(x + 56) - T.Load(t + 56);
                T.Store(x0 *= T.Broadcast(inverses + 0), x + 0);
                x1 = T.Fnma(x0, T.Broadcast(diagonal + 1), x1);
                x2 = T.Fnma(x0, T.Broadcast(diagonal + 2), x2);
                x3 = T.Fnma(x0, T.Broadcast(diagonal + 3), x3);
                x4 = T.Fnma(x0, T.Broadcast(diagonal + 4), x4);
                x5 = T.Fnma(x0, T.Broadcast(diagonal + 5), x5);
                x6 = T.Fnma(x0, T.Broadcast(diagonal + 6), x6);
                x7 = T.Fnma(x0, T.Broadcast(diagonal + 7), x7);
                T.Store(x1 *= T.Broadcast(inverses + 1), x + 8);
                x2 = T.Fnma(x1, T.Broadcast(diagonal + 10), x2);
                x3 = T.Fnma(x1, T.Broadcast(diagonal + 11), x3);
                x4 = T.Fnma(x1, T.Broadcast(diagonal + 12), x4);
                x5 = T.Fnma(x1, T.Broadcast(diagonal + 13), x5);
                x6 = T.Fnma(x1, T.Broadcast(diagonal + 14), x6);
                x7 = T.Fnma(x1, T.Broadcast(diagonal + 15), x7);
                T.Store(x2 *= T.Broadcast(inverses + 2), x + 16);
                x3 = T.Fnma(x2, T.Broadcast(diagonal + 19), x3);
                x4 = T.Fnma(x2, T.Broadcast(diagonal + 20), x4);
                x5 = T.Fnma(x2, T.Broadcast(diagonal + 21), x5);
                x6 = T.Fnma(x2, T.Broadcast(diagonal + 22), x6);
                x7 = T.Fnma(x2, T.Broadcast(diagonal + 23), x7);
                T.Store(x3 *= T.Broadcast(inverses + 3), x + 24);
                x4 = T.Fnma(x3, T.Broadcast(diagonal + 28), x4);
                x5 = T.Fnma(x3, T.Broadcast(diagonal + 29), x5);
                x6 = T.Fnma(x3, T.Broadcast(diagonal + 30), x6);
                x7 = T.Fnma(x3, T.Broadcast(diagonal + 31), x7);
                T.Store(x4 *= T.Broadcast(inverses + 4), x + 32);
                x5 = T.Fnma(x4, T.Broadcast(diagonal + 37), x5);
                x6 = T.Fnma(x4, T.Broadcast(diagonal + 38), x6);
                x7 = T.Fnma(x4, T.Broadcast(diagonal + 39), x7);
                T.Store(x5 *= T.Broadcast(inverses + 5), x + 40);
                x6 = T.Fnma(x5, T.Broadcast(diagonal + 46), x6);
                x7 = T.Fnma(x5, T.Broadcast(diagonal + 47), x7);
                T.Store(x6 *= T.Broadcast(inverses + 6), x + 48);
                x7 = T.Fnma(x6, T.Broadcast(diagonal + 55), x7);
                T.Store(x7 *= T.Broadcast(inverses + 7), x + 56);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override bool Factor(double* square, double* product, int count, double* inverses)
    {
        for (int at = 0; at < Square; at += T.Count)
            T.Store(T.Load(square + at) - T.Load(product + at), square + at);
        for (int c = 0; c < PanelRows; c++)
        {
            double* column = square + c * PanelRows;
            if (c < count && !(column[c] > Jitter.SmallestPivot))
                return false;
            double inverse = inverses[c] = c < count ? 1 / Math.Sqrt(column[c]) : 0;
            for (int row = 0; row < PanelRows; row += T.Count)
                T.Store(T.Load(column + row) * T.Of(inverse), column + row);
            for (int later = c + 1; later < PanelRows; later++)
            {
                double* target = square + later * PanelRows;
                for (int row = 0; row < PanelRows; row += T.Count)
                    T.Store(T.Fnma(T.Load(column + row), T.Broadcast(column + later), T.Load(target + row)), target + row);
            }
        }
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Subtract(double* tile, double* less, double* columns, nint stride)
    {
        for (int panel = 0; panel < Panels; panel++, tile += Square, less += Square, columns += stride)
        {
            for (int at = 0; at < Square; at += T.Count)
                T.Store(T.Load(tile + at) - T.Load(less + at), columns + at);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void CopyColumn(double* column, double offset, double* target)
    {
        for (int panel = 0; panel < Panels; panel++, column += Square, target += PanelRows)
        {
            for (int row = 0; row < PanelRows; row += T.Count)
                T.Store(T.Of(offset) + T.Load(column + row), target + row);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Narrow(double* upper, double* lower, int columns, float* target)
    {
        for (int c = 0; c < columns; c++, upper += PanelRows, lower += PanelRows)
        {
            for (int row = 0; row < 2 * PanelRows; row += 2 * T.Count, target += 2 * T.Count)
            {
                T first = T.Load(row < PanelRows ? upper + row : lower + row - PanelRows);
                T second = T.Load(row + T.Count < PanelRows ? upper + row + T.Count : lower + row + T.Count - PanelRows);
                T.StoreSingle(Flush(first), Flush(second), target);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static T Flush(T x) => T.IfLess(T.Abs(x), T.Of(Constants.NegligibleSingle), T.Of(0), x);
}
