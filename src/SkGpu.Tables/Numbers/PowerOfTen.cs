using System.Numerics;
using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>The leading 128 bits of a power of ten, rounded up. Each is worked out when first needed.</summary>
internal sealed class PowerOfTen
{
    private const int Reach = 330;
    private static readonly PowerOfTen?[] Known = new PowerOfTen?[2 * Reach + 1];

    private PowerOfTen(int exponent)
    {
        int shift = 127 - FloorLog2(exponent);
        BigInteger numerator = BigInteger.Pow(10, Math.Max(exponent, 0)) << Math.Max(shift, 0);
        BigInteger denominator = BigInteger.Pow(10, Math.Max(-exponent, 0)) << Math.Max(-shift, 0);
        BigInteger bits = (numerator + denominator - 1) / denominator;
        High = (ulong)(bits >> 64);
        Low = (ulong)(bits & ulong.MaxValue);
    }

    public ulong High { get; }

    public ulong Low { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static PowerOfTen Of(int exponent) => Known[exponent + Reach] ??= new(exponent);

    /// <summary>⌊log₂ 10^exponent⌋; the factor is log₂ 10 in units of 2⁻¹⁹.</summary>
    public static int FloorLog2(int exponent) => (exponent * 1741647) >> 19;
}
