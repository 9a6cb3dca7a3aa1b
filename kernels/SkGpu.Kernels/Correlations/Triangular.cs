using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>max(1 − |h|, 0), with h = θx.</summary>
internal readonly struct Triangular<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => 1;

    public static double ThetaPower => 1;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => product *= T.Max(T.Of(1) - T.Abs(h), T.Of(0));

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => T.Max(product, T.Of(Constants.Negligible));

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape) =>
        T.IfLess(T.Abs(h), T.Of(1), Terms<T>.Sign(h) / (T.Abs(h) - T.Of(1)), T.Of(0));

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);
}

internal sealed class TriangularTraits : FamilyTraits
{
    public override bool IsCompact => true;

    public override int TaperDerivatives => 2;

    public override bool IsDifferentiable(double? shape) => false;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<Triangular<T, TShape>>();
}
