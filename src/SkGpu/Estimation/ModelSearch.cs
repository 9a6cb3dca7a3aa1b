using SkGpu.Kernels;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu.Estimation;

/// <summary>
/// Maximises the likelihood for each family and set of warps that the options leave open, and ranks the results.
/// </summary>
internal sealed class ModelSearch(TrainingSet set, Solver solver, double finalTolerance)
{
    /// <summary>
    /// Added to the Gaussian's criterion. A family that is too smooth gives intervals that are too narrow, where one that is
    /// too rough loses little, so the Gaussian must win clearly: by odds of e², about 7 to 1.
    /// </summary>
    public const double GaussianCharge = 4;

    // Models are compared at this precision in log-likelihood, and only the winner is polished.
    private const double Comparing = 1e-2;

    // Up to here a likelihood is cheap and often has several peaks, so every candidate gets all the starts.
    // Beyond it, candidates after the first begin at the best optimum so far.
    private const int SmallDesign = 200;

    private static readonly Correlation[] Compared = [Correlation.Matern52, Correlation.Gaussian,
        Correlation.Matern32, Correlation.Exponential];

    private static readonly Correlation[] RoughToSmooth =
        [Correlation.Exponential, Correlation.Matern32, Correlation.Matern52, Correlation.Gaussian];

    private readonly List<Climb> finished = [];
    private readonly FitOptions options = set.Options;

    /// <summary>Which families the automatic choice may try.</summary>
    public Func<Correlation, bool> Takes { get; init; } = _ => true;

    /// <summary>Best first.</summary>
    public ModelCandidate[] Candidates =>
        [.. Ranked.Select(climb => new ModelCandidate(climb.Space.Correlation, climb.Space.Bent.Length,
        set.LogLikelihood(climb.LogLikelihood), climb.Space.Free.Length, Criterion(climb) - 2 * set.LogLikelihood(0)))];

    private IEnumerable<Climb> Ranked =>
        finished.Where(climb => options.Warp != InputWarp.Learned || climb.Space.Bent.Length > 0).OrderBy(Criterion);

    private bool IsSmall => set.ObservationCount <= SmallDesign;

    /// <summary>Climbs on from an optimum, and moves parameters that are drifting to a bound onto it.</summary>
    public static Climb Polish(SearchSpace space, double[] start, double tolerance, Solver solver, Work work)
    {
        var climb = new Climb(space, start, tolerance);
        Climb.Run([climb], solver, work.Part(0, 0.7));
        return Snap(climb, tolerance, solver, work.Part(0.7, 1));
    }

    public Climb Run(Work work)
    {
        Correlation[] families = options.Correlation == Correlation.Auto ? [.. Compared.Where(Takes)] : [options.Correlation];
        int[] varying = [.. Enumerable.Range(0, set.Box.Inputs).Where(input => HasInterior(input))];
        bool warps = options.Theta is null && options.Warp != InputWarp.None && varying.Length > 0 &&
            options.Correlation != Correlation.Bridge && (set.MeansVary || set.Gradients is not null);
        if (families.Length == 1 && !warps)
        {
            Explore([new(set, families[0], [])], finalTolerance, work.Part(0, 0.95));
            return finished[0] = Snap(finished[0], finalTolerance, solver, work.Part(0.95, 1));
        }

        SearchSpace[] plain = [.. families.Select(family => new SearchSpace(set, family, []))];
        Explore(IsSmall ? plain : plain[..1], Comparing, work.Part(0, 0.35));
        if (!IsSmall)
            Explore(plain[1..], Comparing, work.Part(0.35, 0.5));
        if (warps)
        {
            if (IsSmall)
                Explore([.. families.Select(family => new SearchSpace(set, family, varying))], Comparing, work.Part(0.5, 0.75));
            else
                WarpTowardSmooth(families, varying, work.Part(0.5, 0.75));
            if (options.Warp == InputWarp.Auto)
                Straighten(work.Part(0.75, 0.85));
        }
        Climb best = Ranked.FirstOrDefault() ?? finished.MinBy(Criterion)!;
        return finished[finished.IndexOf(best)] = Polish(best.Space, best.Position, finalTolerance, solver, work.Part(0.85, 1));
    }

