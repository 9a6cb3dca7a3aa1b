using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// The taper: Wendland's functions of one dimension. With u = |h| = |x|/range, they are (1 − u)³(1 + 3u) with two derivatives
/// and (1 − u)⁵(1 + 5u + 8u²) with four, up to 1, and then exactly 0. The shape is that number of derivatives. A taper multiplies
/// a family, and is none itself.
/// </summary>
internal readonly struct Wendland<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => 1;

    public static double ThetaPower => -1;

    [MethodImpl(AggressiveInlining)]
    public static T Value(T h, TShape shape)
    {
        T u = T.Min(T.Abs(h), T.Of(1)), rest = T.Of(1) - u, square = rest * rest;
        return square * rest * (IsSmooth(shape) ? square * Quadratic(u) : Linear(u));
    }

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => product *= Value(h, shape);

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => product;

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape)
    {
        T u = T.Min(T.Abs(h), T.Of(1));
        T ratio = IsSmooth(shape) ? T.Fma(u, T.Of(56), T.Of(14)) / Quadratic(u) : T.Of(12) / Linear(u);
        return T.IfLess(u, T.Of(1), h * ratio / (u - T.Of(1)), T.Of(0));
    }

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);

    [MethodImpl(AggressiveInlining)]
    private static bool IsSmooth(TShape shape) => shape.At(0) > 2;

    [MethodImpl(AggressiveInlining)]
    private static T Linear(T u) => T.Fma(u, T.Of(3), T.Of(1));

    [MethodImpl(AggressiveInlining)]
    private static T Quadratic(T u) => T.Fma(u, T.Fma(u, T.Of(8), T.Of(5)), T.Of(1));
}
