using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>exp(−θ|x|), as 2^(−|h|).</summary>
internal readonly struct Exponential<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => Constants.Log2E;

    public static double ThetaPower => 1;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => sum -= T.Abs(h);

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => Elementary<T>.Decay(sum);

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape) => Terms<T>.Sign(h) * T.Of(-1 / Constants.Log2E);

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);
}

internal sealed class ExponentialTraits : FamilyTraits
{
    public override bool IsMarkov => true;

    public override int TaperDerivatives => 2;

    public override bool IsDifferentiable(double? shape) => false;

    public override double OperationsPerInput(double[] shapeTable) => 3;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<Exponential<T, TShape>>();
}
