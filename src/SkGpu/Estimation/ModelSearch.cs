using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>Maximises the likelihood for the families and sets of warps of a space, and ranks the results.</summary>
/// <param name="space">The candidates.</param>
/// <param name="finalTolerance">For the winner.</param>
/// <param name="sample">The same on fewer points, if the starts are to be compared there. The best then climbs on all.</param>
internal sealed class ModelSearch(ModelSpace space, double finalTolerance, ModelSpace? sample = null)
{
    /// <summary>
    /// Added to the Gaussian's criterion. A family that is too smooth gives intervals that are too narrow, where one that is
    /// too rough loses little, so the Gaussian must win clearly: by odds of e², about 7 to 1.
    /// </summary>
    public const double GaussianCharge = 4;

    // Up to here a likelihood is cheap and often has several peaks, so every candidate gets all the starts.
    // Beyond it, candidates after the first begin at the best optimum so far.
    private const int SmallDesign = 200;

    private static readonly Correlation[] RoughToSmooth =
        [Correlation.Exponential, Correlation.Matern32, Correlation.Matern52, Correlation.Gaussian];

    private readonly List<Climb> finished = [];

    /// <summary>Best first.</summary>
    public ModelCandidate[] Candidates => [.. Ranked.Select(Describe)];

    private IEnumerable<Climb> Ranked =>
        finished.Where(climb => !space.MustWarp || climb.Layout.Bent.Length > 0).OrderBy(Criterion);

    private Climb Leader => finished.MinBy(Criterion)!;

    private bool IsSmall => space.Problem.ObservationCount <= SmallDesign;

    /// <summary>Schwarz's charge for one parameter.</summary>
    private double Charge => Math.Log(space.Problem.Design.Count);

    /// <summary>Models are compared roughly, and only the winner is polished.</summary>
    public Climb Run(RunContext context)
    {
        Objective[] plain = Array.ConvertAll(space.Families, family => space.Candidate(family, []));
        if (plain.Length == 1 && space.Warpable.Length == 0)
        {
            Explore(plain, finalTolerance, context.Phase(0, 0.95));
            return finished[0] = finished[0].TryLowerBounds(finalTolerance, context.Phase(0.95, 1));
        }

        Explore(IsSmall ? plain : plain[..1], Tolerance.Rough, context.Phase(0, 0.35));
        if (!IsSmall)
            Explore(plain[1..], Tolerance.Rough, context.Phase(0.35, 0.5));
        if (space.Warpable.Length > 0)
            ExploreWarps(context.Phase(0.5, 0.85));
        Climb best = Ranked.FirstOrDefault() ?? Leader;
        Climb polished = Climb.Polish(best.Objective, best.Position, finalTolerance, context.Phase(0.85, 1), best.Guess);
        finished[finished.IndexOf(best)] = polished;
        return polished;
    }

    private ModelCandidate Describe(Climb climb)
    {
        int warped = space.Freedom.Given.Bends?.Count(bend => bend != 0) ?? climb.Layout.Bent.Length;
        double criterion = Criterion(climb) - 2 * space.Problem.InUserUnits(0);
        double logLikelihood = space.Problem.InUserUnits(climb.Value);
        return new(climb.Problem.Covariance.Name, warped, logLikelihood, climb.Position.Length, criterion);
    }

    private double Criterion(Climb climb)
    {
        bool isCharged = space.Families.Length > 1 && climb.Problem.Covariance.Name == Correlation.Gaussian;
        return -2 * climb.Value + climb.Position.Length * Charge + (isCharged ? GaussianCharge : 0);
    }

    private void Explore(Objective[] candidates, double tolerance, RunContext context)
    {
        var climbs = new List<Climb>();
        foreach (Objective candidate in candidates)
        {
            Climb? kin = finished.Find(climb => climb.Problem.Covariance == candidate.Problem.Covariance)
                ?? finished.MinBy(Criterion);
            if (kin is not null)
                climbs.Add(Begin(candidate, Starts.From(kin, candidate), tolerance, context));
            if (kin is null && sample is not null)
                climbs.Add(FromSample(candidate, sample.Like(candidate), tolerance, context.Phase(0, 0.5)));
            else if (kin is null || IsSmall)
                climbs.AddRange(space.Starts.Screen(candidate, context).Select(start => new Climb(candidate, start, tolerance)));
        }
        Finish(climbs, sample is not null && finished.Count == 0 ? context.Phase(0.5, 1) : context);
    }

