using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Carries the winner of a search on a sample to all of a large design. It keeps its link, priors and noise model.</summary>
internal static class LargeDesign
{
    public static Metamodel Finish(Evidence data, Weighing searched, RunContext context)
    {
        var schedule = SearchSchedule.For(data.Training, Tolerance.Rough, context);
        Evidence Part(Training training) => training == data.Training ? data : new(training, data.Bounds, context);
        Weighing weighing = searched;
        Candidate best = searched.Best;
        if (data.Training.Solver.UsesNeighbours)
        {
            // More points may show a roughness that the sample took for noise, so the families are compared again.
            Candidate[] compared = AveragedFit.Compare([Refined(best, Part(schedule.Explored), context.Phase(0, 0.2))], context.Phase(0.2, 0.5));
            weighing = new(compared, keepsOne: true, context);
            best = weighing.Best;
        }
        int comparedPoints = best.Data.Count;
        if (schedule.Climbed is { } climbed && climbed.Data.Count > comparedPoints)
            best = Refined(best, Part(climbed), context.Phase(0.5, 0.9));
        if (data.Training.Solver.IsApproximate(best.Objective.Problem))
            best = BetterOf(best, searched.Best, context.Phase(0.9, 1));
        if (!data.Averages)
            best = AveragedFit.WithoutPriors(best, context.Phase(1, 1));

        var record = new FitRecord(weighing.Describe(), [], comparedPoints);
        AveragedModel model = AveragedModel.Create(best.Data, best.Noise, [best.ToMember(1)], record, context);
        return FitNotes.AddedTo(best.Data.Count == data.Count ? model : model.CarryTo(data, context));
    }

    /// <summary>One more round of the noise and the surface, on more design points.</summary>
    private static Candidate Refined(Candidate candidate, Evidence data, RunContext context)
    {
        var part = AveragedModel.Create(candidate.Data, candidate.Noise, [candidate.ToMember(1)], new([], []), context);
        (MeanNoise noise, Member[] members) = Carrying.To(data, part, context);
        Candidate carried = new Candidate(data, noise, members[0].Belief, candidate.Family).StartedFrom(candidate);
        carried = Candidate.Climb([carried.Relinearised(1, context)], Tolerance.Coarse, context.Phase(0, 0.6))[0].Relinearised(1, context);
        Candidate next = carried.With(NoiseRounds.Next(carried).Noise, carried.Belief);
        return Candidate.Climb([next], Tolerance.Coarse, context.Phase(0.6, 1))[0];
    }

    /// <summary>
    /// The neighbours' likelihood gives a smooth surface too short a range, and the exact one of a sample misses the detail.
    /// So the sample's parameters stay if they predict points that are left out better.
    /// </summary>
    private static Candidate BetterOf(Candidate climbed, Candidate sampled, RunContext context)
    {
        Candidate rival = new Candidate(climbed.Data, climbed.Noise, climbed.Belief, sampled.Family).StartedFrom(sampled)
            .Moved(ParameterKind.NoiseScale, _ => Math.Log(climbed.Row.NoiseScale));
        Posterior[] posteriors = [rival.Condition(context), climbed.Condition(context)];
        return ParameterSearch.PredictsBetter(posteriors[0], posteriors[1], context) ? rival : climbed;
    }
}
