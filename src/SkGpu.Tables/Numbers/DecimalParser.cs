using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace SkGpu.Tables;

/// <summary>
/// Correctly rounded reading of plain decimal numbers, after Lemire, "Number Parsing at a Gigabyte per Second".
/// </summary>
internal static class DecimalParser
{
    private static readonly NumberFormatInfo DecimalComma = new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." };

    private static ReadOnlySpan<double> ExactPowers =>
    [
        1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];

    /// <summary>Reads a sign, digits with at most one decimal mark, and an exponent. Nothing else may be in the text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<byte> text, byte mark, out double value)
    {
        value = 0;
        if (text.IsEmpty)
            return false;
        int start = text[0] is (byte)'-' or (byte)'+' ? 1 : 0, exponent = 0;
        ulong digits = 0;
        int at = ReadDigits(text, start, ref digits), count = at - start;
        if (at < text.Length && text[at] == mark)
        {
            int fraction = at + 1;
            at = ReadDigits(text, fraction, ref digits);
            exponent = fraction - at;
            count -= exponent;
        }
        if (count == 0 || (at < text.Length && !TryAddExponent(text[at..], ref exponent)))
            return false;

        // Nineteen digits fit in 64 bits, and leading zeros take no room.
        for (int i = start; count > 19 && (text[i] == '0' || text[i] == mark); i++)
            count -= text[i] == '0' ? 1 : 0;
        if (count > 19 || !TryScale(digits, exponent, out value))
            return TryParseSlowly(text, mark, out value);
        if (text[0] == '-')
            value = -value;
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryParseSlowly(ReadOnlySpan<byte> text, byte mark, out double value) =>
        double.TryParse(text, NumberStyles.Float, mark == ',' ? DecimalComma : NumberFormatInfo.InvariantInfo, out value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadDigits(ReadOnlySpan<byte> text, int at, ref ulong digits)
    {
        for (; at + 8 <= text.Length; at += 8)
        {
            // Eight digits at once: check that each byte is from 0 to 9, then join neighbours into twos, fours and the eight.
            ulong eight = BinaryPrimitives.ReadUInt64LittleEndian(text[at..]) ^ 0x3030303030303030;
            if (((eight | (eight + 0x7676767676767676)) & 0x8080808080808080) != 0)
                break;
            eight = (eight * 10 + (eight >> 8)) & 0x00FF00FF00FF00FF;
            eight = (eight * 100 + (eight >> 16)) & 0x0000FFFF0000FFFF;
            digits = digits * 100_000_000 + (uint)(eight * 10_000 + (eight >> 32));
        }
        for (; at < text.Length && (uint)(text[at] - '0') <= 9; at++)
            digits = digits * 10 + (uint)(text[at] - '0');
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryAddExponent(ReadOnlySpan<byte> text, ref int exponent)
    {
        if (text.Length < 2 || (text[0] | 0x20) != 'e')
            return false;
        int start = text[1] is (byte)'-' or (byte)'+' ? 2 : 1, size = 0;
        foreach (byte digit in text[start..])
        {
            if ((uint)(digit - '0') > 9)
                return false;
            size = Math.Min(size * 10 + digit - '0', 100_000_000);
        }
        exponent += text[1] == '-' ? -size : size;
        return text.Length > start;
    }

    /// <summary>digits × 10^exponent, unless it is near the ends of the range, or too near a tie to round from 64 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryScale(ulong digits, int exponent, out double value)
    {
        value = 0;
        if (digits <= 1UL << 53 && exponent is >= -22 and <= 22)
        {
            value = exponent < 0 ? (long)digits / ExactPowers[-exponent] : (long)digits * ExactPowers[exponent];
            return true;
        }
        if (digits == 0 || exponent is < -300 or > 285)
            return false;
        int zeros = BitOperations.LeadingZeroCount(digits);
        ulong product = Math.BigMul(digits << zeros, PowerOfTen.Of(exponent).High, out _);
        int spare = 10 + (int)(product >> 63);
        ulong half = 1UL << (spare - 1), rest = product & (2 * half - 1);
        if (rest == half || rest == half - 1)
            return false;

        // The mantissa's leading bit, and a carry from rounding, add themselves to the exponent field.
        ulong field = (ulong)(PowerOfTen.FloorLog2(exponent) + spare - zeros + 1075);
        value = BitConverter.UInt64BitsToDouble((field << 52) + ((product + half) >> spare));
        return true;
    }
}
