using SkGpu.Data;

namespace SkGpu.Fitting;

/// <summary>Refuses directions that no fit could follow, and restates the others for a model of coordinates.</summary>
internal static class MonotoneChecks
{
    public static bool IsMonotone(this FitOptions options) => options.Monotone is { Count: > 0 };

    public static void Check(IReadOnlyDictionary<string, Direction>? directions, Observations data)
    {
        foreach ((string name, Direction direction) in directions ?? new Dictionary<string, Direction>())
        {
            int input = data.InputNames.ToList().IndexOf(name);
            if (input < 0)
                throw new BadInputException(NoSuchInput(name, data.InputNames));
            if (data.InputKinds[input].Form == InputForm.Category)
            {
                throw new BadInputException($"'{name}' cannot be monotone, since a category's levels have no order. " +
                    "If they have one, give the input as numbers.");
            }
            if (!Enum.IsDefined(direction))
                throw new BadInputException($"The direction of '{name}' is {direction}; it must be up or down.");
        }
    }

    /// <summary>Such as "never falls as load rises". Null for a model that has no directions.</summary>
    public static string? Describe(FitOptions options, Func<string, string> label) => !options.IsMonotone() ? null
        : string.Join(", and ", options.Monotone!.GroupBy(each => each.Value, each => label(each.Key)).Select(names =>
            $"never {(names.Key == Direction.Up ? "falls" : "rises")} as {string.Join(" or ", names)} rises"));

    public static string NoSuchInput(string name, IReadOnlyList<string> inputs) =>
        $"'{name}' is to be monotone, and is no input. The inputs are: {string.Join(", ", inputs)}.";

    /// <summary>A logarithm rises with its input, so only the names change.</summary>
    public static Dictionary<string, Direction>? Restate(IReadOnlyDictionary<string, Direction>? directions,
        InputCoding coding) =>
        directions is null ? null : Enumerable.Range(0, coding.Coordinates.Length)
            .Where(place => directions.ContainsKey(coding.InputName(place)))
            .ToDictionary(place => coding.Name(coding.Coordinates[place]), place => directions[coding.InputName(place)]);
}