    /// <summary>
    /// On the way to a lower bound the gradient fades, and a climb stops at an arbitrary place. This tries the bound itself,
    /// so that an input with no effect is reported as such.
    /// </summary>
    private static Climb Snap(Climb climb, double tolerance, Solver solver, Work work)
    {
        SearchSpace space = climb.Space;
        int[] drifting = [.. Enumerable.Range(0, space.Free.Length).Where(i => climb.Position[i] > space.Lower[i] &&
            (space.IsScale(space.Free[i])
                ? climb.Position[i] < space.FlatScale + 2
                : space.Free[i] < Parameters.Shape && climb.Position[i] < -4))];
        if (drifting.Length == 0)
            return climb;
        double[] Moved(IEnumerable<int> coordinates) =>
            [.. climb.Position.Select((value, i) => coordinates.Contains(i) ? space.Lower[i] : value)];
        double[] scores = Starts.Score(space, [.. drifting.Select(i => Moved([i]))], solver, work);
        int[] harmless = [.. drifting.Where((_, at) => scores[at] > climb.LogLikelihood - tolerance)];
        if (harmless.Length == 0)
            return climb;
        var snapped = new Climb(space, Moved(harmless), tolerance);
        Climb.Run([snapped], solver, work);
        return snapped.LogLikelihood > climb.LogLikelihood - tolerance ? snapped : climb;
    }

    private double Criterion(Climb climb) => -2 * climb.LogLikelihood + climb.Space.Free.Length * Math.Log(set.Data.Count) +
        (options.Correlation == Correlation.Auto && climb.Space.Correlation == Correlation.Gaussian ? GaussianCharge : 0);

    /// <summary>
    /// A warp keeps both ends in place, so it does nothing to an input with two levels. With three it only moves the middle one,
    /// and no data bears out its curve between them, so it must be asked for.
    /// </summary>
    private bool HasInterior(int input) => set.Data.Points.Select(point => point.Inputs[input])
        .Where(value => value > set.Box.Lower[input] && value < set.Box.Upper[input])
        .Distinct().Skip(options.Warp == InputWarp.Auto ? 1 : 0).Any();

    private void Explore(SearchSpace[] spaces, double tolerance, Work work)
    {
        var climbs = new List<Climb>();
        foreach (SearchSpace space in spaces)
        {
            Climb? kin = finished.Find(climb => climb.Space.Correlation == space.Correlation) ?? finished.MinBy(Criterion);
            if (kin is not null)
                climbs.Add(new(space, Starts.From(kin, space), tolerance));
            if (kin is null || IsSmall)
            {
                climbs.AddRange(
                    Starts.Screen(space, options.Starts, solver, work).Select(start => new Climb(space, start, tolerance)));
            }
        }
        Finish(climbs, work);
    }

    /// <summary>
    /// A warp explains what had looked like roughness, so it favours smoother families. This warps the leader, and then each
    /// next smoother family for as long as that gains.
    /// </summary>
    private void WarpTowardSmooth(Correlation[] families, int[] bent, Work work)
    {
        Correlation leader = finished.MinBy(Criterion)!.Space.Correlation;
        Explore([new(set, leader, bent)], Comparing, work.Part(0, 0.5));
        Correlation[] smoother = [.. RoughToSmooth.SkipWhile(family => family != leader).Skip(1).Intersect(families)];
        for (int i = 0; i < smoother.Length; i++)
        {
            Climb last = finished[^1];
            var space = new SearchSpace(set, smoother[i], bent);
            Finish([new(space, Starts.From(last, space), Comparing)],
                work.Part(0.5 + 0.5 * i / smoother.Length, 0.5 + 0.5 * (i + 1) / smoother.Length));
            if (Criterion(finished[^1]) >= Criterion(last))
                return;
        }
    }

    /// <summary>Adds, for each warped model, the one without those bends that are not worth their charge on their own.</summary>
    private void Straighten(Work work)
    {
        var climbs = new List<Climb>();
        foreach (Climb warped in finished.Where(climb => climb.Space.Bent.Length > 1)
            .OrderBy(Criterion).Take(IsSmall ? Compared.Length : 1))
        {
            SearchSpace space = warped.Space;
            int first = space.Free.Length - space.Bent.Length;
            double[] scores = Starts.Score(space, [.. space.Bent.Select((_, bend) =>
                warped.Position.Select((value, i) => i == first + bend ? 0 : value).ToArray())], solver, work);
            int[] kept = [.. space.Bent.Where((_, bend) => 2 * (warped.LogLikelihood - scores[bend]) > Math.Log(set.Data.Count))];
            if (kept.Length > 0 && kept.Length < space.Bent.Length)
            {
                var fewer = new SearchSpace(set, space.Correlation, kept);
                climbs.Add(new(fewer, Starts.From(warped, fewer, revive: false), Comparing));
            }
        }
        Finish(climbs, work);
    }

    private void Finish(List<Climb> climbs, Work work)
    {
        Climb.Run(climbs, solver, work);
        finished.AddRange(climbs.GroupBy(climb => climb.Space).Select(group => group.MaxBy(climb => climb.LogLikelihood)!));
    }
}
