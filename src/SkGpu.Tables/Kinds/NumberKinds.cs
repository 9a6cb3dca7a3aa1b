using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>The kinds of inputs that are numbers: what their values suggest, and whether they keep to a stated one.</summary>
internal static class NumberKinds
{
    private static readonly string[] MeasureWords =
    [
        "rate", "speed", "velocity", "time", "duration", "delay", "temp", "temperature", "pressure", "ratio", "fraction", "share",
        "percent", "pct", "probability", "prob", "price", "cost", "weight", "mass", "distance", "radius", "angle", "dose", "mean",
        "sd", "std", "variance", "scale", "factor", "alpha", "beta", "gamma", "lambda", "mu", "sigma", "theta", "rho", "density",
        "load", "utilisation", "utilization", "concentration", "voltage",
    ];

    /// <summary>The inferred kind of each input that has none yet, and a note of those that are not plain numbers.</summary>
    public static InputKind[] Infer(IReadOnlyList<Observations> responses, InputKind?[] known, ColumnSurvey survey, Frame runs,
        RunReport report)
    {
        IReadOnlyList<string> names = responses[0].InputNames;
        double[] Values(int input) =>
            [.. responses.SelectMany(data => data.Points).Select(point => point.Inputs[input]).Distinct()];
        bool IsOpen(int input) => known[input] is null && survey.Find(names[input])!.IsWhole;
        bool IsTruth(int input) => IsOpen(input) && survey.Find(names[input])!.IsBoolean;
        bool IsTwoWay(int input) => IsOpen(input) && Values(input) is [0, 1] or [1, 0];

        // Where every number is 0 or 1, those are the coded ends of ranges. Beside other numbers they are a switch.
        int[] numbers = [.. Enumerable.Range(0, names.Count).Where(input => known[input]?.IsCategory != true && !IsTruth(input))];
        bool isCodedDesign = numbers.Length > 1 && numbers.All(IsTwoWay);
        InputKind Guess(int input) => IsTruth(input) && IsTwoWay(input) ? InputKind.Boolean.AsInferred()
            : IsOpen(input) && !isCodedDesign && IsCount(names[input], runs.Find(names[input]), Values(input))
                ? InputKind.Integer.AsInferred()
            : InputKind.Real;
        InputKind[] kinds = [.. known.Select((kind, input) => kind ?? Guess(input))];

        string[] Guessed(InputKind kind) => [.. names.Where((_, input) => known[input] is null && kinds[input].Equals(kind))];
        if (Guessed(InputKind.Boolean) is { Length: > 0 } truths)
            report.Notes.Add($"Read as true or false: {List(truths)}.");
        if (Guessed(InputKind.Integer) is [var first, ..] counts)
            report.Notes.Add($"Read as whole numbers: {List(counts)}; --kinds {Quote(first + "=real")} allows fractions.");
        return kinds;
    }

    /// <summary>Why a value is not one that its input takes, or null. A guessed kind holds later runs to nothing.</summary>
    public static string? Obstacle(InputKind kind, double value) => kind.IsInferred ? null
        : kind.IsLog && value <= 0 ? "is not above 0, as a log scale needs"
        : kind.Nearest(value) == value ? null
        : kind.IsInteger ? "is not a whole number"
        : $"is not one of {kind.Listing()}";

    /// <summary>
    /// A count is not negative, as the coded levels −1, 0 and 1 are, and has no unit. Nor is it written as 2.0, or in steps
    /// such as 10, 20, 30, unless its name says that it counts.
    /// </summary>
    private static bool IsCount(string name, FrameColumn? sample, double[] values)
    {
        if (values.Length < 2 || !values.All(value => value is >= 0 and <= int.MaxValue && double.IsInteger(value)))
            return false;
        if (sample is { HasUnit: true } || Unit.SplitName(name).Unit is { IsKnown: true })
            return false;
        string[] words = [.. SummaryNames.Words(name)];
        if (ColumnNames.SuggestsInput(name) || name is "x" or "y" or "z" || MeasureWords.Contains(words.LastOrDefault()))
            return false;
        int step = values.Select(value => (int)value).Aggregate(GreatestCommonDivisor);
        return ColumnNames.SuggestsAmount(name) || (step == 1 && sample is not { HasDecimalMarks: true });
    }

    private static int GreatestCommonDivisor(int a, int b) => b == 0 ? a : GreatestCommonDivisor(b, a % b);
}
