using System.CommandLine.Parsing;
using System.Globalization;

namespace SkGpu.Cli.Options;

/// <summary>Reads the values of numeric options. The parser's own complaints would name .NET's types.</summary>
internal static class Numbers
{
    /// <summary>Null where the option's value is no number.</summary>
    public static Func<ArgumentResult, T?>? ParserOf<T>()
    {
        Delegate? parser = typeof(T) == typeof(int?) ? (ArgumentResult given) => (int?)Whole(given, int.MinValue, int.MaxValue)
            : typeof(T) == typeof(long?) ? (ArgumentResult given) => Whole(given, long.MinValue, long.MaxValue)
            : typeof(T) == typeof(double?) ? Real
            : null;
        return (Func<ArgumentResult, T?>?)parser;
    }

    private static double? Real(ArgumentResult given)
    {
        if (double.TryParse(given.Tokens[^1].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value;
        Refuse(given, "is not a number, such as 0.95 or 1e-3");
        return null;
    }

    /// <summary>1e6 is whole too. 1.000 is not taken, as some would mean a thousand by it.</summary>
    private static long? Whole(ArgumentResult given, long least, long most)
    {
        string text = given.Tokens[^1].Value;
        NumberStyles style = text.AsSpan().ContainsAny('e', 'E') ? NumberStyles.Float : NumberStyles.Integer;
        if (long.TryParse(text, style, CultureInfo.InvariantCulture, out long value) && value >= least && value <= most)
            return value;
        bool isWhole = double.TryParse(text, style, CultureInfo.InvariantCulture, out double large) && double.IsInteger(large);
        Refuse(given, isWhole ? $"is far too {(large < 0 ? "small" : "large")}" : "is not a whole number");
        return null;
    }

    private static void Refuse(ArgumentResult given, string why) =>
        given.AddError($"{(given.Parent as OptionResult)?.Option.Name}: '{given.Tokens[^1].Value}' {why}.");
}
