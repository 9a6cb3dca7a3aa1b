using MathNet.Numerics.Distributions;
using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Planning;

namespace SkGpu.Studies;

/// <summary>A simulated setting. Costs are responses, negated where the highest is sought.</summary>
/// <param name="Point">Its inputs and its runs.</param>
/// <param name="Prediction">The model's answer there.</param>
/// <param name="Cost">The predicted cost, as far as the setting's own runs allow it.</param>
/// <param name="OwnCost">The mean cost of those runs.</param>
internal sealed record Standing(PointRuns Point, Prediction Prediction, double Cost, double OwnCost)
{
    /// <summary>That it meets all the limits on outputs.</summary>
    public double Chance { get; init; } = 1;

    public double[] Inputs => Point.Inputs;

    public int Replications => Point.Summary.Replications;
}

/// <summary>
/// Ranks the simulated settings that meet the constraints, by the model and by their own runs, which no bad fit can change.
/// </summary>
internal sealed class Standings
{
    /// <summary>A greater chance of meeting the limits is worth nothing more.</summary>
    public const double Sure = 0.99;

    private const double Level = 0.95;

    // A setting is ranked as worse by this many standard errors of its own mean, so that one that is well tried wins a near tie.
    private const double Caution = 0.5;

    private readonly Metamodel model;
    private readonly double deviation;

    /// <param name="models">That of the objective, and then those of the outputs that are limited.</param>
    /// <param name="choices">Gives the region, the constraints and the direction.</param>
    /// <param name="context">Gives the device.</param>
    public Standings(IReadOnlyList<Metamodel> models, NextOptions choices, RunContext context)
    {
        model = models[0];
        double sign = choices.SeeksHighest ? -1 : 1;
        string[] names = [.. models.Select(each => each.Data.ResponseName)];
        var region = new PlanningRegion(model, choices, names);
        PointRuns[] inside =
            Array.FindAll(model.Data.Points, point => region.Contains(point.Inputs) && region.MeetsConstraints(point.Inputs));
        IOutput[] outputs = [.. models.Select(each => new ModelOutput(each))];
        ChanceConstraint[] constraints = ChanceConstraint.For(region.Limits, outputs, choices.Confidence);
        foreach (ChanceConstraint constraint in constraints)
        {
            Prediction[] limited = constraint.Output.Predict([.. inside.Select(point => point.Inputs)], context);
            inside = [.. inside.Where((_, at) => constraint.Holds(limited[at]))];
        }
        if (inside.Length == 0)
            return;
        Prediction[] predictions = model.Surface.Predictions([.. inside.Select(point => point.Inputs)], context);
        double variance = 0;
        model.NoiseVariances(inside.Zip(predictions).MinBy(pair => sign * pair.Second.Mean).First.Inputs, new(ref variance),
            context);
        deviation = Math.Sqrt(variance);
        Standing Rank(PointRuns point, Prediction prediction) =>
            new(point, prediction, sign * Credible(Blended(prediction, point.Summary), point.Summary), sign * point.Summary.Mean);
        ByCost = [.. inside.Zip(predictions, Rank).OrderBy(setting => setting.Cost)];
        double[] chances = new JointErrors(models).Feasibility(constraints, [.. ByCost.Select(each => each.Inputs)], context);
        ByCost = [.. ByCost.Zip(chances, (setting, chance) => setting with { Chance = chance })];
    }

    /// <summary>The best first. Empty if no setting that meets the constraints has a result.</summary>
    public Standing[] ByCost { get; } = [];

    /// <summary>The one that would be recommended now. Of those that nearly tie, the likeliest to meet the limits.</summary>
    public Standing? Leader
    {
        get
        {
            if (ByCost.MinBy(setting => setting.Cost + Margin(setting)) is not { } best)
                return null;
            double tie = best.Cost + Caution * Math.Sqrt(best.Prediction.Mse);
            return ByCost.Where(setting => setting.Cost <= tie).Prepend(best).MaxBy(setting => Math.Min(setting.Chance, Sure));
        }
    }

    /// <summary>The best by its own runs alone.</summary>
    public Standing? BestObserved => ByCost.MinBy(setting => setting.OwnCost + Margin(setting));

    public Recommendation? Recommend() =>
        Leader is not { } best ? null : new([.. best.Inputs], best.Point.Summary, best.Prediction,
        model.Link.Interval(best.Prediction, Special.TwoSidedQuantile(Level)));

    /// <summary>
    /// The nearest value to a prediction within the 99% interval of the runs' own mean. Runs that agree give none.
    /// </summary>
    private static double Credible(double predicted, PointSummary runs)
    {
        if (runs.SumOfSquares == 0)
            return predicted;
        double reach = StudentT.InvCDF(0, 1, runs.Replications - 1, 0.995) * Math.Sqrt(runs.SampleVariance / runs.Replications);
        return Math.Clamp(predicted, runs.Mean - reach, runs.Mean + reach);
    }

    /// <summary>
    /// A smooth model can miss a setting's own departure from its neighbours. That is taken to be as large as the model's error,
    /// and the setting's runs tell of it as far as their number allows.
    /// </summary>
    private double Blended(Prediction prediction, PointSummary runs)
    {
        double total = prediction.Mse + deviation * deviation / runs.Replications;
        return total > 0 ? double.Lerp(prediction.Mean, runs.Mean, prediction.Mse / total) : prediction.Mean;
    }

    private double Margin(Standing setting) => Caution * deviation / Math.Sqrt(setting.Replications);
}
