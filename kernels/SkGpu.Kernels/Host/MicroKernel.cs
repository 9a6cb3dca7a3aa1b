using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.Arm;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// The one matrix product of the host: a block of three panels times the transpose of one panel of eight rows.
/// The result, a tile, is laid out as three panels of eight columns. A column of the block is one cache line a panel:
/// eight doubles or sixteen floats.
/// </summary>
internal static unsafe class MicroKernel<T, TElement>
    where T : struct, IRegister<T, TElement>
    where TElement : unmanaged
{
    private static int Height { [MethodImpl(AggressiveInlining)] get => 64 / sizeof(TElement); }

    // 24 accumulators need 32 registers. With 16, a pass takes four columns of the tile.
    private static bool HasManyRegisters
    {
        [MethodImpl(AggressiveInlining)]
        get => T.Count == Height || AdvSimd.Arm64.IsSupported;
    }

    [MethodImpl(AggressiveOptimization)]
    public static void Multiply(TElement* block, nint stride, TElement* panel, int depth, TElement* tile, bool resume)
    {
        if (T.Count == Height)
        {
            Pass<No>(block, stride, panel, depth, tile, resume, null);
            return;
        }
        int done = 0;
        do
        {
            int passDepth = Math.Min(depth - done, NarrowDepth);
            for (int row = 0; row < Height; row += T.Count)
            {
                for (int column = 0; column < PanelRows; column += HasManyRegisters ? 8 : 4)
                {
                    Pass<No>(block + done * Height + row, stride, panel + done * PanelRows + column, passDepth,
                        tile + column * Height + row, resume || done > 0, null);
                }
            }
            done += passDepth;
        }
        while (done < depth);
    }

    /// <summary>Adds the squares of some columns of a tile to one sum for each of its rows.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddSquares(TElement* tile, int from, int to, TElement* sums)
    {
        for (int row = 0; row < Height; row += T.Count)
        {
            T s0 = T.Load(sums + row), s1 = T.Load(sums + row + Height), s2 = T.Load(sums + row + 2 * Height);
            for (TElement* at = tile + from * Height + row; at < tile + to * Height; at += Height)
            {
                T t0 = T.Load(at), t1 = T.Load(at + 8 * Height), t2 = T.Load(at + 16 * Height);
                s0 = T.Accumulate(t0, t0, s0);
                s1 = T.Accumulate(t1, t1, s1);
                s2 = T.Accumulate(t2, t2, s2);
            }
            T.Store(s0, sums + row);
            T.Store(s1, sums + row + Height);
            T.Store(s2, sums + row + 2 * Height);
        }
    }

    /// <summary>Both steps for a whole tile. Where the tile fits in registers, it is squared there and never stored.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void MultiplyAndSquare(
        TElement* block, nint stride, TElement* panel, int depth, TElement* tile, bool resume, TElement* sums)
    {
        if (T.Count == Height)
        {
            Pass<Yes>(block, stride, panel, depth, tile, resume, sums);
            return;
        }
        Multiply(block, stride, panel, depth, tile, resume);
        AddSquares(tile, 0, PanelRows, sums);
    }

    [MethodImpl(AggressiveInlining)]
    private static void AddSquares(TElement* sums, T a, T b, T c, T d, T e, T f, T g, T h)
    {
        T sum = T.Accumulate(d, d, T.Accumulate(c, c, T.Accumulate(b, b, T.Accumulate(a, a, T.Load(sums)))));
        T.Store(T.Accumulate(h, h, T.Accumulate(g, g, T.Accumulate(f, f, T.Accumulate(e, e, sum)))), sums);
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Pass<TSquares>(
        TElement* block, nint stride, TElement* panel, int depth, TElement* tile, bool resume, TElement* sums)
        where TSquares : struct, IFlag
    {
        T c00 = default, c10 = default, c20 = default;
        T c01 = default, c11 = default, c21 = default;
        T c02 = default, c12 = default, c22 = default;
        T c03 = default, c13 = default, c23 = default;
        T c04 = default, c14 = default, c24 = default;
        T c05 = default, c15 = default, c25 = default;
        T c06 = default, c16 = default, c26 = default;
        T c07 = default, c17 = default, c27 = default;
        if (resume)
        {
            c00 = T.Load(tile + 0 * Height);
            c10 = T.Load(tile + 8 * Height);
            c20 = T.Load(tile + 16 * Height);
            c01 = T.Load(tile + 1 * Height);
            c11 = T.Load(tile + 9 * Height);
            c21 = T.Load(tile + 17 * Height);
            c02 = T.Load(tile + 2 * Height);
            c12 = T.Load(tile + 10 * Height);
            c22 = T.Load(tile + 18 * Height);
            c03 = T.Load(tile + 3 * Height);
            c13 = T.Load(tile + 11 * Height);
            c23 = T.Load(tile + 19 * Height);
            if (HasManyRegisters)
            {
                c04 = T.Load(tile + 4 * Height);
                c14 = T.Load(tile + 12 * Height);
                c24 = T.Load(tile + 20 * Height);
                c05 = T.Load(tile + 5 * Height);
                c15 = T.Load(tile + 13 * Height);
                c25 = T.Load(tile + 21 * Height);
                c06 = T.Load(tile + 6 * Height);
                c16 = T.Load(tile + 14 * Height);
                c26 = T.Load(tile + 22 * Height);
                c07 = T.Load(tile + 7 * Height);
                c17 = T.Load(tile + 15 * Height);
                c27 = T.Load(tile + 23 * Height);
            }
        }
        for (TElement* end = panel + depth * PanelRows; panel < end; panel += PanelRows, block += Height)
        {
            T a0 = T.Load(block), a1 = T.Load(block + stride), a2 = T.Load(block + 2 * stride);
            T b = T.Broadcast(panel + 0);
            c00 = T.Accumulate(a0, b, c00);
            c10 = T.Accumulate(a1, b, c10);
            c20 = T.Accumulate(a2, b, c20);
            b = T.Broadcast(panel + 1);
            c01 = T.Accumulate(a0, b, c01);
            c11 = T.Accumulate(a1, b, c11);
            c21 = T.Accumulate(a2, b, c21);
            b = T.Broadcast(panel + 2);
            c02 = T.Accumulate(a0, b, c02);
            c12 = T.Accumulate(a1, b, c12);
            c22 = T.Accumulate(a2, b, c22);
            b = T.Broadcast(panel + 3);
            c03 = T.Accumulate(a0, b, c03);
            c13 = T.Accumulate(a1, b, c13);
            c23 = T.Accumulate(a2, b, c23);
            if (HasManyRegisters)
            {
                b = T.Broadcast(panel + 4);
                c04 = T.Accumulate(a0, b, c04);
                c14 = T.Accumulate(a1, b, c14);
                c24 = T.Accumulate(a2, b, c24);
                b = T.Broadcast(panel + 5);
                c05 = T.Accumulate(a0, b, c05);
                c15 = T.Accumulate(a1, b, c15);
                c25 = T.Accumulate(a2, b, c25);
                b = T.Broadcast(panel + 6);
                c06 = T.Accumulate(a0, b, c06);
                c16 = T.Accumulate(a1, b, c16);
                c26 = T.Accumulate(a2, b, c26);
                b = T.Broadcast(panel + 7);
                c07 = T.Accumulate(a0, b, c07);
                c17 = T.Accumulate(a1, b, c17);
                c27 = T.Accumulate(a2, b, c27);
            }
        }
        if (TSquares.IsSet)
        {
            AddSquares(sums, c00, c01, c02, c03, c04, c05, c06, c07);
            AddSquares(sums + Height, c10, c11, c12, c13, c14, c15, c16, c17);
            AddSquares(sums + 2 * Height, c20, c21, c22, c23, c24, c25, c26, c27);
            return;
        }
        T.Store(c00, tile + 0 * Height);
        T.Store(c10, tile + 8 * Height);
        T.Store(c20, tile + 16 * Height);
        T.Store(c01, tile + 1 * Height);
        T.Store(c11, tile + 9 * Height);
        T.Store(c21, tile + 17 * Height);
        T.Store(c02, tile + 2 * Height);
        T.Store(c12, tile + 10 * Height);
        T.Store(c22, tile + 18 * Height);
        T.Store(c03, tile + 3 * Height);
        T.Store(c13, tile + 11 * Height);
        T.Store(c23, tile + 19 * Height);
        if (HasManyRegisters)
        {
            T.Store(c04, tile + 4 * Height);
            T.Store(c14, tile + 12 * Height);
            T.Store(c24, tile + 20 * Height);
            T.Store(c05, tile + 5 * Height);
            T.Store(c15, tile + 13 * Height);
            T.Store(c25, tile + 21 * Height);
            T.Store(c06, tile + 6 * Height);
            T.Store(c16, tile + 14 * Height);
            T.Store(c26, tile + 22 * Height);
            T.Store(c07, tile + 7 * Height);
            T.Store(c17, tile + 15 * Height);
            T.Store(c27, tile + 23 * Height);
        }
    }
}
