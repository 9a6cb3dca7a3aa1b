using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Lanes;

/// <summary>Eight doubles, for AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lane512(Vector512<double> value) : IVector<Lane512>
{
    private readonly Vector512<double> v = value;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)] public static Lane512 operator +(Lane512 a, Lane512 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Lane512 operator -(Lane512 a, Lane512 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Lane512 operator *(Lane512 a, Lane512 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Lane512 operator /(Lane512 a, Lane512 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Lane512 Of(double value) => new(Vector512.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lane512 Load(double* source) => new(Vector512.Load(source));
    [MethodImpl(AggressiveInlining)] public static Lane512 Broadcast(double* source) => new(Vector512.Create(*source));
    [MethodImpl(AggressiveInlining)] public static void Store(Lane512 value, double* target) => value.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Lane512 Accumulate(Lane512 a, Lane512 b, Lane512 c) => Fma(a, b, c);
    [MethodImpl(AggressiveInlining)] public static Lane512 Abs(Lane512 x) => new(Vector512.Abs(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane512 Sqrt(Lane512 x) => new(Vector512.Sqrt(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane512 Min(Lane512 a, Lane512 b) => new(Vector512.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lane512 Max(Lane512 a, Lane512 b) => new(Vector512.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lane512 Round(Lane512 x) => new(Vector512.Round(x.v));
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Lane512 a, Lane512 b) => Vector512.LessThanAny(a.v, b.v);
    [MethodImpl(AggressiveInlining)] public static double Sum(Lane512 x) => Vector512.Sum(x.v);
    [MethodImpl(AggressiveInlining)] public static Lane512 Scale(Lane512 x, Lane512 n) => new(Avx512F.Scale(x.v, n.v));
    [MethodImpl(AggressiveInlining)] public static Lane512 Exponent(Lane512 x) => new(Avx512F.GetExponent(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane512 Mantissa(Lane512 x) => new(Avx512F.GetMantissa(x.v, 0));

    [MethodImpl(AggressiveInlining)]
    public static Lane512 Fma(Lane512 a, Lane512 b, Lane512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lane512 Fnma(Lane512 a, Lane512 b, Lane512 c) => new(Avx512F.FusedMultiplyAddNegated(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lane512 IfLess(Lane512 a, Lane512 b, Lane512 then, Lane512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));

    /// <summary>Two registers hold the 16 powers 2^(j/16), which leaves a polynomial of half the usual degree.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Lane512 Exp2(Lane512 x)
    {
        // Adding 1.5 · 2⁴⁸ rounds x to sixteenths, and leaves j in the lowest bits.
        Lane512 shift = Of(3L << 47), shifted = x + shift, sixteenths = shifted - shift, r = x - sixteenths;
        Lane512 power = new(Avx512F.PermuteVar8x64x2(
            Vector512.Create(1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916,
                1.189207115002721, 1.241857812073484, 1.2968395546510096, 1.3542555469368927),
            shifted.v.AsInt64(),
            Vector512.Create(1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
                1.681792830507429, 1.7562521603732995, 1.8340080864093424, 1.9152065613971474)));

        // (2ʳ − 1)/r on [−1/32, 1/32], by a Chebyshev fit.
        Lane512 growth = Fma(Fma(r, Of(0.00015403723980749256), Of(0.0013333781576784268)), r, Of(0.009618129106919537));
        growth = Fma(Fma(Fma(growth, r, Of(0.0555041086566393)), r, Of(0.24022650695910075)), r, Of(0.6931471805599457));

        // This instruction takes the floor of its exponent.
        return Scale(Fma(growth, r * power, power), sixteenths);
    }

    [MethodImpl(AggressiveInlining)]
    public static void StoreSingle(Lane512 first, Lane512 second, float* target) =>
        Vector512.Narrow(first.v, second.v).Store(target);
}
