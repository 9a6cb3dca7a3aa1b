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
    public static T LogSlope(T h, TShape shape) => h * T.Of(-2 / Constants.Log2E);

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeSlope(T h, TShape shape) => T.Of(0);
}
