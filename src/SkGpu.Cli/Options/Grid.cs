using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>The axes of a --grid, in the order given: the last varies fastest.</summary>
/// <param name="Names">Each axis's name, spelled as the model does.</param>
/// <param name="Axes">Each axis's values.</param>
/// <param name="Places">Each axis's place among the names that were allowed.</param>
internal sealed record Grid(string[] Names, GridAxis[] Axes, int[] Places)
{
    public const string Option = "--grid";

    /// <param name="text">Such as <c>x=0:1:100,y=2.5</c>.</param>
    /// <param name="names">The axes that may be given.</param>
    /// <param name="required">How many of the first of them must be.</param>
    /// <param name="logarithmic">Whether values are evenly spaced in their logarithm.</param>
    /// <param name="rename">Turns another spelling of an axis into its name.</param>
    public static Grid Parse(string text, IReadOnlyList<string> names, int required, bool logarithmic = false,
        Func<string, string>? rename = null)
    {
        (string Name, string Value)[] pairs = Lists.Pairs(text, Option, $"{names[0]}=0.1:1:100");
        InputKind kind = logarithmic ? InputKind.Log : InputKind.Real;
        return Of(pairs.Select(pair => rename?.Invoke(pair.Name) ?? pair.Name), names, place => place < required,
            (axis, _) => AxisText.Parse(pairs[axis].Name, pairs[axis].Value, kind));
    }

    /// <summary>A grid of a model's inputs. A name alone gives all its values, and a category may be left out.</summary>
    public static Grid Parse(string text, Observations data)
    {
        IReadOnlyList<string> names = data.InputNames;
        (string Name, string? Value) Split(string word) => ColumnNames.Find(names, word) >= 0
            ? (word, null)
            : Lists.Pair(word, Option, $"{names[0]}=0.1:1:100", names);
        (string Name, string? Value)[] parts = Array.ConvertAll(Lists.Words(text)!, Split);
        return Of(parts.Select(part => part.Name), names, place => data.InputKinds[place].Form != InputForm.Category,
            (axis, input) => parts[axis].Value is { } value
                ? AxisText.Parse(parts[axis].Name, value, data.InputKinds[input])
                : AxisText.All(data, input));
    }

    /// <summary>The grid's rows, whose points hold the axes in the order of the allowed names.</summary>
    /// <param name="columns">What the result calls each axis, if not by its name.</param>
    public PointSource Open(string[]? columns = null)
    {
        columns ??= Names;
        return PointSource.FromGrid(columns, Axes,
            [.. Enumerable.Range(0, Places.Length).OrderBy(axis => Places[axis]).Select(axis => columns[axis])]);
    }

    private static Grid Of(IEnumerable<string> given, IReadOnlyList<string> names, Func<int, bool> isRequired,
        Func<int, int, GridAxis> axisAt)
    {
        int[] places = [.. given.Select(name => Lists.IndexOf(name, names, Option))];
        for (int place = 0; place < names.Count; place++)
        {
            int times = places.Count(other => other == place);
            if (times > 1 || (times == 0 && isRequired(place)))
            {
                throw new BadInputException($"{Option}: '{names[place]}' is {(times > 1 ? "given twice" : "missing")}. " +
                    "Give each input once, as from:to:count or as one value.");
            }
        }
        return new([.. places.Select(place => names[place])], [.. places.Select((place, axis) => axisAt(axis, place))], places);
    }
}
