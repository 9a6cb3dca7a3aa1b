using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>Four points against one design point, part of the way through their inputs.</summary>
internal struct FourPairs<TFamily>
    where TFamily : struct, ICorrelation<Scalar, ViewShape>
{
    private Scalar sumA, sumB, sumC, sumD, productA, productB, productC, productD;

    public static FourPairs<TFamily> Empty =>
        new() { productA = new(1), productB = new(1), productC = new(1), productD = new(1) };

    public void Include(Quad<double> points, double other, ViewShape table)
    {
        TFamily.Include(new(other - points.A), table, ref sumA, ref productA);
        TFamily.Include(new(other - points.B), table, ref sumB, ref productB);
        TFamily.Include(new(other - points.C), table, ref sumC, ref productC);
        TFamily.Include(new(other - points.D), table, ref sumD, ref productD);
    }

    public readonly Quad<double> Finish() => new(
        TFamily.Finish(sumA, productA).Value, TFamily.Finish(sumB, productB).Value,
        TFamily.Finish(sumC, productC).Value, TFamily.Finish(sumD, productD).Value);
}
