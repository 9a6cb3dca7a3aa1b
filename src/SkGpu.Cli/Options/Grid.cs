using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>The axes of a --grid, in the order given: the last varies fastest.</summary>
/// <param name="Names">Each axis's name, spelled as the model does.</param>
/// <param name="Axes">Each axis's values.</param>
/// <param name="Places">Each axis's place among the names that were allowed.</param>
internal sealed record Grid(string[] Names, GridAxis[] Axes, int[] Places)
{
    private const string Option = "--grid";

    // A double counts exactly up to here.
    private const double LongestAxis = 1e15;

    /// <param name="text">Such as <c>x=0:1:100,y=2.5</c>.</param>
    /// <param name="names">The axes that may be given.</param>
    /// <param name="required">How many of the first of them must be.</param>
    /// <param name="logarithmic">Whether values are evenly spaced in their logarithm.</param>
    /// <param name="rename">Turns another spelling of an axis into its name.</param>
    public static Grid Parse(string text, IReadOnlyList<string> names, int required, bool logarithmic = false,
        Func<string, string>? rename = null)
    {
        (string Name, string Value)[] pairs = Lists.Pairs(text, Option, $"{names[0]}=0.1:1:100");
        int[] places = [.. pairs.Select(pair => Lists.IndexOf(rename?.Invoke(pair.Name) ?? pair.Name, names, Option))];
        for (int place = 0; place < names.Count; place++)
        {
            int given = places.Count(other => other == place);
            if (given > 1 || (given == 0 && place < required))
            {
                throw new BadInputException($"{Option}: '{names[place]}' is {(given > 1 ? "given twice" : "missing")}. " +
                    "Give each input once, as from:to:count or as one value.");
            }
        }
        return new([.. places.Select(place => names[place])],
            [.. pairs.Select(pair => Axis(pair.Name, pair.Value, logarithmic))], places);
    }

    /// <summary>The grid's rows, whose points hold the axes in the order of the allowed names.</summary>
    /// <param name="columns">What the result calls each axis, if not by its name.</param>
    public PointSource Open(string[]? columns = null)
    {
        columns ??= Names;
        return PointSource.FromGrid(columns, Axes,
            [.. Enumerable.Range(0, Places.Length).OrderBy(axis => Places[axis]).Select(axis => columns[axis])]);
    }

    private static GridAxis Axis(string name, string text, bool logarithmic)
    {
        double[] parts = [.. text.Split(':').Select(part => Lists.Number(part, $"{Option} {name}"))];
        (double from, double to, double count) = parts switch
        {
            [double value] => (value, value, 1),
            [double first, double last, >= 1 and <= LongestAxis and double n] when double.IsInteger(n) => (first, last, n),
            _ => throw new BadInputException(
                $"{Option}: '{name}={text}' should be one value, or from:to:count with a whole count from 1 to 1e15."),
        };
        if (logarithmic && (from <= 0 || to <= 0))
            throw new BadInputException($"{Option}: '{name}={text}' must be positive, since this grid is spaced by logarithms.");
        if (!double.IsFinite((to - from) * count))
            throw new BadInputException($"{Option}: '{name}={text}' is too wide a range to divide.");
        return new((long)count, i => i == 0 ? from : i == count - 1 ? to : Tidy(logarithmic
            ? Math.Exp(Math.Log(from) + i / (count - 1) * (Math.Log(to) - Math.Log(from)))
            : from + i * (to - from) / (count - 1)));
    }

    /// <summary>0.3 and not 0.30000000000000004, where the short number is within rounding of the step.</summary>
    private static double Tidy(double value)
    {
        double rounded = Math.Round(value, 10);
        return Math.Abs(rounded - value) <= 4e-16 * Math.Abs(value) ? rounded : value;
    }
}
