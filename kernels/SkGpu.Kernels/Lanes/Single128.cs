using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Lanes.SingleBits;
using X86 = System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Lanes;

/// <summary>The register of <see cref="Lane128"/> as 4 floats.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Single128(Vector128<float> value) : ISingleVector<Single128>
{
    private readonly Vector128<float> v = value;

    public static int Count => 4;

    [MethodImpl(AggressiveInlining)] public static Single128 operator +(Single128 a, Single128 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Single128 operator -(Single128 a, Single128 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Single128 operator *(Single128 a, Single128 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Single128 operator /(Single128 a, Single128 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Single128 Of(double value) => new(Vector128.Create((float)value));
    [MethodImpl(AggressiveInlining)] public static Single128 Load(float* source) => new(Vector128.Load(source));
    [MethodImpl(AggressiveInlining)] public static Single128 Broadcast(float* source) => new(Vector128.Create(*source));
    [MethodImpl(AggressiveInlining)] public static void Store(Single128 value, float* target) => value.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Single128 Accumulate(Single128 a, Single128 b, Single128 c) => Fma(a, b, c);
    [MethodImpl(AggressiveInlining)] public static Single128 Abs(Single128 x) => new(Vector128.Abs(x.v));
    [MethodImpl(AggressiveInlining)] public static Single128 Sqrt(Single128 x) => new(Vector128.Sqrt(x.v));
    [MethodImpl(AggressiveInlining)] public static Single128 Min(Single128 a, Single128 b) => new(Vector128.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Single128 Max(Single128 a, Single128 b) => new(Vector128.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Single128 Round(Single128 x) => new(Vector128.Round(x.v));
    [MethodImpl(AggressiveInlining)] public static Single128 Exp2(Single128 x) => Elementary<Single128>.SingleExp2(x);
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Single128 a, Single128 b) => Vector128.LessThanAny(a.v, b.v);

    [MethodImpl(AggressiveInlining)]
    public static Single128 Scale(Single128 x, Single128 n) =>
        new(x.v * ((n.v + Vector128.Create(Shift + Bias)).AsUInt32() << MantissaBits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Single128 Exponent(Single128 x) =>
        new(Vector128.ConvertToSingle(x.v.AsInt32() >> MantissaBits) - Vector128.Create(Bias));

    [MethodImpl(AggressiveInlining)]
    public static Single128 Mantissa(Single128 x) =>
        new(((x.v.AsUInt32() & Vector128.Create(MantissaMask)) | Vector128.Create(One)).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Single128 Fma(Single128 a, Single128 b, Single128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Single128 Fnma(Single128 a, Single128 b, Single128 c) => new(
        X86.Fma.IsSupported ? X86.Fma.MultiplyAddNegated(a.v, b.v, c.v)
        : AdvSimd.IsSupported ? AdvSimd.FusedMultiplySubtract(c.v, a.v, b.v)
        : c.v - a.v * b.v);

    [MethodImpl(AggressiveInlining)]
    public static Single128 IfLess(Single128 a, Single128 b, Single128 then, Single128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));
}
