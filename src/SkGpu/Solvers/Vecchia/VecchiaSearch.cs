using SkGpu.Estimation;
using SkGpu.Kernels;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>
/// Estimation with neighbours that depend on the estimates, after Katzfuss, Guinness and Lawrence, "Scaled Vecchia approximation
/// for fast computer-model emulation": a climb holds them fixed, and they are found again where it ends.
/// </summary>
internal static class VecchiaSearch
{
    // Starts and candidates are explored on a twentieth of the design, within these bounds.
    private const int FewestExplored = 6000, MostExplored = 20_000, ExploredShare = 20;

    // The winner's few parameters are known well enough from this many points. The model still rests on all.
    private const int MostClimbed = 200_000;

    private const int ClusterSize = 50, PilotStarts = 3, MostSearches = 3;

    /// <summary>
    /// The neighbours' likelihood sees each point's surroundings alone, and gives a smooth surface too short a range. The exact
    /// likelihood of a sample sees the whole, but not the detail. A final fit maximises both, and keeps what predicts better.
    /// </summary>
    public static SearchResult Run(TrainingSet set, double tolerance, Work work)
    {
        TrainingSet climbed = Sample(set, MostClimbed, work);
        if (tolerance >= Fitter.Rough || set.Options.Neighbours >= set.Data.Count - 1)
            return ByNeighbours(set, climbed, tolerance, work);
        SearchResult near = ByNeighbours(set, climbed, tolerance, work.Part(0, 0.5));
        TrainingSet sample = Fitter.Sample(set, Anchors.Most, work);
        SearchResult whole = Fitter.Search(sample, SolverChoice.For(sample), Fitter.Rough, work.Part(0.5, 0.9));
        return PredictsBetter(whole.Best, near.Best, climbed, work.Part(0.9, 1)) ? whole : near;
    }

    private static SearchResult ByNeighbours(TrainingSet set, TrainingSet climbed, double tolerance, Work work)
    {
        TrainingSet explored = Sample(set, Math.Clamp(set.Data.Count / ExploredShare, FewestExplored, MostExplored), work);
        double split = explored == set ? 0.9 : 0.5;
        var solver = VecchiaSolver.For(explored);
        var search = new ModelSearch(explored, solver.Holding(Pilot(explored, solver, work.Part(0, 0.2 * split))), Fitter.Rough);
        Climb best = search.Run(work.Part(0.2 * split, split));

        var space = new SearchSpace(climbed, best.Space.Correlation, best.Space.Bent);
        double[] start = Starts.From(best, space, revive: explored != set);
        best = Settle(space, start, Math.Max(tolerance, 1e-7 * climbed.Data.Count), VecchiaSolver.For(climbed),
            work.Part(split, 1));
        return new(best, search.Candidates, explored.Data.Count);
    }

    /// <summary>By squared errors at points that are left out, each over the variance that the two give it on average.</summary>
    private static bool PredictsBetter(Climb challenger, Climb holder, TrainingSet set, Work work)
    {
        (double Square, double Variance)[] Errors(Climb climb)
        {
            Hyperparameters parameters = climb.Space.Set.FromRow(climb.Space.Correlation, climb.Problem.IsWarped, climb.Row);
            double[] row = set.ToRow(parameters);
            double noiseScale = row[Parameters.NoiseScale] = climb.Row[Parameters.NoiseScale];
            (double[] mean, double[] mse) = new VecchiaPosterior(set, set.Problem(parameters), row, default, work).LeaveOneOut();
            return [.. set.Responses.Select((y, i) => (Math.Pow(y - mean[i], 2), mse[i] + noiseScale * set.Noise.Diagonal[i]))];
        }

        try
        {
            return Errors(challenger).Zip(Errors(holder), (a, b) => (a.Square - b.Square) / (a.Variance + b.Variance)).Sum() < 0;
        }
        catch (BadInputException)
        {
            // The trend leaves some point no error to compare.
            return false;
        }
    }

    /// <summary>
    /// The inputs' scales under one plain family, from neighbours in the unit cube. All candidates share the neighbours.
    /// </summary>
    private static NeighbourMetric Pilot(TrainingSet set, VecchiaSolver solver, Work work)
    {
        var space = new SearchSpace(set,
            set.Options.Correlation == Correlation.Auto ? Correlation.Matern52 : set.Options.Correlation, []);
        if (set.Options.Theta is not null)
            return NeighbourMetric.Of(space.Problem, space.ToRow(space.Lower));
        VecchiaSolver plain = solver.Holding(NeighbourMetric.Plain(set.Box.Inputs));
        Climb[] climbs =
            [.. Starts.Screen(space, PilotStarts, plain, work).Select(start => new Climb(space, start, 10 * Fitter.Rough))];
        Climb.Run(climbs, plain, work.Part(0, 0.6));
        Climb best = climbs.MaxBy(climb => climb.LogLikelihood)!;
        return NeighbourMetric.Of(space.Problem,
            Settle(space, Starts.From(best, space), 10 * Fitter.Rough, solver, work.Part(0.6, 1)).Row);
    }

    /// <summary>Climbs until the neighbours that it ends with are about those that it began with.</summary>
    private static Climb Settle(SearchSpace space, double[] start, double tolerance, VecchiaSolver solver, Work work)
    {
        for (int round = 1; ; round++)
        {
            var metric = NeighbourMetric.Of(space.Problem, space.ToRow(start));
            Work part = work.Part(1 - Math.Pow(0.2, round - 1), 1 - Math.Pow(0.2, round));
            Climb climb = ModelSearch.Polish(space, start, tolerance, solver.Holding(metric), part);
            if (round == MostSearches || metric.IsNear(NeighbourMetric.Of(space.Problem, climb.Row)))
                return climb;
            start = climb.Position;
        }
    }

    /// <summary>
    /// Half are scattered. The rest are in clusters, since a thinned design hides how the surface behaves at short range.
    /// </summary>
    public static TrainingSet Sample(TrainingSet set, int size, Work work)
    {
        size = Math.Max(size, 4 * set.Trend.EstimatedCount);
        if (set.Data.Count <= size)
            return set;
        int inputs = set.Box.Inputs;
        double[] coordinates = set.Problem(Correlation.Gaussian, isWarped: false).Coordinates;
        int[] order = VecchiaSolver.Order(set.Data.Count, set.Options.Seed), cluster = new int[ClusterSize];
        var search = new NearestSearch(new(coordinates, inputs), ClusterSize);
        HashSet<int> chosen = [.. order[..(size / 2)]];
        for (int centre = 0; chosen.Count < size && centre < order.Length; centre++)
        {
            search.Find(coordinates.AsSpan(order[centre] * inputs, inputs), cluster);
            chosen.UnionWith(cluster.Take(size - chosen.Count));
        }
        return set.Subset([.. chosen.Order()], work);
    }
}
