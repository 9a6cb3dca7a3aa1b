using System.Globalization;

namespace SkGpu.Numerics;

/// <summary>Numbers as a person reads them, in messages, tables and pictures. The explorer's numbers.js follows it.</summary>
internal static class Readable
{
    private const int UsualDigits = 4, MostDigits = 15;

    // Between these powers of ten, a number is written out.
    private const int LowestPower = -4, HighestPower = 8;

    private static CultureInfo Culture => CultureInfo.InvariantCulture;

    /// <summary>
    /// To this many significant digits, with no zeros at the end of a fraction: 580, 0.0125, 1.5e-7.
    /// From four digits on, the whole part is never rounded.
    /// </summary>
    public static string Number(double value, int digits = UsualDigits)
    {
        if (value == 0 || !double.IsFinite(value))
            return (value + 0.0).ToString(Culture);
        string scientific = value.ToString($"e{digits - 1}", Culture);
        string[] parts = scientific.Split('e');
        int power = int.Parse(parts[1], Culture);
        if (power < LowestPower || power > Math.Max(HighestPower, digits - 1))
            return string.Create(Culture, $"{WithoutZeros(parts[0])}e{power}");
        double shown = digits >= UsualDigits ? value : double.Parse(scientific, Culture);
        int decimals = Math.Max(digits - 1 - power, 0);
        return WithoutZeros(shown.ToString($"F{decimals}", Culture));
    }

    /// <summary>With enough digits to tell apart values that differ by <paramref name="step"/>.</summary>
    public static string Resolving(double value, double step)
    {
        if (value == 0 || !(step > 0))
            return Number(value);
        double digits = Math.Floor(Math.Log10(Math.Abs(value))) - Math.Floor(Math.Log10(step) + 1e-9) + 1;
        return Number(value, (int)Math.Clamp(digits, UsualDigits, MostDigits));
    }

    private static string WithoutZeros(string number) => number.Contains('.') ? number.TrimEnd('0').TrimEnd('.') : number;
}
