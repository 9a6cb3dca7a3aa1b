using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>With u = |h| = |x|/θ: 1 − 6u² + 6u³ up to ½, then 2(1 − u)³ up to 1, then 0.</summary>
internal readonly struct Cubic<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => 1;

    public static double ThetaPower => -1;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product)
    {
        T u = T.Min(T.Abs(h), T.Of(1)), rest = T.Of(1) - u;
        product *= T.IfLess(u, T.Of(0.5), Near(u), T.Of(2) * rest * rest * rest);
    }

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => T.Max(product, T.Of(Constants.Negligible));

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape)
    {
        T u = T.Min(T.Abs(h), T.Of(1));
        T near = h * T.Fma(u, T.Of(18), T.Of(-12)) / Near(u), far = Terms<T>.Sign(h) * T.Of(3) / (u - T.Of(1));
        return T.IfLess(u, T.Of(0.5), near, T.IfLess(u, T.Of(1), far, T.Of(0)));
    }

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);

    [MethodImpl(AggressiveInlining)]
    private static T Near(T u) => T.Fma(u * u, T.Fma(u, T.Of(6), T.Of(-6)), T.Of(1));
}

internal sealed class CubicTraits : FamilyTraits
{
    public override bool IsCompact => true;

    public override int TaperDerivatives => 2;

    public override bool IsDifferentiable(double? shape) => true;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<Cubic<T, TShape>>();

    protected override double Curvature(in CorrelationAt at) =>
        Math.Abs(at.H) < 0.5 ? 36 * Math.Abs(at.H) - 12 : 12 * Math.Max(1 - Math.Abs(at.H), 0);
}
