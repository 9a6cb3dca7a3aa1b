using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using static SkGpu.Numerics.Vectors;

namespace SkGpu.Planning;

/// <summary>Scores many points at once. They come point after point.</summary>
internal delegate double[] BulkScore(double[] points);

/// <summary>
/// The points that a plan may choose: the user's candidates, or a spread over the region and its design points.
/// </summary>
internal sealed class CandidatePool
{
    // Choosing a batch holds the covariance of every pair on its shortlist.
    private const int ShortlistedNew = 768, ShortlistedOld = 256;
    private const int SpreadOnLine = 256, SpreadSize = 8192, Climbers = 8, Rounds = 12, StepsPerRound = 32;

    private readonly PlanningRegion region;
    private readonly HashSet<double[]> design;
    private readonly double[][] fresh, old;
    private readonly long seed;
    private readonly int levels;

    // Where the points are a spread: their places in the unit cube.
    private readonly double[][]? units;

    /// <param name="model">Gives the design points.</param>
    /// <param name="region">Holds every point of the pool, unless the user gave candidates.</param>
    /// <param name="options">Gives the candidates.</param>
    /// <param name="wanted">How many distinct new points the plan may need.</param>
    /// <param name="levels">How many levels of fidelity are on offer at each point.</param>
    public CandidatePool(Metamodel model, PlanningRegion region, PlanningOptions options, int wanted, int levels = 1)
    {
        (this.region, seed, Wanted, this.levels) = (region, options.Seed, wanted, levels);
        design = new(model.Data.Points.Select(point => point.Inputs), InputsComparer.Instance);

        // Where the solver cannot screen all the points, the spread is smaller and the design is sampled.
        int affordable = model.Training.Solver.AffordableMses(model.Problem);
        double[][]? listed = options.Candidates is { } given ? Checked(model, given) : region.Enumerate(SpreadSize);
        if (listed is null)
        {
            int size = Math.Max(region.Map.Axes.Length == 1 ? SpreadOnLine : SpreadSize, 4 * (wanted + design.Count));
            units = region.Spread(Math.Min(size, Math.Max(affordable, 4 * wanted)));
            IEnumerable<double[]> simulated = model.Sites.Points.Select(point => point.Inputs).Where(region.Contains);
            listed = [.. units.Select(unit => region.FromUnit(unit)), .. simulated];
        }
        ILookup<bool, double[]> known = listed.Where(region.Allows)
            .Distinct<double[]>(InputsComparer.Instance).ToLookup(design.Contains);
        (fresh, old) = ([.. known[false]], [.. known[true]]);
        if (options.Candidates is null && old.Length > affordable)
            old = Array.ConvertAll(new RandomStream(seed, stream: 5).Permutation(old.Length)[..affordable], at => old[at]);
        AreGiven = options.Candidates is not null;
    }

    /// <summary>Whether the user listed the points.</summary>
    public bool AreGiven { get; }

    /// <summary>Those that are not design points.</summary>
    public IReadOnlyList<double[]> New => fresh;

    /// <summary>Whether some are design points.</summary>
    public bool HasOld => old.Length > 0;

    private int Wanted { get; }

    /// <summary>The design points worth replicating.</summary>
    public double[][] ShortlistOld(BulkScore score) => Shortlist(old, Shared(ShortlistedOld), score);

    /// <summary>The new points worth a closer look.</summary>
    public double[][] ShortlistNew(BulkScore score, int places = ShortlistedNew) =>
        Shortlist(fresh, Math.Max(Shared(places), 2 * Wanted), score);

    /// <summary>The spread's best points, each moved uphill by random steps that shrink.</summary>
    public IEnumerable<double[]> Peaks(BulkScore score)
    {
        if (units is null)
            return [];
        double[] Scores(double[][] places) => score(Flatten(Array.ConvertAll(places, unit => region.FromUnit(unit))));
        (double[] Unit, double Score)[] best = [.. units.Zip(Scores(units)).OrderByDescending(pair => pair.Second)
            .Where(pair => region.Allows(region.FromUnit(pair.First))).Take(Climbers)];
        var random = new RandomStream(seed, stream: 2);
        double reach = Math.Min(0.2, Math.Pow(units.Length, -1.0 / region.Map.Axes.Length));
        for (int round = 0; round < Rounds && best.Length > 0; round++, reach *= 0.75)
        {
            double[][] steps = [.. best.SelectMany(start => Enumerable.Range(0, StepsPerRound).Select(_ =>
                Array.ConvertAll(start.Unit, value => Math.Clamp(value + reach * random.NextNormal(), 0, 1))))];
            foreach ((int step, double value) in Scores(steps).Index())
            {
                if (value > best[step / StepsPerRound].Score && region.Allows(region.FromUnit(steps[step])))
                    best[step / StepsPerRound] = (steps[step], value);
            }
        }
        return best.Select(peak => region.FromUnit(peak.Unit)).Where(point => !design.Contains(point));
    }

    /// <summary>A point takes a place for each level, and there is room for two levels of a full shortlist.</summary>
    private int Shared(int places) => Math.Min(places, 2 * places / levels);

    /// <summary>The best scores lie close together, so half of the places go to points from all over.</summary>
    private double[][] Shortlist(double[][] points, int places, BulkScore score)
    {
        if (points.Length <= places)
            return points;
        double[] scores = score(Flatten(points));
        int[] order = [.. Enumerable.Range(0, points.Length)];

        // The start of a spread is itself even. A list may be in any order.
        if (units is null || points == old)
            new RandomStream(seed, stream: 3).Shuffle<int>(order);
        return [.. order.OrderByDescending(at => scores[at]).Take(places / 2).Union(order).Take(places).Select(at => points[at])];
    }

    private static double[][] Checked(Metamodel model, IReadOnlyList<double[]> candidates)
    {
        if (candidates.Count == 0)
            throw new BadInputException("The list of candidates is empty.");
        foreach (double[] point in candidates)
            model.Surface.CheckPoints(point, 1);
        return [.. candidates.Select(point => InputsComparer.Instance.Create(point))];
    }
}
