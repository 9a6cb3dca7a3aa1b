using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Lanes;

/// <summary>Exponentials and logarithms within 4 ulp, with no table, loop or branch.</summary>
internal static class Elementary<T>
    where T : struct, ILane<T>
{
    private const double Ln2 = 0.6931471805599453;

    // ln 2 in two parts. The first ends in 21 zero bits, so that a whole multiple of it is exact.
    private const double Ln2High = 0.693147180369123816490;
    private const double Ln2Low = 1.9082149292705877e-10;

    /// <summary>2ˣ for x from −1022 to 1023.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Exp2(T x)
    {
        T n = T.Round(x), r = x - n;
        return T.Scale(T.Fma(r, Growth(r), T.Of(1)), n);
    }

    /// <summary>2ˣ for floats, within 10⁻⁷ before rounding: a minimax fit. It is zero below 2⁻¹²⁶·⁵.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T SingleExp2(T x)
    {
        x = T.Max(x, T.Of(-SingleBits.Bias));
        T n = T.Round(x), r = x - n;
        T sum = T.Fma(T.Fma(r, T.Of(0.00132647274), T.Of(0.00967151297)), r, T.Of(0.0555073375));
        sum = T.Fma(T.Fma(sum, r, T.Of(0.240222421)), r, T.Of(0.693146978));
        return T.Scale(T.Fma(sum, r, T.Of(1)), n);
    }

    /// <summary>2ˣ for x ≤ 0, held at <see cref="Constants.Negligible"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Decay(T x) => T.Exp2(T.Max(x, T.Of(Constants.NegligibleExponent)));

    /// <summary>2ˣ − 1 for x ≤ 0, accurate near zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T DecayMinusOne(T x)
    {
        x = T.Max(x, T.Of(Constants.NegligibleExponent));
        T n = T.Round(x), r = x - n, power = T.Scale(T.Of(1), n);
        return T.Fma(r * Growth(r), power, power - T.Of(1));
    }

    /// <summary>eˣ, for any x but NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Exp(T x)
    {
        x = T.Min(T.Max(x, T.Of(-750)), T.Of(710));
        T n = T.Round(x * T.Of(Constants.Log2E));
        T r = T.Fnma(n, T.Of(Ln2Low), T.Fnma(n, T.Of(Ln2High), x)) * T.Of(Constants.Log2E);

        // Two steps reach the subnormals and infinity.
        T half = T.Round(n * T.Of(0.5));
        return T.Scale(T.Scale(T.Fma(r, Growth(r), T.Of(1)), half), n - half);
    }

    /// <summary>ln x, for a positive finite x. Zero gives a finite number below −745.</summary>
    [MethodImpl(AggressiveInlining)]
    public static T Log(T x)
    {
        T lift = T.IfLess(x, T.Of(1e-300), T.Of(64), T.Of(0));
        x = T.Max(T.Scale(x, lift), T.Of(1e-306));
        T m = T.Mantissa(x);
        T high = T.IfLess(m, T.Of(1.4142135623730951), T.Of(0), T.Of(1));
        T n = T.Exponent(x) + high - lift;

        // With f = m − 1 and s = f / (2 + f): ln m = 2 artanh s = f − s(f − 2s²/3 − 2s⁴/5 − …).
        T f = T.Fnma(m, high * T.Of(0.5), m) - T.Of(1);
        T s = f / (f + T.Of(2));
        T log = T.Fnma(s, f - ArtanhTail(s * s), f);
        return T.Fma(n, T.Of(Ln2High), T.Fma(n, T.Of(Ln2Low), log));
    }

    /// <summary>xᵖ for x ≥ 0 and p &gt; 0. Too large to inline once for each vector in flight.</summary>
    public static T Power(T x, double p) => T.IfLess(T.Of(0), x, Exp(T.Of(p) * Log(x)), T.Of(0));

    /// <summary>(2ʳ − 1)/r on [−½, ½]: a Chebyshev fit, split into even and odd halves that run side by side.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T Growth(T r)
    {
        T square = r * r;
        T even = T.Fma(square, T.Of(4.4549605981865186e-10), T.Of(1.0178062445845774e-07));
        T odd = T.Fma(square, T.Of(7.072585949269223e-09), T.Of(1.321544258792169e-06));
        even = T.Fma(even, square, T.Of(1.525273382983612e-05));
        odd = T.Fma(odd, square, T.Of(0.0001540353044173605));
        even = T.Fma(even, square, T.Of(0.0013333558146416936));
        odd = T.Fma(odd, square, T.Of(0.009618129107606888));
        even = T.Fma(even, square, T.Of(0.0555041086648216));
        odd = T.Fma(odd, square, T.Of(0.24022650695910097));
        return T.Fma(odd, r, T.Fma(even, square, T.Of(Ln2)));
    }

    [MethodImpl(AggressiveInlining)]
    private static T ArtanhTail(T square)
    {
        T sum = T.Fma(square, T.Of(2.0 / 21), T.Of(2.0 / 19));
        sum = T.Fma(T.Fma(sum, square, T.Of(2.0 / 17)), square, T.Of(2.0 / 15));
        sum = T.Fma(T.Fma(sum, square, T.Of(2.0 / 13)), square, T.Of(2.0 / 11));
        sum = T.Fma(T.Fma(sum, square, T.Of(2.0 / 9)), square, T.Of(2.0 / 7));
        return T.Fma(T.Fma(sum, square, T.Of(2.0 / 5)), square, T.Of(2.0 / 3)) * square;
    }
}

internal static class Constants
{
    public const double Log2E = 1.4426950408889634;

    /// <summary>Roughly the floating-point operations of one exponential or logarithm.</summary>
    public const int ExpOperations = 30;

    public const double NegligibleExponent = -200;

    /// <summary>
    /// 2⁻²⁰⁰, the floor of a decaying correlation. With zero in its place, the fill-in of a Cholesky factor would
    /// decay into subnormal numbers, which many processors handle a hundred times more slowly.
    /// </summary>
    public const double Negligible = 6.223015277861142e-61;

    /// <summary>
    /// A smaller number is taken as zero in single precision, so that products and their squares are rarely subnormal.
    /// </summary>
    public const double NegligibleSingle = 1e-12;
}
