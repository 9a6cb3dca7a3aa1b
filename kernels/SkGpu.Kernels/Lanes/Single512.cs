using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Lanes.SingleBits;
using X86 = System.Runtime.Intrinsics.X86;

namespace SkGpu.Kernels.Lanes;

/// <summary>The register of <see cref="Lane512"/> as 16 floats.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Single512(Vector512<float> value) : ISingleVector<Single512>
{
    private readonly Vector512<float> v = value;

    public static int Count => 16;

    [MethodImpl(AggressiveInlining)] public static Single512 operator +(Single512 a, Single512 b) => new(a.v + b.v);
    [MethodImpl(AggressiveInlining)] public static Single512 operator -(Single512 a, Single512 b) => new(a.v - b.v);
    [MethodImpl(AggressiveInlining)] public static Single512 operator *(Single512 a, Single512 b) => new(a.v * b.v);
    [MethodImpl(AggressiveInlining)] public static Single512 operator /(Single512 a, Single512 b) => new(a.v / b.v);
    [MethodImpl(AggressiveInlining)] public static Single512 Of(double value) => new(Vector512.Create((float)value));
    [MethodImpl(AggressiveInlining)] public static Single512 Load(float* source) => new(Vector512.Load(source));
    [MethodImpl(AggressiveInlining)] public static Single512 Broadcast(float* source) => new(Vector512.Create(*source));
    [MethodImpl(AggressiveInlining)] public static void Store(Single512 value, float* target) => value.v.Store(target);
    [MethodImpl(AggressiveInlining)] public static Single512 Accumulate(Single512 a, Single512 b, Single512 c) => Fma(a, b, c);
    [MethodImpl(AggressiveInlining)] public static Single512 Abs(Single512 x) => new(Vector512.Abs(x.v));
    [MethodImpl(AggressiveInlining)] public static Single512 Sqrt(Single512 x) => new(Vector512.Sqrt(x.v));
    [MethodImpl(AggressiveInlining)] public static Single512 Min(Single512 a, Single512 b) => new(Vector512.MinNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Single512 Max(Single512 a, Single512 b) => new(Vector512.MaxNative(a.v, b.v));
    [MethodImpl(AggressiveInlining)] public static Single512 Round(Single512 x) => new(Vector512.Round(x.v));
    [MethodImpl(AggressiveInlining)] public static Single512 Exp2(Single512 x) => Elementary<Single512>.SingleExp2(x);
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Single512 a, Single512 b) => Vector512.LessThanAny(a.v, b.v);

    [MethodImpl(AggressiveInlining)]
    public static Single512 Scale(Single512 x, Single512 n) =>
        new(x.v * ((n.v + Vector512.Create(Shift + Bias)).AsUInt32() << MantissaBits).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Single512 Exponent(Single512 x) =>
        new(Vector512.ConvertToSingle(x.v.AsInt32() >> MantissaBits) - Vector512.Create(Bias));

    [MethodImpl(AggressiveInlining)]
    public static Single512 Mantissa(Single512 x) =>
        new(((x.v.AsUInt32() & Vector512.Create(MantissaMask)) | Vector512.Create(One)).AsSingle());

    [MethodImpl(AggressiveInlining)]
    public static Single512 Fma(Single512 a, Single512 b, Single512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Single512 Fnma(Single512 a, Single512 b, Single512 c) =>
        new(X86.Avx512F.FusedMultiplyAddNegated(a.v, b.v, c.v));

    [MethodImpl(AggressiveInlining)]
    public static Single512 IfLess(Single512 a, Single512 b, Single512 then, Single512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));
}
