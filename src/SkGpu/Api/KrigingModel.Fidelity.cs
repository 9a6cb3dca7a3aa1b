using SkGpu.Fitting;

namespace SkGpu;

/// <summary>One level of a model with <see cref="FitOptions.Fidelity"/>.</summary>
/// <param name="Value">What the runs have in that input: a number, or the index of a named level.</param>
/// <param name="Name">The same, as a table has it.</param>
/// <param name="Points">The design points that were run at this level.</param>
/// <param name="Replications">The runs there. A mean with a standard error counts as one.</param>
/// <param name="Factor">
/// The level's surface is this times that of the level below, plus any parts of lower ones and a surface of its own. Null for the
/// lowest.
/// </param>
public sealed record FidelityLevel(double Value, string Name, int Points, long Replications, double? Factor);

public sealed partial class KrigingModel
{
    /// <summary>
    /// The levels of fidelity, from the roughest to the one that is predicted. Empty for a model without them. With them,
    /// <see cref="Data"/> holds the highest level's runs, and θ and the other parameters are those of these runs alone.
    /// </summary>
    public IReadOnlyList<FidelityLevel> FidelityLevels =>
        Metamodel is FidelityModel model ? [.. model.Levels.Select((_, place) => LevelAt(model, place))] : [];

    private static FidelityLevel LevelAt(FidelityModel model, int place)
    {
        (double value, Observations runs) = (model.Levels[place], model.ByLevel[place].Data);
        double? factor = place == 0 ? null : model.Factors[place - 1];
        return new(value, model.LevelKind.Format(value), runs.Count, runs.Replications, factor);
    }
}
