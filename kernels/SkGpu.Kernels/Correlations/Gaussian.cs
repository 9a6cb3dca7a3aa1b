using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>exp(−θx²), as 2^(−h²).</summary>
internal readonly struct Gaussian<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => Math.Sqrt(Constants.Log2E);

    public static double ThetaPower => 0.5;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => sum = T.Fnma(h, h, sum);

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => Elementary<T>.Decay(sum);

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape) => h * T.Of(-2 / Constants.Log2E);

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);
}

internal sealed class GaussianTraits : FamilyTraits
{
    public override bool IsDifferentiable(double? shape) => true;

    public override double OperationsPerInput(double[] shapeTable) => 3;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<Gaussian<T, TShape>>();

    // ∂ ln R / ∂h is linear in h, so its value at 1 is its derivative.
    protected override double Curvature(in CorrelationAt at) =>
        at.Value * (at.LogGradient * at.LogGradient + Scalar.LogGradient(1, at.ShapeTable));
}
