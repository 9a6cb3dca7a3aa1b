using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>exp(−|h|ᵖ), with h = x/θ. The shape table holds p.</summary>
internal readonly struct PowerExponential<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => 1;

    public static double ThetaPower => -1;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => sum += Power(h, shape);

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => Elementary<T>.Decay(sum * T.Of(-Constants.Log2E));

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape) =>
        T.IfLess(T.Of(0), T.Abs(h), T.Of(-shape.At(0)) * Power(h, shape) / h, T.Of(0));

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Fnma(Power(h, shape), Elementary<T>.Log(T.Abs(h)), T.Of(0));

    [MethodImpl(AggressiveInlining)]
    private static T Power(T h, TShape shape) => T.Power(T.Abs(h), shape.At(0));
}

internal sealed class PowerExponentialTraits : FamilyTraits
{
    public override ShapeRange Shape { get; } = new("p", Smallest: 0, Largest: 2, SearchFrom: 0.1, SearchTo: 2);

    public override bool IsDifferentiable(double? shape) => shape == 2;

    public override double OperationsPerInput(double[] shapeTable) => 3 * Constants.ExpOperations;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<PowerExponential<T, TShape>>();

    // At p = 2, ln R = −h².
    protected override double Curvature(in CorrelationAt at) => at.Value * (at.LogGradient * at.LogGradient - 2);
}
