using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Lanes;

/// <summary>One double: a GPU thread's lane. It uses only what ILGPU turns into single instructions.</summary>
internal readonly struct Scalar(double value) : IScalar<Scalar, double>
{
    public readonly double Value = value;

    [MethodImpl(AggressiveInlining)] public static Scalar operator +(Scalar a, Scalar b) => new(a.Value + b.Value);
    [MethodImpl(AggressiveInlining)] public static Scalar operator -(Scalar a, Scalar b) => new(a.Value - b.Value);
    [MethodImpl(AggressiveInlining)] public static Scalar operator *(Scalar a, Scalar b) => new(a.Value * b.Value);
    [MethodImpl(AggressiveInlining)] public static Scalar operator /(Scalar a, Scalar b) => new(a.Value / b.Value);
    [MethodImpl(AggressiveInlining)] public static Scalar Of(double value) => new(value);
    [MethodImpl(AggressiveInlining)] public static Scalar Wrap(double value) => new(value);
    [MethodImpl(AggressiveInlining)] public static double Unwrap(Scalar x) => x.Value;
    [MethodImpl(AggressiveInlining)] public static Scalar Fma(Scalar a, Scalar b, Scalar c) => new(c.Value + a.Value * b.Value);
    [MethodImpl(AggressiveInlining)] public static Scalar Fnma(Scalar a, Scalar b, Scalar c) => new(c.Value - a.Value * b.Value);
    [MethodImpl(AggressiveInlining)] public static Scalar Abs(Scalar x) => new(Math.Abs(x.Value));
    [MethodImpl(AggressiveInlining)] public static Scalar Sqrt(Scalar x) => new(Math.Sqrt(x.Value));
    [MethodImpl(AggressiveInlining)] public static Scalar Min(Scalar a, Scalar b) => new(Math.Min(a.Value, b.Value));
    [MethodImpl(AggressiveInlining)] public static Scalar Max(Scalar a, Scalar b) => new(Math.Max(a.Value, b.Value));
    [MethodImpl(AggressiveInlining)] public static Scalar Round(Scalar x) => new(Math.Floor(x.Value + 0.5));
    [MethodImpl(AggressiveInlining)] public static Scalar Exp2(Scalar x) => Elementary<Scalar>.Exp2(x);
    [MethodImpl(AggressiveInlining)] public static Scalar Power(Scalar x, double p) => Elementary<Scalar>.Power(x, p);
    [MethodImpl(AggressiveInlining)] public static bool AnyLess(Scalar a, Scalar b) => a.Value < b.Value;

    public static float ToSingle(double value) => Math.Abs(value) < Constants.NegligibleSingle ? 0 : (float)value;

    [MethodImpl(AggressiveInlining)]
    public static Scalar IfLess(Scalar a, Scalar b, Scalar then, Scalar otherwise) =>
        new(a.Value < b.Value ? then.Value : otherwise.Value);

    [MethodImpl(AggressiveInlining)]
    public static Scalar Scale(Scalar x, Scalar n) =>
        new(x.Value * FromBits((ulong)((int)n.Value + DoubleBits.Bias) << DoubleBits.MantissaBits));

    [MethodImpl(AggressiveInlining)]
    public static Scalar Exponent(Scalar x) => new((int)(Bits(x.Value) >> DoubleBits.MantissaBits) - DoubleBits.Bias);

    [MethodImpl(AggressiveInlining)]
    public static Scalar Mantissa(Scalar x) =>
        new(FromBits((Bits(x.Value) & DoubleBits.MantissaMask) | DoubleBits.One));

    // ILGPU knows BitConverter's signed forms. Its own Interop would make the host's path load ILGPU.
    [MethodImpl(AggressiveInlining)] private static ulong Bits(double x) => (ulong)BitConverter.DoubleToInt64Bits(x);
    [MethodImpl(AggressiveInlining)] private static double FromBits(ulong bits) => BitConverter.Int64BitsToDouble((long)bits);
}
