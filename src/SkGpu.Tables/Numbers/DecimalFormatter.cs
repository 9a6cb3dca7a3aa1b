using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>
/// The shortest decimal text that reads back as the same double, laid out as .NET lays it out.
/// The digits come from Giulietti, "The Schubfach way to render doubles".
/// </summary>
internal static class DecimalFormatter
{
    /// <summary>The bytes that <see cref="Format"/> may touch.</summary>
    public const int Room = 32;

    private const ulong Zeros = 0x3030303030303030;

    /// <summary>Writes the number and returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Format(double value, Span<byte> text)
    {
        if (Math.Abs(value) is not (>= 1e-99 and < 1e15))
            return FormatSlowly(value, text);
        int sign = value < 0 ? 1 : 0;
        text[0] = (byte)'-';
        text = text[sign..];

        // The value is 0.d₁d₂…d₁₇ × 10^point.
        ulong digits = Shortest(BitConverter.DoubleToUInt64Bits(Math.Abs(value)), out int point);
        for (point += 17; digits < 10_000_000_000_000_000; point--)
            digits *= 10;

        if (point is <= 0 and > -4)
        {
            "0.000"u8.CopyTo(text);
            return sign + 2 - point + WriteDigits(digits, text[(2 - point)..]);
        }
        int count = WriteDigits(digits, text[1..]), whole = Math.Max(point, 1);
        for (int i = 0; i < whole; i++)
            text[i] = text[i + 1];
        text[whole] = (byte)'.';
        int length = count > whole ? count + 1 : whole;
        if (point > 0)
            return sign + length;
        "E-"u8.CopyTo(text[length..]);
        text[length + 2] = (byte)('0' + (1 - point) / 10);
        text[length + 3] = (byte)('0' + (1 - point) % 10);
        return sign + length + 4;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int FormatSlowly(double value, Span<byte> text)
    {
        // The runtime's shortest text for some powers of two, such as 2⁻⁹⁵⁸, reads back as another number.
        value.TryFormat(text, out int length, double.IsPow2(Math.Abs(value)) ? "G17" : "R", CultureInfo.InvariantCulture);
        return length;
    }

    /// <summary>Writes 17 digits, and returns how many there are before the trailing zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int WriteDigits(ulong digits, Span<byte> text)
    {
        ulong leading = digits / 100_000_000;
        ulong middle = Spread(leading % 100_000_000), last = Spread(digits % 100_000_000);
        text[0] = (byte)('0' + leading / 100_000_000);
        BinaryPrimitives.WriteUInt64LittleEndian(text[1..], middle | Zeros);
        BinaryPrimitives.WriteUInt64LittleEndian(text[9..], last | Zeros);
        return last != 0 ? 17 - BitOperations.LeadingZeroCount(last) / 8 : 9 - BitOperations.LeadingZeroCount(middle) / 8;
    }

    /// <summary>Eight digits, one to a byte, first digit lowest. Each step halves all groups with one multiplication.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Spread(ulong number)
    {
        ulong fours = (number / 10_000) | (number % 10_000) << 32;
        ulong hundreds = (fours * 10_486 >> 20) & 0x0000007F0000007F;
        ulong twos = hundreds | (fours - 100 * hundreds) << 16;
        ulong tens = (twos * 103 >> 10) & 0x000F000F000F000F;
        return tens | (twos - 10 * tens) << 8;
    }

    /// <summary>The decimal digits × 10^exponent with the fewest digits among those that round to this normal double.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Shortest(ulong bits, out int exponent)
    {
        ulong fraction = bits & ((1UL << 52) - 1), quarters = 4 * (fraction | 1UL << 52), odd = bits & 1;
        int binary = (int)(bits >> 52) - 1075;

        // Below a power of two the next double is half as far away. The constants are log₁₀ 2 and −log₁₀ ¾ in units of 2⁻²².
        exponent = (binary * 1262611 - (fraction == 0 ? 524031 : 0)) >> 22;
        int shift = binary + PowerOfTen.FloorLog2(-exponent) + 1;
        PowerOfTen scale = PowerOfTen.Of(-exponent);
        ulong lower = ScaleToOdd(scale, (quarters - (fraction == 0 ? 1UL : 2UL)) << shift) + odd;
        ulong exact = ScaleToOdd(scale, quarters << shift);
        ulong upper = ScaleToOdd(scale, (quarters + 2) << shift) - odd;

        ulong below = exact / 4, tens = below / 10 * 10;
        if (lower <= 4 * tens != 4 * tens + 40 <= upper)
            return lower <= 4 * tens ? tens : tens + 10;
        if (lower <= 4 * below != 4 * below + 4 <= upper)
            return lower <= 4 * below ? below : below + 1;
        return (exact + 1 + (below & 1)) / 4;
    }

    /// <summary>The top 64 bits of the product, with the last bit set if anything was cut off.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ScaleToOdd(PowerOfTen scale, ulong factor)
    {
        ulong carry = Math.BigMul(scale.Low, factor, out _), top = Math.BigMul(scale.High, factor, out ulong rest);
        rest += carry;
        return (top + (rest < carry ? 1UL : 0)) | (rest > 1 ? 1UL : 0);
    }
}
