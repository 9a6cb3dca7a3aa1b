using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>One axis of a --grid, as the user writes it after its name.</summary>
internal static class AxisText
{
    // A double counts exactly up to the first. An axis whose values may repeat is listed, to leave the repeats out.
    private const double LongestAxis = 1e15, LongestListed = 1e7;

    /// <summary>Every level or allowed value, or every whole number in the range of the data.</summary>
    public static GridAxis All(Observations data, int input)
    {
        (string name, InputKind kind) = (data.InputNames[input], data.InputKinds[input]);
        if (!kind.IsDiscrete)
            throw new BadInputException($"{Grid.Option}: '{name}' needs its values. For example: {name}=0.1:1:100.");
        double[] values = [.. data.Points.Select(point => point.Inputs[input])];
        return kind.IsInteger
            ? Whole(Math.Round(values.Min()), Math.Round(values.Max()), LongestAxis)
            : Listed(kind.Values, kind);
    }

    /// <summary>One value, several as a|b|c, from:to:count, or from:to for all the allowed values between.</summary>
    public static GridAxis Parse(string name, string text, InputKind kind)
    {
        string option = $"{Grid.Option} {name}", given = $"{Grid.Option}: '{name}={text}'";
        if (kind.Form == InputForm.Category || !text.Contains(':', StringComparison.Ordinal))
            return Choices(text, kind, option);
        double[] parts = [.. text.Split(':').Select(part => Lists.Number(part, option))];
        (double from, double to, double? count) = parts switch
        {
            [double first, double last] when kind.IsDiscrete => (first, last, (double?)null),
            [double first, double last, >= 1 and <= LongestAxis and double n] when double.IsInteger(n) => (first, last, n),
            _ => throw new BadInputException(
                $"{given} should be one value, several as a|b|c, or from:to:count with a whole count from 1 to 1e15."),
        };
        if (kind.IsLog && (from <= 0 || to <= 0))
            throw new BadInputException($"{given} must be positive, since this grid is spaced by logarithms.");
        if (!double.IsFinite((to - from) * (count ?? 1)))
            throw new BadInputException($"{given} is too wide a range to divide.");

        // A kind that was only guessed does not overrule the user's own count.
        return count is { } points && (kind.IsInferred || !kind.IsDiscrete)
            ? Spaced(from, to, points, kind.IsLog)
            : Allowed(from, to, count, kind) ?? throw new BadInputException($"{given} has no value that the input takes.");
    }

    private static GridAxis Choices(string text, InputKind kind, string option)
    {
        string[] words = kind.Levels.Contains(text) ? [text] : text.Split('|', StringSplitOptions.TrimEntries);
        double[] values = Array.ConvertAll(words, word => Lists.Value(word, kind, option));
        foreach ((string word, double value) in words.Zip(values))
        {
            if (NumberKinds.Obstacle(kind, value) is { } obstacle)
                throw new BadInputException($"{option}: '{word}' {obstacle}.");
        }

        // A switch that is given as 0 and 1 is written so.
        bool areNumbers = kind.Form == InputForm.Boolean && words.Any(word => Level.NumberIn(word) is not null);
        return Listed(values, areNumbers ? InputKind.Real : kind);
    }

    /// <summary>The allowed values nearest to an even spread, each once. Null if the range has none.</summary>
    private static GridAxis? Allowed(double from, double to, double? count, InputKind kind)
    {
        (double low, double high) = (Math.Min(from, to), Math.Max(from, to));
        if (!kind.IsInteger)
        {
            double[] within = [.. kind.Values.Where(value => value >= low && value <= high)];
            if (within.Length == 0)
                return null;
            GridAxis places = Whole(from <= to ? 0 : within.Length - 1, from <= to ? within.Length - 1 : 0, count ?? LongestAxis);
            return Listed([.. Values(places).Select(place => within[(int)place])], kind);
        }
        (low, high) = (Math.Ceiling(low), Math.Floor(high));
        (from, to) = from <= to ? (low, high) : (high, low);
        return low > high ? null
            : !kind.IsLog || count is null or > LongestListed ? Whole(from, to, count ?? LongestAxis)
            : Listed([.. Values(Spaced(from, to, count.Value, logarithmic: true)).Select(kind.Nearest).Distinct()], kind);
    }

    /// <summary>Steps of at least 1 give each whole number at most once.</summary>
    private static GridAxis Whole(double from, double to, double most)
    {
        GridAxis even = Spaced(from, to, Math.Min(most, Math.Abs(to - from) + 1), logarithmic: false);
        return new(even.Length, i => Math.Floor(even[i] + 0.5));
    }

    private static GridAxis Spaced(double from, double to, double count, bool logarithmic) =>
        new((long)count, i => i == 0 ? from : i == count - 1 ? to : Tidy(logarithmic
            ? Math.Exp(Math.Log(from) + i / (count - 1) * (Math.Log(to) - Math.Log(from)))
            : from + i * (to - from) / (count - 1), logarithmic));

    private static GridAxis Listed(IReadOnlyList<double> values, InputKind kind) =>
        new(values.Count, i => values[(int)i]) { Category = kind.IsCategory ? kind : null };

    private static IEnumerable<double> Values(GridAxis axis) => Enumerable.Range(0, (int)axis.Length).Select(i => axis[i]);

    /// <summary>0.3 and not 0.30000000000000004, where the short number is within rounding of the step.</summary>
    private static double Tidy(double value, bool logarithmic)
    {
        double rounded = Math.Round(value, 10);
        return Math.Abs(rounded - value) <= (logarithmic ? 4e-15 : 4e-16) * Math.Abs(value) ? rounded : value;
    }
}
