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
    public static T LogSlope(T h, TShape shape) => Terms<T>.Sign(h) * T.Of(-1 / Constants.Log2E);

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeSlope(T h, TShape shape) => T.Of(0);
}
