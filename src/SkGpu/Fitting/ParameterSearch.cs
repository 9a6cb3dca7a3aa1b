using MathNet.Numerics.LinearAlgebra;
using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>What a search found.</summary>
/// <param name="Training">All the data, with GESK's step as chosen.</param>
/// <param name="Best">The winner's last climb, perhaps on a part of the data.</param>
/// <param name="Candidates">The models that it was compared with.</param>
/// <param name="ComparedPoints">On how many design points.</param>
internal sealed record Estimate(Training Training, Climb Best, ModelCandidate[] Candidates, int ComparedPoints)
{
    public Hyperparameters Parameters => Hyperparameters.From(Best.Row, Best.Problem, Training.Given);
}

/// <summary>
/// Estimates the covariance's parameters, in the same steps for every solver and kind of data. Candidates are compared on a part
/// of the design that is quick to search. GESK's step is chosen, if it is free. The winner then climbs on all the data, or on as
/// much as its few parameters need. If that likelihood is an approximation, the exact one of a sample may propose a rival.
/// </summary>
internal static class ParameterSearch
{
    private const int PilotStarts = 3, MostNeighbourSearches = 3;

    public static Estimate Run(Training training, double tolerance, RunContext context)
    {
        var schedule = SearchSchedule.For(training, tolerance, context);
        bool hasRival = tolerance < Tolerance.Rough && training.Solver.IsApproximate(training.Problem);
        Estimate estimate = Follow(schedule, training, context.Phase(0, hasRival ? 0.5 : 1));
        if (!double.IsFinite(estimate.Best.Value))
            throw new NumericalException(training.Solver.FailureOf(training.Problem));
        if (!hasRival)
            return estimate;

        // The neighbours' likelihood sees each point's surroundings alone, and gives a smooth surface too short a range.
        // The exact likelihood of a sample sees the whole, but not the detail.
        Estimate rival = Run(training.Sample(Anchors.Most, context), Tolerance.Rough, context.Phase(0.5, 0.9));
        (Training compared, RunContext phase) = (schedule.Climbed ?? training, context.Phase(0.9, 1));
        bool rivalWins = PredictsBetter(Condition(rival, compared, phase), Condition(estimate, compared, phase), phase);
        return rivalWins ? rival with { Training = training } : estimate;
    }

    private static Estimate Follow(SearchSchedule schedule, Training training, RunContext context)
    {
        double compared = schedule.Climbed is null ? 1 : 0.4;
        ModelSpace space = WithNeighboursHeld(schedule.Explored.Space, context.Phase(0, 0.2 * compared));
        double tolerance = Math.Max(schedule.ExploringTolerance, space.Solver.Resolution(space.Problem));
        var search = new ModelSearch(space, tolerance, schedule.Started?.Space);
        Climb best = search.Run(context.Phase(0.2 * compared, compared));
        if (schedule.Climbed is { } climbed)
        {
            if (training.IsStepFree)
            {
                (GradientUse step, best) = StepChoice.Choose(training, best, context.Phase(compared, 0.6, "Choosing the step"));
                climbed = training = training.With(step);
            }
            Objective objective = climbed.Space.Like(best.Objective);
            double[] start = Starts.From(best, objective, schedule.RevivesInputs);
            Matrix<double>? guess = CurvatureGuess.For(objective, best.Objective, best.Position, context);
            best = Polish(objective, start, schedule.ClimbingTolerance, context.Phase(0.6, 1), guess);
        }
        return new(training, best, search.Candidates, schedule.Explored.Data.Count);
    }

    /// <summary>
    /// Climbs to the end. Where the likelihood rests on neighbours, which depend on the estimates, a climb holds them fixed and
    /// they are found again where it ends: Katzfuss, Guinness and Lawrence, "Scaled Vecchia approximation for fast computer-model
    /// emulation".
    /// </summary>
    public static Climb Polish(Objective objective, double[] start, double tolerance, RunContext context,
        Matrix<double>? guess = null)
    {
        tolerance = Math.Max(tolerance, objective.Solver.Resolution(objective.Problem));
        for (int round = 1; ; round++)
        {
            Solver held = objective.Solver.HeldAt(objective.Layout.ToRow(start), objective.Problem.Inputs);
            RunContext phase = context.Phase(1 - Math.Pow(0.2, round - 1), 1 - Math.Pow(0.2, round));
            Climb climb = Climb.Polish(objective with { Solver = held }, start, tolerance, phase, guess);
            if (round == MostNeighbourSearches || held.IsHeldNear(climb.Row))
                return climb;
            start = climb.Position;
        }
    }

    /// <summary>
    /// All candidates share their neighbours: those under the inputs' scales in a quick fit of one plain family.
    /// </summary>
    private static ModelSpace WithNeighboursHeld(ModelSpace space, RunContext context)
    {
        if (!space.Solver.UsesNeighbours)
            return space;
        Objective pilot = space.Candidate(space.Families[0], []);
        ParameterRow row = pilot.Layout.ToRow(pilot.Layout.Lower);
        if (pilot.Layout.IsFree(ParameterKind.Scale))
        {
            Objective inUnitCube = pilot with { Solver = space.Solver.HeldAt(null, row.Inputs) };
            double[][] starts = (space.Starts with { Count = PilotStarts }).Screen(inUnitCube, context);
            Climb[] climbs = Array.ConvertAll(starts, start => new Climb(inUnitCube, start, Tolerance.Coarse));
            Climb.Run(climbs, context.Phase(0, 0.6));
            Climb best = climbs.MaxBy(climb => climb.Value)!;
            row = Polish(pilot, Starts.From(best, pilot), Tolerance.Coarse, context.Phase(0.6, 1)).Row;
        }
        return space with { Solver = space.Solver.HeldAt(row, row.Inputs) };
    }

    /// <summary>By squared errors at points that are left out, each over the variance that the two give it on average.</summary>
    public static bool PredictsBetter(Posterior challenger, Posterior holder, RunContext context)
    {
        if (LeftOutErrors(challenger, context) is not { } first || LeftOutErrors(holder, context) is not { } second)
            return false;
        return first.Zip(second, (a, b) => (a.Square - b.Square) / (a.Variance + b.Variance)).Sum() < 0;
    }

    private static Posterior Condition(Estimate estimate, Training training, RunContext context)
    {
        Problem problem = training.Problem.With(estimate.Parameters);
        ParameterRow row = estimate.Parameters.ToRow(problem).With(Parameter.NoiseScale, estimate.Best.Row.NoiseScale);
        return training.Solver.Condition(problem, row, context);
    }

    /// <summary>Null where the trend leaves some point no error to compare.</summary>
    private static (double Square, double Variance)[]? LeftOutErrors(Posterior posterior, RunContext context)
    {
        (Problem problem, LeftOut leftOut) = (posterior.Problem, posterior.LeaveOneOut(context));
        double Noise(int point) => posterior.Row.NoiseScale * problem.ToTau2(problem.Numbers.Noise[point * problem.Pattern.Size]);
        return leftOut.IsKnown
            ? [.. problem.Responses.Select((y, i) => (Math.Pow(y - leftOut.Mean[i], 2), leftOut.Mse[i] + Noise(i)))]
            : null;
    }
}
