using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>
/// Conditions each point of one design on its nearest neighbours, in time and memory that grow as k. Thread-safe.
/// </summary>
internal sealed class VecchiaSolver : Solver
{
    // On two cores, a dense fit of the first takes about a minute, and one factorisation of the second takes seconds.
    private const int LargestEstimatedDense = 5000, LargestGivenDense = 10_000;

    // A sweep comes back to each row while it maximises τ². Graphs are kept for that, up to this many neighbours in all.
    private const long MostKept = 1 << 26;

    private const int Huge = 250_000;

    private readonly int neighbours;
    private readonly long seed;
    private readonly Dictionary<NeighbourMetric, NeighbourGraph> graphs = [];

    private VecchiaSolver(int neighbours, long seed) => (this.neighbours, this.seed) = (neighbours, seed);

    public override SolverKind Kind => SolverKind.Vecchia;

    /// <summary>
    /// Holds the neighbours fixed, so that the likelihood is smooth enough to climb. Without it, each row of parameters has its
    /// own.
    /// </summary>
    public NeighbourMetric? Metric { get; private init; }

    /// <summary>Why this solver cannot take some data, or null.</summary>
    public static string? Obstacle(TrainingSet set) =>
        set.Data.HasCommonRandomNumbers && set.Options.Noise != Noise.None ? "common random numbers tie all points together"
        : ProductSolver.IsNeeded(set) ? "it takes neither gradients nor the bridge covariance"
        : null;

    /// <summary>Whether the automatic choice prefers this solver to the dense one.</summary>
    public static bool Suits(TrainingSet set) =>
        set.Data.Count > (set.Options is { Theta: not null, Tau2: not null } ? LargestGivenDense : LargestEstimatedDense)
            && Obstacle(set) is null;

    public static VecchiaSolver For(TrainingSet set)
    {
        if (Obstacle(set) is { } obstacle)
        {
            throw new BadInputException(
                $"The vecchia solver cannot take this data: {obstacle}. Use the dense solver (--solver dense).");
        }
        int count = set.Data.Count, neighbours = Math.Min(set.Options.Neighbours, count - 1);

        // The graph, and a few copies of the coordinates and the sides.
        double values = set.Box.Inputs + set.Trend.EstimatedCount + 2, bytes = count * (4.0 * neighbours + 8 * 8 * values);
        if (bytes > 0.8 * Memory.Available || count * Math.Max(neighbours, 2 * values) > Array.MaxLength / 2)
        {
            throw new BadInputException(
                Invariant($"{count:N0} design points with {neighbours} neighbours each are too many for the vecchia solver: ") +
                Invariant($"they need {bytes / 1e9:F1} GB, and this machine has {Memory.Available / 1e9:F1} GB. ") +
                "Use fewer neighbours (--neighbours), a simpler trend, or a sample of the points.");
        }
        return new(neighbours, set.Options.Seed);
    }

    /// <summary>
    /// The order in which points are conditioned. In a random one the early points span the region, and the later fill it in.
    /// </summary>
    public static int[] Order(int count, long seed)
    {
        int[] order = [.. Enumerable.Range(0, count)];
        new RandomStream(seed, stream: 1).Shuffle<int>(order);
        return order;
    }

    public VecchiaSolver Holding(NeighbourMetric metric) => new(neighbours, seed) { Metric = metric };

    public override void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results,
        Work work)
    {
        double[][] rows = [.. parameters.ToArray().Chunk(problem.ParameterCount)];
        foreach (IGrouping<NeighbourMetric, int> alike in Enumerable.Range(0, rows.Length).GroupBy(row =>
            MetricAt(problem, rows[row])))
        {
            VecchiaLikelihood likelihood = Open(problem, alike.Key, work.Device.Backend, work);
            foreach (int row in alike)
                results[row] = likelihood.Evaluate(rows[row]);
        }
    }

    public override void Differentiate(IReadOnlyList<GradientTask> tasks, Work work)
    {
        foreach (GradientTask task in tasks)
            Open(task.Problem, MetricAt(task.Problem, task.Parameters), work.Device.Backend, work).Differentiate(task);
    }

    /// <remarks>On the host, so that a model does not depend on the device that loads it.</remarks>
    public override Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work)
    {
        LikelihoodTerms terms = Open(problem, MetricAt(problem, parameters), work.Device.Host, work).Evaluate(parameters);
        lock (graphs)
            graphs.Clear();

        // The search or the reading of a file has left a gigabyte of garbage, which the collector would let double first.
        if (problem.Count > Huge)
            GC.Collect();
        return new VecchiaPosterior(set, problem, parameters, terms, work);
    }

    private NeighbourMetric MetricAt(LikelihoodProblem problem, double[] parameters) =>
        Metric ?? NeighbourMetric.Of(problem, parameters);

    private VecchiaLikelihood Open(LikelihoodProblem problem, NeighbourMetric metric, IBackend backend, Work work)
    {
        lock (graphs)
        {
            if (!graphs.TryGetValue(metric, out NeighbourGraph? graph))
            {
                if ((graphs.Count + 1L) * Math.Max(problem.Count * (neighbours + 1L), 1 << 12) > MostKept)
                    graphs.Clear();
                graph = new(metric.Place(problem), problem.Inputs, Order(problem.Count, seed), neighbours, work.Threads,
                    work.Cancellation);
                graphs[metric] = graph;
            }
            return new(problem, graph, backend, work.Threads, work.Cancellation);
        }
    }
}