    private Climb FromSample(Objective candidate, Objective sampled, double tolerance, RunContext context)
    {
        Climb[] climbs = [.. space.Starts.Screen(sampled, context).Select(start => new Climb(sampled, start, Tolerance.Rough))];
        Climb.Run(climbs, context);
        Climb best = climbs.MaxBy(climb => climb.Value)!;
        return Begin(candidate, Starts.From(best, candidate), tolerance, context);
    }

    private Climb Begin(Objective candidate, double[] start, double tolerance, RunContext context) =>
        new(candidate, start, tolerance,
            sample is null ? null : CurvatureGuess.For(candidate, sample.Like(candidate), start, context));

    private void ExploreWarps(RunContext context)
    {
        if (IsSmall)
        {
            Objective[] warped = Array.ConvertAll(space.Families, family => space.Candidate(family, space.Warpable));
            Explore(warped, Tolerance.Rough, context.Phase(0, 0.7));
        }
        else
        {
            WarpTowardSmooth(context.Phase(0, 0.7));
        }
        if (!space.MustWarp)
            DropWeakWarps(context.Phase(0.7, 1));
    }

    /// <summary>
    /// A warp explains what had looked like roughness, so it favours smoother families. This warps the leader, and then each
    /// next smoother family for as long as that gains.
    /// </summary>
    private void WarpTowardSmooth(RunContext context)
    {
        Covariance leader = Leader.Problem.Covariance;
        Explore([space.Candidate(leader, space.Warpable)], Tolerance.Rough, context.Phase(0, 0.5));
        int Smoothness(Covariance family) => Array.IndexOf(RoughToSmooth, family.Name);
        Covariance[] smoother = [.. space.Families.Where(family => Smoothness(family) > Smoothness(leader)).OrderBy(Smoothness)];
        RunContext rest = context.Phase(0.5, 1);
        for (int i = 0; i < smoother.Length; i++)
        {
            Climb last = finished[^1];
            Objective candidate = space.Candidate(smoother[i], space.Warpable);
            Climb climb = Begin(candidate, Starts.From(last, candidate), Tolerance.Rough, rest);
            Finish([climb], rest.Phase((double)i / smoother.Length, (i + 1.0) / smoother.Length));
            if (Criterion(climb) >= Criterion(last))
                return;
        }
    }

    /// <summary>Adds, for each warped model, the one without those bends that are not worth their charge on their own.</summary>
    private void DropWeakWarps(RunContext context)
    {
        var climbs = new List<Climb>();
        IEnumerable<Climb> warped = finished.Where(climb => climb.Layout.Bent.Length > 1).OrderBy(Criterion);
        foreach (Climb climb in IsSmall ? warped : warped.Take(1))
        {
            int[] bent = climb.Layout.Bent;
            double[] Without(int input) =>
                [.. climb.Position.Select((value, i) => climb.Layout.Free[i].Name == Parameter.Bend(input) ? 0 : value)];
            double[] values = climb.Objective.Values(Array.ConvertAll(bent, Without), context);
            int[] kept = [.. bent.Where((_, i) => 2 * (climb.Value - values[i]) > Charge)];
            if (kept.Length == 0 || kept.Length == bent.Length)
                continue;
            Objective fewer = space.Candidate(climb.Problem.Covariance, kept);
            climbs.Add(Begin(fewer, Starts.From(climb, fewer, revive: false), Tolerance.Rough, context));
        }
        Finish(climbs, context);
    }

    /// <summary>Runs the climbs, and keeps each candidate's best.</summary>
    private void Finish(List<Climb> climbs, RunContext context)
    {
        Climb.Run(climbs, context);
        finished.AddRange(climbs.GroupBy(climb => climb.Layout).Select(starts => starts.MaxBy(climb => climb.Value)!));
    }
}
