using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Lanes.DoubleBits;
using X86 = System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Lanes;

/// <summary>Two doubles, for Arm and older x86 processors.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lane128(Vector128<double> value) : IVector<Lane128>
{
    private readonly Vector128<double> v = value;

    public static int Count => 2;

    [MethodImpl(AggressiveInlining)] public static Lane128 operator +(Lane128 a, Lane128 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Lane128 operator -(Lane128 a, Lane128 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Lane128 operator *(Lane128 a, Lane128 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Lane128 operator /(Lane128 a, Lane128 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Lane128 Of(double value) => new(Vector128.Create(value));
    [MethodImpl(AggressiveInlining)] public static Lane128 Load(double* source) => new(Vector128.Load(source));
    [MethodImpl(AggressiveInlining)] public static Lane128 Broadcast(double* source) => new(Vector128.Create(*source));
    [MethodImpl(AggressiveInlining)] public static void Store(Lane128 value, double* target) => value.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Lane128 Accumulate(Lane128 a, Lane128 b, Lane128 c) => Fma(a, b, c);
    [MethodImpl(AggressiveInlining)] public static Lane128 Abs(Lane128 x) => new(Vector128.Abs(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane128 Sqrt(Lane128 x) => new(Vector128.Sqrt(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane128 Min(Lane128 a, Lane128 b) => new(Vector128.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lane128 Max(Lane128 a, Lane128 b) => new(Vector128.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Lane128 Round(Lane128 x) => new(Vector128.Round(x.v));
    [MethodImpl(AggressiveInlining)] public static Lane128 Exp2(Lane128 x) => Elementary<Lane128>.Exp2(x);
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Lane128 a, Lane128 b) => Vector128.LessThanAny(a.v, b.v);
    [MethodImpl(AggressiveInlining)] public static double Sum(Lane128 x) => Vector128.Sum(x.v);

    [MethodImpl(AggressiveInlining)]
    public static Lane128 Scale(Lane128 x, Lane128 n) =>
        new(x.v * ((n.v + Vector128.Create(Shift + Bias)).AsUInt64() << MantissaBits).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lane128 Exponent(Lane128 x) =>
        new(((x.v.AsUInt64() >> MantissaBits).AsDouble() | Vector128.Create(Shift)) - Vector128.Create(Shift + Bias));

    [MethodImpl(AggressiveInlining)]
    public static Lane128 Mantissa(Lane128 x) =>
        new(((x.v.AsUInt64() & Vector128.Create(MantissaMask)) | Vector128.Create(One)).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static Lane128 Fma(Lane128 a, Lane128 b, Lane128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Lane128 Fnma(Lane128 a, Lane128 b, Lane128 c) => new(
        X86.Fma.IsSupported ? X86.Fma.MultiplyAddNegated(a.v, b.v, c.v)
        : AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.FusedMultiplySubtract(c.v, a.v, b.v)
        : c.v - a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Lane128 IfLess(Lane128 a, Lane128 b, Lane128 then, Lane128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(AggressiveInlining)]
    public static void StoreSingle(Lane128 first, Lane128 second, float* target) =>
        Vector128.Narrow(first.v, second.v).Store(target);
}
