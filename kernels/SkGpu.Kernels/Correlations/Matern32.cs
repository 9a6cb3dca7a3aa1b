using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>(1 + a) exp(−a), with a = |h| = √6 |x|/θ.</summary>
internal readonly struct Matern32<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => Math.Sqrt(6);

    public static double ThetaPower => -1;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product)
    {
        T a = T.Abs(h);
        sum += a;
        product = T.Fma(product, a, product);
    }

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => Terms<T>.Damp(sum, product);

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape) => h / (T.Of(-1) - T.Abs(h));

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);
}

internal sealed class Matern32Traits : FamilyTraits
{
    public override int TaperDerivatives => 2;

    public override bool IsDifferentiable(double? shape) => true;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<Matern32<T, TShape>>();

    protected override double Curvature(in CorrelationAt at) => MaternTraits.BesselCurvature(at, order: 1.5, rate: 1);
}
