using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Lanes.DoubleBits;
using X86 = System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Lanes;

/// <summary>Four doubles, for AVX2 with FMA.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lane256(Vector256<double> value) : IVector<Lane256>
{
    private readonly Vector256<double> v = value;

    public static int Count => 4;

    public Vector256<double> Value => v;

    [MethodImpl(AggressiveInlining)] public static Lane256 operator +(Lane256 a, Lane256 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Lane256 operator -(Lane256 a, Lane256 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Lane256 operator *(Lane256 a, Lane256 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Lane256 operator /(Lane256 a, Lane256 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Lane256 Of(double value) => new(Vector256.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lane256 Load(double* source) => new(Vector256.Load(source));
    [MethodImpl(AggressiveInlining)] public static Lane256 Broadcast(double* source) => new(Vector256.Create(*source));
    [MethodImpl(AggressiveInlining)] public static void Store(Lane256 value, double* target) => value.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Lane256 Accumulate(Lane256 a, Lane256 b, Lane256 c) => Fma(a, b, c);
    [MethodImpl(AggressiveInlining)] public static Lane256 Abs(Lane256 x) => new(Vector256.Abs(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane256 Sqrt(Lane256 x) => new(Vector256.Sqrt(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane256 Min(Lane256 a, Lane256 b) => new(Vector256.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lane256 Max(Lane256 a, Lane256 b) => new(Vector256.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lane256 Round(Lane256 x) => new(Vector256.Round(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane256 Exp2(Lane256 x) => Elementary<Lane256>.Exp2(x);
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Lane256 a, Lane256 b) => Vector256.LessThanAny(a.v, b.v);
    [MethodImpl(AggressiveInlining)] public static double Sum(Lane256 x) => Vector256.Sum(x.v);

    [MethodImpl(AggressiveInlining)]
    public static Lane256 Scale(Lane256 x, Lane256 n) =>
        new(x.v * ((n.v + Vector256.Create(Shift + Bias)).AsUInt64() << MantissaBits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lane256 Exponent(Lane256 x) =>
        new(((x.v.AsUInt64() >> MantissaBits).AsDouble() | Vector256.Create(Shift)) - Vector256.Create(Shift + Bias));

    [MethodImpl(AggressiveInlining)]
    public static Lane256 Mantissa(Lane256 x) =>
        new(((x.v.AsUInt64() & Vector256.Create(MantissaMask)) | Vector256.Create(One)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lane256 Fma(Lane256 a, Lane256 b, Lane256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lane256 Fnma(Lane256 a, Lane256 b, Lane256 c) => new(X86.Fma.MultiplyAddNegated(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lane256 IfLess(Lane256 a, Lane256 b, Lane256 then, Lane256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static void StoreSingle(Lane256 first, Lane256 second, float* target) =>
        Vector256.Narrow(first.v, second.v).Store(target);
}
