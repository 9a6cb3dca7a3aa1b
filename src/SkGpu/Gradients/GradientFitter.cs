using SkGpu.Estimation;
using SkGpu.Models;
using SkGpu.Solvers;
using SkGpu.Validation;

namespace SkGpu.Gradients;

/// <summary>
/// Fits a model with gradients. Candidates are compared on a part of the design, GESK's step is chosen on a larger part,
/// and only the winner climbs on all of it.
/// </summary>
internal static class GradientFitter
{
    // Numbers of observations.
    private const int ExploredDensely = 600, ExploredOnLattice = 4096, CrossValidated = 21_000;

    // Steps, as shares of the design's spacing. None is a simple fraction, which could lead onto a level of an uneven lattice.
    // Longer ones are not tried: leaving a point out opens a double gap, in which they look better than they are.
    private static readonly double[] Shares = [GradientUse.FirstShare, 0.1013, 0.0437, 0.3413];

    public static KrigingModel Fit(TrainingSet set, List<ModelWarning> warnings, Work work)
    {
        bool onLattice = SolverChoice.For(set).Kind == SolverKind.Lattice;
        TrainingSet explored = Part(set, onLattice ? ExploredOnLattice : ExploredDensely, work);
        Solver solver = ConditionedSolver.For(explored);
        var search = new ModelSearch(explored, solver, Math.Max(Fitter.Rough, solver.Resolution)) { Takes = solver.Takes };
        Climb best = search.Run(work.Part(0, 0.3));
        if (set.Gradients!.Method == GradientMethod.Gesk && set.Options.Step is null)
        {
            TrainingSet part = onLattice ? Part(set, CrossValidated, work) : set;
            best = ChooseStep(part, set, best, work.Part(0.3, 0.6, "Choosing the step"));
            set = set.With(best.Space.Set.Gradients!);
        }
        best = Polish(set, best, Fitter.Fine, work.Part(0.6, 1));
        if (!double.IsFinite(best.LogLikelihood))
        {
            throw new BadInputException("The covariance matrix of the responses and gradients is too near singular to estimate " +
                "its parameters. Use a longer step, or a rougher correlation such as the exponential.");
        }
        return Model(best, new(search.Candidates, [.. warnings, .. BoundWarnings.Of(best)], explored.Data.Count), work);
    }

    /// <summary>
    /// The penalised likelihood ℓ − λ/η² of Huo, Zhang and Zheng. As λ rises from zero, its maximum passes through the steps
    /// on the upper hull of ℓ against 1/η². Cross-validation picks λ, and so one of those. Returns its index.
    /// </summary>
    internal static int Choose((double Step, double LogLikelihood, double Error)[] trials)
    {
        bool MaximisesSomePenalty(int i)
        {
            double BreakEven(int j) => (trials[j].LogLikelihood - trials[i].LogLikelihood) /
                (Math.Pow(trials[j].Step, -2) - Math.Pow(trials[i].Step, -2));
            var shorter = Enumerable.Range(0, trials.Length).Where(j => j != i).ToLookup(j => trials[j].Step < trials[i].Step);
            return shorter[true].Select(BreakEven).Append(0).Max() <=
                shorter[false].Select(BreakEven).Append(double.MaxValue).Min();
        }
        return Enumerable.Range(0, trials.Length).Where(MaximisesSomePenalty).MinBy(i => trials[i].Error);
    }

    private static Climb ChooseStep(TrainingSet part, TrainingSet whole, Climb start, Work work)
    {
        var trials = new List<(Climb Climb, (double Step, double, double) Scores)>();
        foreach ((int i, double share) in Shares.Index())
        {
            var use = GradientUse.AtShare(whole.Data, share);
            if (ObservationBlocks.Fault(whole.Data, whole.Box, use) is not null)
                continue;
            Climb nearest = trials.Count == 0
                ? start : trials.MinBy(trial => Math.Abs(Math.Log(trial.Scores.Step / share))).Climb;
            Work stretch = work.Part((double)i / Shares.Length, (i + 1.0) / Shares.Length);
            Climb climb = Polish(part.With(use), nearest, 10 * Fitter.Rough, stretch);
            if (double.IsFinite(climb.LogLikelihood))
                trials.Add((climb, (share, climb.LogLikelihood, LeftOutError(climb, work))));
        }
        return trials.Count == 0 ? start : trials[Choose([.. trials.Select(trial => trial.Scores)])].Climb;
    }

    private static double LeftOutError(Climb climb, Work work) =>
        Model(climb, new([], []), work).TryLeaveOneOut() is var (mean, _)
            ? climb.Space.Set.Responses.Zip(mean, (y, predicted) => (y - predicted) * (y - predicted)).Sum()
            : double.PositiveInfinity;

    private static KrigingModel Model(Climb climb, FitRecord record, Work work) =>
        new(climb.Space.Set, climb.Space.Set.FromRow(climb.Space.Correlation, climb.Problem.IsWarped, climb.Row), record, work);

    private static Climb Polish(TrainingSet set, Climb from, double tolerance, Work work)
    {
        var space = new SearchSpace(set, from.Space.Correlation, from.Space.Bent);
        Solver solver = ConditionedSolver.For(set);
        return ModelSearch.Polish(space, Starts.From(from, space), Math.Max(tolerance, solver.Resolution), solver, work);
    }

    /// <summary>
    /// About so many observations: for GESK the middle of a lattice, which keeps its spacing, and else a sample.
    /// </summary>
    private static TrainingSet Part(TrainingSet set, int observations, Work work)
    {
        int wanted = Math.Max(observations / set.Blocks.Size, Math.Max(4 * set.Trend.EstimatedCount, 10 * set.Box.Inputs));
        if (set.Data.Count <= 1.5 * wanted)
            return set;
        if (set.Blocks.HasDerivatives || !ObservationBlocks.HasCorners(set.Data))
            return Fitter.Sample(set, wanted, work);
        int[] counts = DesignLevels.Lattice(set.Data)!, kept = [.. counts];
        while (kept.Aggregate(1L, (a, b) => a * b) > wanted && kept.Max() > 3)
            kept[Array.LastIndexOf(kept, kept.Max())]--;
        int[][] levels = new DesignLevels(set.Data, set.Box).Indices;
        bool IsKept(int point) => counts.Select((count, input) => levels[input][point] - (count - kept[input]) / 2)
            .Zip(kept).All(place => place.First >= 0 && place.First < place.Second);
        return set.Subset([.. Enumerable.Range(0, set.Data.Count).Where(IsKept)], work);
    }
}
