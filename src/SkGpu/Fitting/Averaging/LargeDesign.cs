using MathNet.Numerics.LinearAlgebra;
using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// Carries the winner of a search on a sample to all of a large design. It keeps its link, priors and noise model.
/// </summary>
internal static class LargeDesign
{
    // Each dense gradient costs the cube of the points, and an average's few parameters are known well enough from so many, or
    // from this share of a larger design.
    private const int EnoughClimbed = 3000;
    private const double LeastClimbedShare = 0.6;

    public static Metamodel Finish(Evidence data, Weighing searched, RunContext context)
    {
        var schedule = SearchSchedule.For(data.Training, Tolerance.Rough, context);
        Evidence Part(Training training) => training == data.Training ? data : new(training, data.Bounds, context);
        Weighing weighing = searched;
        Candidate best = searched.Best;
        if (data.Training.Solver.UsesNeighbours)
        {
            // More points may show a roughness that the sample took for noise, so the families are compared again.
            Candidate[] compared =
                AveragedFit.Compare([Refined(best, Part(schedule.Explored), context.Phase(0, 0.2))], context.Phase(0.2, 0.5));
            weighing = new(compared, keepsOne: true, context);
            best = weighing.Best;
        }
        int comparedPoints = best.Data.Count;
        if (Climbed(data, schedule, context) is var climbed && climbed.Data.Count > comparedPoints)
            best = Refined(best, Part(climbed), context.Phase(0.5, 0.9));
        if (data.Training.Solver.IsApproximate(best.Objective.Problem))
            best = BetterOf(best, searched.Best, context.Phase(0.9, 1));
        if (!data.Averages)
            best = AveragedFit.WithoutPriors(best, context.Phase(1, 1));

        if (data.Training.IsLocal && best.Data.Count < data.Count)
            best = FromBlocks(best, data, context.Phase(0.9, 1));

        Member[] members = [best.ToMember(1)];
        if (data.Averages && data.Count <= AveragedFit.LargestAveraged && searched.RunnerUp is { } second)
        {
            RunContext phase = context.Phase(0.9, 1);
            Candidate rival = Rival(best, second);
            Matrix<double>? guess = CurvatureGuess.For(rival.Objective, second.Objective, second.Position, phase);
            weighing = new([best, .. Candidate.Climb([rival], Tolerance.Coarse, phase, guess)], keepsOne: false, phase);
            (members, comparedPoints) = (weighing.Members(data.Options.Seed, phase), data.Count);
        }

        var record = new FitRecord(weighing.Describe(), [], comparedPoints);
        AveragedModel model = AveragedModel.Create(best.Data, best.Noise, members, record, context);
        return FitNotes.AddedTo(best.Data.Count == data.Count ? model : model.CarryTo(data, sweeps: 1, context));
    }

    private static Training Climbed(Evidence data, SearchSchedule schedule, RunContext context)
    {
        int enough = Math.Max(EnoughClimbed, (int)(LeastClimbedShare * data.Count));
        return data.Averages && data.Training.Solver.Kind == SolverKind.Dense && data.Count > enough
            ? data.Training.Sample(enough, context, SolverKind.Dense)
            : schedule.Climbed ?? data.Training;
    }

    /// <summary>A sampled candidate's family and parameters, with the data, link and noise of one on more points.</summary>
    private static Candidate Rival(Candidate climbed, Candidate sampled) =>
        new Candidate(climbed.Data, climbed.Noise, climbed.Belief, sampled.Family).StartedFrom(sampled)
            .Moved(ParameterKind.NoiseScale, _ => Math.Log(climbed.Row.NoiseScale));

    /// <summary>One more round of the noise and the surface, on more design points.</summary>
    private static Candidate Refined(Candidate candidate, Evidence data, RunContext context)
    {
        Candidate carried = Carried(candidate, data, context);
        Matrix<double>? guess = CurvatureGuess.For(carried.Objective, candidate.Objective, candidate.Position, context);
        carried = carried.Link.IsLinear ? carried : carried.Relinearised(1, context);
        carried = Candidate.Climb([carried], Tolerance.Coarse, context.Phase(0, 0.6), guess)[0].Relinearised(1, context);
        Candidate next = carried.With(NoiseRounds.Next(carried).Noise, carried.Belief);
        return Candidate.Climb([next], Tolerance.Coarse, context.Phase(0.6, 1), guess)[0];
    }

    /// <summary>At the same parameters, on more design points.</summary>
    private static Candidate Carried(Candidate candidate, Evidence data, RunContext context)
    {
        var part = AveragedModel.Create(candidate.Data, candidate.Noise, [candidate.ToMember(1)], new([], []), context);
        double[]? guessed = data.Training.IsLocal ? Blocks.NearbyMeans(data) : null;
        (MeanNoise noise, Member[] members) = Carrying.To(data, part, context, guessed);
        return new Candidate(data, noise, members[0].Belief, candidate.Family).StartedFrom(candidate);
    }

    /// <summary>Blocks do not show the noise between them, so it gets one more round on all the data.</summary>
    private static Candidate FromBlocks(Candidate candidate, Evidence data, RunContext context)
    {
        Candidate carried = Carried(candidate, data, context).Relinearised(2, context);
        return carried.With(NoiseRounds.Next(carried).Noise, carried.Belief);
    }

    /// <summary>
    /// The neighbours' likelihood gives a smooth surface too short a range, and the exact one of a sample misses the detail.
    /// So the sample's parameters stay if they predict points that are left out better.
    /// </summary>
    private static Candidate BetterOf(Candidate climbed, Candidate sampled, RunContext context)
    {
        Candidate rival = Rival(climbed, sampled);
        Posterior[] posteriors = [rival.Condition(context), climbed.Condition(context)];
        return ParameterSearch.PredictsBetter(posteriors[0], posteriors[1], context) ? rival : climbed;
    }
}
