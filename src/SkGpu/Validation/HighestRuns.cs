using SkGpu.Data;
using SkGpu.Fitting;
using static System.FormattableString;

namespace SkGpu.Validation;

/// <summary>The test runs that a model with levels of fidelity predicts.</summary>
/// <param name="Data">Those of its highest level, without the column of levels.</param>
/// <param name="Warnings">Says so, if there were others.</param>
internal sealed record HighestRuns(Observations Data, ModelWarning[] Warnings)
{
    /// <param name="model">Gives the level.</param>
    /// <param name="test">Of any levels.</param>
    /// <param name="column">The place of the level among its inputs.</param>
    public static HighestRuns Of(FidelityModel model, Observations test, int column)
    {
        double highest = model.Levels[^1];
        T[] Without<T>(IEnumerable<T> inputs) => [.. inputs.Where((_, input) => input != column)];
        PointRuns[] points = [.. test.Points.Where(point => point.Inputs[column] == highest)
            .Select(point => point with { Inputs = Without(point.Inputs) })];
        if (points.Length == 0)
            throw new BadInputException($"The model predicts {model.Describe(highest)}, and no test run is of that level.");

        var data = new Observations(Without(test.InputNames), test.ResponseName, points, test.HasStandardErrors,
            Without(test.InputKinds));
        return new(data, data.Count == test.Count ? [] :
        [
            new(WarningKind.Data, Invariant($"The scores are for the {data.Replications:N0} of {test.Replications:N0} ") +
                $"test results that have {model.Describe(highest)}, the level that the model predicts."),
        ]);
    }
}
