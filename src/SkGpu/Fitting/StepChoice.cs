using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Chooses GESK's step, by estimating the parameters at each of a few.</summary>
internal static class StepChoice
{
    // On a lattice, the choice uses about this many observations.
    private const int CrossValidated = 21_000;

    // Steps, as shares of the design's spacing. None is a simple fraction, which could lead onto a level of an uneven lattice.
    // Longer ones are not tried: leaving a point out opens a double gap, in which they look better than they are.
    private static readonly double[] Steps = [GradientChoice.FirstStep, 0.1013, 0.0437, 0.3413];

    /// <summary>The step, and the climb at it. Where no step can be fitted, those that it began with.</summary>
    public static (GradientUse Use, Climb Climb) Choose(Training whole, Climb start, RunContext context)
    {
        Training part = whole.Solver.Kind == SolverKind.Lattice ? Subsets.OfObservations(whole, CrossValidated, context) : whole;
        var trials = new List<(GradientUse Use, Climb Climb, StepScore Score)>();
        foreach ((int i, double step) in Steps.Index())
        {
            GradientUse use = GradientChoice.Stepping(whole.Problem.Design, whole.Gradients!.Inputs, step);
            if (use.Obstacle(whole.Problem.Design) is not null)
                continue;
            Climb nearest = trials.Count == 0 ? start : trials.MinBy(trial => Math.Abs(Math.Log(trial.Score.Step / step))).Climb;
            Objective objective = part.With(use).Space.Like(nearest.Objective);
            RunContext phase = context.Phase((double)i / Steps.Length, (i + 1.0) / Steps.Length);
            Climb climb = ParameterSearch.Polish(objective, Starts.From(nearest, objective), Tolerance.Coarse, phase);
            if (double.IsFinite(climb.Value))
                trials.Add((use, climb, new(step, climb.Value, LeftOutError(climb, context))));
        }
        if (trials.Count == 0)
            return (whole.Gradients!, start);
        (GradientUse chosen, Climb best, _) = trials[Best([.. trials.Select(trial => trial.Score)])];
        return (chosen, best);
    }

    /// <summary>
    /// The penalised likelihood ℓ − λ/η² of Huo, Zhang and Zheng. As λ rises from zero, its maximum passes through the steps
    /// on the upper hull of ℓ against 1/η². Cross-validation picks λ, and so one of those. Returns its index.
    /// </summary>
    public static int Best(StepScore[] trials)
    {
        bool MaximisesSomePenalty(StepScore trial)
        {
            double BreakEven(StepScore other) =>
                (other.LogLikelihood - trial.LogLikelihood) / (Math.Pow(other.Step, -2) - Math.Pow(trial.Step, -2));
            double beatsShorterFrom = trials.Where(other => other.Step < trial.Step).Select(BreakEven).Append(0).Max();
            double beatsLongerUpTo = trials.Where(other => other.Step > trial.Step).Select(BreakEven).Append(double.MaxValue)
                .Min();
            return beatsShorterFrom <= beatsLongerUpTo;
        }
        return Enumerable.Range(0, trials.Length).Where(i => MaximisesSomePenalty(trials[i])).MinBy(i => trials[i].Error);
    }

    private static double LeftOutError(Climb climb, RunContext context)
    {
        LeftOut leftOut = climb.Objective.Solver.Condition(climb.Problem, climb.Row, context).LeaveOneOut(context);
        return leftOut.IsKnown
            ? climb.Problem.Responses.Zip(leftOut.Mean, (y, predicted) => (y - predicted) * (y - predicted)).Sum()
            : double.PositiveInfinity;
    }
}

/// <summary>How well one step did: by its likelihood, and by its squared error at points that were left out.</summary>
internal readonly record struct StepScore(double Step, double LogLikelihood, double Error);
