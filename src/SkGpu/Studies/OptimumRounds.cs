using SkGpu.Analysis;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Planning;

namespace SkGpu.Studies;

/// <summary>
/// Chooses a round of a study that seeks an optimum. Expected improvement takes the model as true, so a bad fit could spend every
/// run on the flanks of an optimum that is not there. Part of each round therefore tests the model's optimum, and part stays near
/// the best results, whatever the model says. The last rounds replicate the leader and its rivals.
/// </summary>
internal sealed class OptimumRounds(IReadOnlyList<Metamodel> models, NextOptions choices, RunContext context)
{
    /// <summary>The share of the budget that goes to the last rounds.</summary>
    public const double ClosingShare = 0.2;

    // The search near the best results has so many candidates, in the region shrunk to this share of its width.
    private const int NearbyCandidates = 128;
    private const double NearbyWidth = 0.3;

    // A simulated setting stands in for the model's optimum if it is worse by less than this many standard errors.
    private const double AsGood = 0.1;

    // The kinds of point come in a cycle of this length, which a smaller batch spreads over several rounds.
    private const int Cycle = 4;

    private readonly Metamodel model = models[0];
    private readonly Standings standings = new(models, choices, context);
    private readonly PlanningRegion region = new(models[0], choices, [.. models.Select(each => each.Data.ResponseName)]);

    private bool HasNoise => models.Any(each => each.Noise.Kind != Noise.None);

    /// <param name="round">Gives a small batch its place in the cycle.</param>
    /// <param name="isClosing">Whether it is one of the last rounds.</param>
    public double[][] Choose(int round, bool isClosing)
    {
        if (standings.BestObserved is not { } observed)
            return ByImprovement(choices);
        if (region.Limits.Length > 0)
            return isClosing ? CloseUnderLimits() : ByImprovement(choices);
        int[] places = [.. Enumerable.Range(choices.Points < Cycle ? round * choices.Points % Cycle : 0, choices.Points)];
        if (isClosing && HasNoise)
        {
            double[] optimum = Optimum(), leader = standings.Leader!.Inputs;
            double[][] cycle = [optimum, leader, observed.Inputs, Rival(optimum, leader, observed.Inputs)];
            return Array.ConvertAll(places, place => cycle[place % Cycle]);
        }

        bool Has(int kind) => places.Any(place => place % Cycle == kind);
        bool testsOptimum = Has(0) || isClosing;
        IEnumerable<double[]> checks = [.. testsOptimum ? [Optimum()] : (double[][])[], .. Has(2) ? Nearby(observed.Inputs) : []];
        if (!HasNoise)
            checks = checks.Except(model.Data.Points.Select(point => point.Inputs), InputsComparer.Instance);
        double[][] batch = [.. checks.Take(choices.Points)];
        if (batch.Length == choices.Points)
            return batch;

        // With no noise, a point that is chosen twice is run once.
        IEnumerable<double[]> improving = ByImprovement(choices);
        return [.. (HasNoise ? batch.Concat(improving) : batch.Union(improving, InputsComparer.Instance)).Take(choices.Points)];
    }

    /// <summary>
    /// The search runs just beyond the leaders, where a limit may fail. Only a setting that was run is recommended, so the
    /// best that safely meets the limits is run too, unless one as good has been.
    /// </summary>
    private double[][] CloseUnderLimits()
    {
        double[] safe = Optimum();
        double[][] improving = ByImprovement(choices with { TrustsModels = true });
        bool isRun = model.Data.Points.Any(point => InputsComparer.Instance.Equals(point.Inputs, safe));
        bool isChosen = improving.Contains(safe, InputsComparer.Instance);
        return isRun || isChosen ? improving : [.. improving.Prepend(safe).Take(choices.Points)];
    }

    private double[][] ByImprovement(NextOptions options) =>
        [.. new Proposer(models, options, context).Choose().Select(point => point.Inputs.ToArray())];

    /// <summary>
    /// The setting with the best predicted mean among those that safely meet the limits, or the most replicated one as good.
    /// </summary>
    private double[] Optimum()
    {
        double sign = choices.SeeksHighest ? 1 : -1;
        IOutput[] outputs = [.. models.Select(each => new ModelOutput(each))];
        ChanceConstraint[] limits = ChanceConstraint.For(region.Limits, outputs, Math.Max(choices.Confidence, Standings.Sure));
        double[] Merits(double[] coordinates)
        {
            double[][] points = [.. coordinates.Chunk(model.Data.InputCount)];
            IEnumerable<double> merits = model.Surface.Means(points, context).Select(mean => sign * mean);
            foreach (ChanceConstraint limit in limits)
            {
                Prediction[] limited = limit.Output.Predict(points, context);
                merits = merits.Zip(limited, (merit, at) => limit.Holds(at) ? merit : double.NegativeInfinity);
            }
            return [.. merits];
        }
        var pool = new CandidatePool(model, region, choices, wanted: 1);
        double[][] peaks = [.. pool.Peaks(Merits)];
        double[][] candidates = [.. standings.ByCost.Select(setting => setting.Inputs), .. peaks.Length > 0 ? peaks : pool.New];
        (double[] best, double merit) = candidates.Zip(Merits(Numerics.Vectors.Flatten(candidates))).MaxBy(pair => pair.Second);
        double slack = HasNoise ? AsGood * Math.Sqrt(model.Surface.Predictions([best], context)[0].Mse) : 0;
        return standings.ByCost.Where(setting => sign * setting.Prediction.Mean >= merit - slack)
            .MaxBy(setting => setting.Replications)?.Inputs ?? best;
    }

    /// <summary>The point near a setting with the most expected improvement, if any is left.</summary>
    private double[][] Nearby(double[] centre)
    {
        // A step toward a point of the region stays within it, and keeps a mixture's sum.
        double[] Toward(double[] unit) => [.. region.FromUnit(unit).Select((far, input) =>
        {
            InputRange range = region.Ranges[input];
            double near = range.Kind.IsLog
                ? centre[input] * Math.Pow(far / centre[input], NearbyWidth)
                : centre[input] + NearbyWidth * (far - centre[input]);
            return range.Kind.IsCategory ? centre[input] : range.IsDiscrete ? range.Nearest(near) : near;
        })];
        double[][] candidates = region.Map.Axes.Length == 0 ? []
            : [.. region.Spread(NearbyCandidates).Select(Toward).Select(region.Feasible.Nearest).Where(region.Allows)];
        return candidates.Length == 0 ? [] : ByImprovement(choices with { Points = 1, Candidates = candidates });
    }

    /// <summary>Of the other simulated settings, the one that is expected to beat the best by most.</summary>
    private double[] Rival(params double[][] chosen) => standings.ByCost
        .Where(setting => !chosen.Contains(setting.Inputs, InputsComparer.Instance))
        .MaxBy(setting => Criteria.LogImprovement(standings.ByCost[0].Cost - setting.Cost, Math.Sqrt(setting.Prediction.Mse)))
        ?.Inputs ?? chosen[0];
}
