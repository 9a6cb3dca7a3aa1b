using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Host;

/// <summary>The correlations of a block's points with some design points: 24 points in doubles, or 48 in floats.</summary>
internal static unsafe class PairLoop<T, TElement, TFamily>
    where T : struct, ILane<T>, IRegister<T, TElement>
    where TElement : unmanaged
    where TFamily : struct, ICorrelation<T, PointerShape>
{
    // A panel's column is one cache line.
    private static int Height { [MethodImpl(AggressiveInlining)] get => 64 / sizeof(TElement); }

    // Three vectors of points are in flight, one from each panel, so that their exponentials overlap.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public static void Correlate<TStore, TSum, TMultiply>(TElement* block, TElement* designPoints, nint inputs, nint columns,
        PointerShape shape, TElement* target, nint stride, TElement* weights, TElement* sums)
        where TStore : struct, IFlag
        where TSum : struct, IFlag
        where TMultiply : struct, IFlag
    {
        for (int row = 0; row < Height; row += T.Count)
        {
            T total0 = default, total1 = default, total2 = default;
            TElement* design = designPoints, points = block + row, cell = target + row;
            for (nint column = 0; column < columns; column++, cell += Height)
            {
                T sum0 = default, sum1 = default, sum2 = default, product0 = T.Of(1), product1 = T.Of(1), product2 = T.Of(1);
                TElement* z = points, end = design + inputs;
                do
                {
                    T other = T.Broadcast(design);
                    TFamily.Include(other - T.Load(z), shape, ref sum0, ref product0);
                    TFamily.Include(other - T.Load(z + Height), shape, ref sum1, ref product1);
                    TFamily.Include(other - T.Load(z + 2 * Height), shape, ref sum2, ref product2);
                    z += RowBlock.Panels * Height;
                }
                while (++design < end);
                T r0 = TFamily.Finish(sum0, product0), r1 = TFamily.Finish(sum1, product1), r2 = TFamily.Finish(sum2, product2);
                if (TSum.IsSet)
                {
                    T weight = T.Broadcast(weights + column);
                    total0 = T.Fma(r0, weight, total0);
                    total1 = T.Fma(r1, weight, total1);
                    total2 = T.Fma(r2, weight, total2);
                }
                if (TMultiply.IsSet)
                {
                    r0 *= T.Load(cell);
                    r1 *= T.Load(cell + stride);
                    r2 *= T.Load(cell + 2 * stride);
                }
                if (TStore.IsSet)
                {
                    T.Store(Flush(r0), cell);
                    T.Store(Flush(r1), cell + stride);
                    T.Store(Flush(r2), cell + 2 * stride);
                }
            }
            if (TSum.IsSet)
            {
                T.Store(total0, sums + row);
                T.Store(total1, sums + row + Height);
                T.Store(total2, sums + row + 2 * Height);
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static T Flush(T correlation) => sizeof(TElement) == sizeof(double)
        ? correlation
        : T.IfLess(correlation, T.Of(Constants.NegligibleSingle), T.Of(0), correlation);
}

/// <summary>A switch that is settled when a method is compiled.</summary>
internal interface IFlag
{
    static abstract bool IsSet { get; }
}

internal readonly struct Yes : IFlag
{
    public static bool IsSet => true;
}

internal readonly struct No : IFlag
{
    public static bool IsSet => false;
}
