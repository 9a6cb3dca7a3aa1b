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
    public static T LogSlope(T h, TShape shape) =>
        T.IfLess(T.Of(0), T.Abs(h), T.Of(-shape.At(0)) * Power(h, shape) / h, T.Of(0));

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeSlope(T h, TShape shape) => T.Fnma(Power(h, shape), Elementary<T>.Log(T.Abs(h)), T.Of(0));

    // Too large to inline once for each vector in flight.
    private static T Power(T h, TShape shape) =>
        T.IfLess(T.Of(0), T.Abs(h), Elementary<T>.Exp(T.Of(shape.At(0)) * Elementary<T>.Log(T.Abs(h))), T.Of(0));
}
