using System.Numerics;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>Four points against one design point, part of the way through their inputs.</summary>
internal struct FourPairs<T, TLane, TFamily>
    where T : unmanaged, INumberBase<T>
    where TLane : struct, IScalar<TLane, T>
    where TFamily : struct, ICorrelation<TLane, ViewShape>
{
    private TLane sumA, sumB, sumC, sumD, productA, productB, productC, productD;

    public static FourPairs<T, TLane, TFamily> Empty =>
        new() { productA = TLane.Of(1), productB = TLane.Of(1), productC = TLane.Of(1), productD = TLane.Of(1) };

    public void Include(Quad<T> points, T other, ViewShape table)
    {
        TFamily.Include(TLane.Wrap(other - points.A), table, ref sumA, ref productA);
        TFamily.Include(TLane.Wrap(other - points.B), table, ref sumB, ref productB);
        TFamily.Include(TLane.Wrap(other - points.C), table, ref sumC, ref productC);
        TFamily.Include(TLane.Wrap(other - points.D), table, ref sumD, ref productD);
    }

    public readonly Quad<T> Finish() => new(
        TLane.Unwrap(TFamily.Finish(sumA, productA)), TLane.Unwrap(TFamily.Finish(sumB, productB)),
        TLane.Unwrap(TFamily.Finish(sumC, productC)), TLane.Unwrap(TFamily.Finish(sumD, productD)));
}
