using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Lanes.SingleBits;
using X86 = System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Lanes;

/// <summary>The register of <see cref="Lane256"/> as 8 floats.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Single256(Vector256<float> value) : ISingleVector<Single256>
{
    private readonly Vector256<float> v = value;

    public static int Count => 8;

    [MethodImpl(AggressiveInlining)] public static Single256 operator +(Single256 a, Single256 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Single256 operator -(Single256 a, Single256 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Single256 operator *(Single256 a, Single256 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Single256 operator /(Single256 a, Single256 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Single256 Of(double value) => new(Vector256.Create((float)value));
    [MethodImpl(AggressiveInlining)] public static Single256 Load(float* source) => new(Vector256.Load(source));
    [MethodImpl(AggressiveInlining)] public static Single256 Broadcast(float* source) => new(Vector256.Create(*source));
    [MethodImpl(AggressiveInlining)] public static void Store(Single256 value, float* target) => value.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Single256 Accumulate(Single256 a, Single256 b, Single256 c) => Fma(a, b, c);
    [MethodImpl(AggressiveInlining)] public static Single256 Abs(Single256 x) => new(Vector256.Abs(x.v));
    [MethodImpl(AggressiveInlining)] public static Single256 Sqrt(Single256 x) => new(Vector256.Sqrt(x.v));
    [MethodImpl(AggressiveInlining)] public static Single256 Min(Single256 a, Single256 b) => new(Vector256.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Single256 Max(Single256 a, Single256 b) => new(Vector256.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Single256 Round(Single256 x) => new(Vector256.Round(x.v));
    [MethodImpl(AggressiveInlining)] public static Single256 Exp2(Single256 x) => Elementary<Single256>.SingleExp2(x);
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Single256 a, Single256 b) => Vector256.LessThanAny(a.v, b.v);

    [MethodImpl(AggressiveInlining)]
    public static Single256 Scale(Single256 x, Single256 n) =>
        new(x.v * ((n.v + Vector256.Create(Shift + Bias)).AsUInt32() << MantissaBits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Single256 Exponent(Single256 x) =>
        new(Vector256.ConvertToSingle(x.v.AsInt32() >> MantissaBits) - Vector256.Create(Bias));

    [MethodImpl(AggressiveInlining)]
    public static Single256 Mantissa(Single256 x) =>
        new(((x.v.AsUInt32() & Vector256.Create(MantissaMask)) | Vector256.Create(One)).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Single256 Fma(Single256 a, Single256 b, Single256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Single256 Fnma(Single256 a, Single256 b, Single256 c) => new(X86.Fma.MultiplyAddNegated(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Single256 IfLess(Single256 a, Single256 b, Single256 then, Single256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));
}
