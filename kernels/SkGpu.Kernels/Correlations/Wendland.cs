using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// The taper. With u = |h| = |x|/range: (1 − u)⁵(1 + 5u + 8u²) up to 1, then exactly 0. It is Wendland's function of one
/// dimension with four derivatives, as many as Matérn 5/2 has. It multiplies a family, and is none itself.
/// </summary>
internal readonly struct Wendland<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => 1;

    public static double ThetaPower => -1;

    [MethodImpl(AggressiveInlining)]
    public static T Value(T h)
    {
        T u = T.Min(T.Abs(h), T.Of(1)), rest = T.Of(1) - u, square = rest * rest;
        return square * square * rest * Quadratic(u);
    }

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => product *= Value(h);

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => product;

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape)
    {
        T u = T.Min(T.Abs(h), T.Of(1));
        T inside = h * T.Fma(u, T.Of(56), T.Of(14)) / ((u - T.Of(1)) * Quadratic(u));
        return T.IfLess(u, T.Of(1), inside, T.Of(0));
    }

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => T.Of(0);

    [MethodImpl(AggressiveInlining)]
    private static T Quadratic(T u) => T.Fma(u, T.Fma(u, T.Of(8), T.Of(5)), T.Of(1));
}
