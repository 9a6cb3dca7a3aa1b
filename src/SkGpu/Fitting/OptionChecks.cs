using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Fitting;

/// <summary>Refuses options that cannot be used, before any work is done.</summary>
internal static class OptionChecks
{
    private const int MostStarts = 10_000, MostNeighbours = 1000;
    private const double LargestBound = 1e100;

    /// <summary>Each value on its own, and then their combination with each other, with the data and with a use.</summary>
    public static void Check(this FitOptions options, Observations data, Feature use = Feature.None)
    {
        Enum[] choices = [options.Correlation, options.Trend, options.Noise, options.Warp, options.Solver, options.GradientMethod,
            options.Estimation, options.Link, options.Partition];
        foreach (Enum choice in choices.Where(choice => !Enum.IsDefined(choice.GetType(), choice)))
        {
            throw new BadInputException(
                $"The option of type {choice.GetType().Name} is {choice}, which is not one of its named values.");
        }

        if (options.Starts is < 1 or > MostStarts)
            throw new BadInputException($"The number of starts is {options.Starts}; it must be from 1 to {MostStarts}.");
        if (options.Neighbours is < 1 or > MostNeighbours)
        {
            throw new BadInputException(
                $"The number of neighbours is {options.Neighbours}; it must be from 1 to {MostNeighbours}.");
        }
        Require.Positive(options.Tau2 ?? 1, "tau2");
        CheckRange(options.LowerBound, options.UpperBound);
        Compatibility.Check(Compatibility.FeaturesOf(data, options) | use);

        if (options.Shape is { } shape)
            CheckShape(Covariance.Of(options.Correlation), shape);
        CheckSteps(options.Step, data);
        CheckTaper(options.Taper, data);
        MonotoneChecks.Check(options.Monotone, data);
        foreach ((double theta, string input) in ForEachInput(options.Theta, "theta", data))
            Require.Positive(theta, $"theta for '{input}'");
        foreach ((double bend, string input) in ForEachInput(options.Warps, "warps", data))
            CheckBend(bend, input);
    }

    public static void CheckShape(Covariance covariance, double shape)
    {
        if (covariance.Shapes is { } shapes && !shapes.Contains(shape))
        {
            throw new BadInputException(Invariant($"The shape is {shape} and the correlation is {Names.Of(covariance.Name)}: ") +
                $"it must be {shapes.Requirement}.");
        }
    }

    /// <summary>The fewest distinct points from which a model with so many trend terms can be estimated.</summary>
    public static int FewestPoints(int trendTerms) => Math.Max(trendTerms + 2, 3);

    private static void CheckRange(double? lower, double? upper)
    {
        if (!(Math.Abs(lower ?? 0) <= LargestBound && Math.Abs(upper ?? 0) <= LargestBound) || lower >= upper)
        {
            throw new BadInputException(
                Invariant($"The range is {lower}:{upper}; its ends must be within ±1e100, and the lower one comes first."));
        }
    }

    private static void CheckBend(double bend, string input)
    {
        const double Largest = Hyperparameters.LargestBend;
        if (!(Math.Abs(bend) <= Largest))
            throw new BadInputException(Invariant($"The warp for '{input}' is {bend}; it must be from -{Largest} to {Largest}."));
    }

    private static void CheckSteps(IReadOnlyList<double>? steps, Observations data)
    {
        if (steps is not null && steps.Count != 1 && steps.Count != data.GradientInputs.Count)
        {
            throw new BadInputException(
                $"The step has {steps.Count} values. Give one, or one for each of: {string.Join(", ", data.GradientInputs)}.");
        }
        foreach (double step in steps ?? [])
            Require.Positive(step, "The step");
    }

    private static void CheckTaper(IReadOnlyList<double>? ranges, Observations data)
    {
        if (ranges is null)
            return;
        if (ranges.Count != 1 && ranges.Count != data.InputCount)
        {
            throw new BadInputException(
                $"The taper has {ranges.Count} ranges. Give one, or one for each of: {string.Join(", ", data.InputNames)}.");
        }
        foreach (double range in ranges)
            Require.Positive(range, "The taper's range");
        if (data.InputKinds.All(kind => kind.Form == InputForm.Category))
            throw new BadInputException("A taper needs distances, and every input is a category. Leave out the taper.");
    }

    private static IEnumerable<(double, string)> ForEachInput(IReadOnlyList<double>? values, string name, Observations data)
    {
        if (values is not null && values.Count != data.InputCount)
        {
            throw new BadInputException(
                $"{name} has {values.Count} values, and needs one for each input: {string.Join(", ", data.InputNames)}.");
        }
        return (values ?? []).Zip(data.InputNames);
    }
}
