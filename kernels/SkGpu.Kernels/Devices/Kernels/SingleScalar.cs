using ILGPU.Algorithms;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One float: a GPU thread's lane in single precision, with the card's own exponential. Its exponents end at ±127, so it serves
/// the families with no shape. ILGPU rounds each constant as it compiles.
/// </summary>
internal readonly struct SingleScalar(float value) : IScalar<SingleScalar, float>
{
    private readonly float v = value;

    public static SingleScalar operator +(SingleScalar a, SingleScalar b) => new(a.v + b.v);
    public static SingleScalar operator -(SingleScalar a, SingleScalar b) => new(a.v - b.v);
    public static SingleScalar operator *(SingleScalar a, SingleScalar b) => new(a.v * b.v);
    public static SingleScalar operator /(SingleScalar a, SingleScalar b) => new(a.v / b.v);
    public static SingleScalar Of(double value) => new((float)value);
    public static SingleScalar Wrap(float value) => new(value);
    public static float Unwrap(SingleScalar x) => x.v;
    public static float ToSingle(float value) => Math.Abs(value) < (float)Constants.NegligibleSingle ? 0f : value;
    public static SingleScalar Fma(SingleScalar a, SingleScalar b, SingleScalar c) => new(c.v + a.v * b.v);
    public static SingleScalar Fnma(SingleScalar a, SingleScalar b, SingleScalar c) => new(c.v - a.v * b.v);
    public static SingleScalar Abs(SingleScalar x) => new(Math.Abs(x.v));
    public static SingleScalar Sqrt(SingleScalar x) => new(MathF.Sqrt(x.v));
    public static SingleScalar Min(SingleScalar a, SingleScalar b) => new(Math.Min(a.v, b.v));
    public static SingleScalar Max(SingleScalar a, SingleScalar b) => new(Math.Max(a.v, b.v));
    public static SingleScalar Round(SingleScalar x) => new(MathF.Floor(x.v + 0.5f));
    public static SingleScalar Exp2(SingleScalar x) => new(XMath.Exp2(x.v));
    public static bool AnyLess(SingleScalar a, SingleScalar b) => a.v < b.v;

    public static SingleScalar IfLess(SingleScalar a, SingleScalar b, SingleScalar then, SingleScalar otherwise) =>
        new(a.v < b.v ? then.v : otherwise.v);

    public static SingleScalar Scale(SingleScalar x, SingleScalar n) =>
        new(x.v * BitConverter.Int32BitsToSingle((int)(n.v + SingleBits.Bias) << SingleBits.MantissaBits));

    public static SingleScalar Exponent(SingleScalar x) =>
        new((BitConverter.SingleToInt32Bits(x.v) >> SingleBits.MantissaBits) - SingleBits.Bias);

    public static SingleScalar Mantissa(SingleScalar x) => new(BitConverter.Int32BitsToSingle(
        (BitConverter.SingleToInt32Bits(x.v) & (int)SingleBits.MantissaMask) | (int)SingleBits.One));
}
