using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>Conditions each point on its nearest neighbours, in time and memory that grow as k.</summary>
/// <param name="neighbours">The most for one point.</param>
/// <param name="seed">Draws the order of the points.</param>
/// <param name="mostAnchors">The most design points at which the surface itself is estimated.</param>
internal sealed class VecchiaSolver(int neighbours, long seed, int mostAnchors = Anchors.Most) : Solver
{
    // A sweep comes back to each row while it maximises τ². Graphs are kept for that, up to this many neighbours in all.
    private const long MostKept = 1 << 26;

    private const int Huge = 250_000;

    private readonly Dictionary<(DesignPoints, NeighbourMetric), NeighbourGraph> graphs = [];

    public override SolverKind Kind => SolverKind.Vecchia;

    public override bool UsesNeighbours => true;

    public override bool HasQuickWeights => false;

    public int Neighbours => neighbours;

    public int MostAnchors => mostAnchors;

    /// <summary>Without it, each row of parameters has neighbours of its own.</summary>
    private NeighbourMetric? Held { get; init; }

    /// <summary>
    /// The order in which points are conditioned. In a random one the early points span the region, and the later fill it in.
    /// </summary>
    public int[] Order(int count) => new RandomStream(seed, stream: 1).Permutation(count);

    public override string? Obstacle(Problem problem)
    {
        // The graph, and a few copies of the coordinates, the trend and the response.
        int count = problem.Design.Count, size = NeighboursIn(problem);
        double values = problem.Inputs + problem.TrendCount + 2, bytes = count * (4.0 * size + 8 * 8 * values);
        if (bytes <= 0.8 * Memory.Available && count * Math.Max(size, 2 * values) <= Array.MaxLength / 2)
            return null;
        return Invariant($"{count:N0} design points with {size} neighbours each are too many for the vecchia solver: ") +
            Invariant($"they need {bytes / 1e9:F1} GB, and this machine has {Memory.Available / 1e9:F1} GB. ") +
            "Use fewer neighbours (--neighbours), a simpler trend, or a sample of the points.";
    }

    public override bool IsApproximate(Problem problem) => neighbours < problem.Design.Count - 1;

    public override Solver HeldAt(ParameterRow? row, int inputs) => new VecchiaSolver(neighbours, seed, mostAnchors)
    {
        Held = row is { } at ? NeighbourMetric.Of(at) : NeighbourMetric.Plain(inputs),
    };

    public override bool IsHeldNear(ParameterRow row) => Held?.IsNear(NeighbourMetric.Of(row)) ?? true;

    public override void Evaluate(Problem problem, ReadOnlySpan<double> rows, Span<LikelihoodTerms> results, RunContext context)
    {
        double[][] each = [.. rows.ToArray().Chunk(problem.Numbers.ParameterCount)];
        foreach (IGrouping<NeighbourMetric, int> alike in Enumerable.Range(0, each.Length).GroupBy(i => MetricAt(new(each[i]))))
        {
            VecchiaLikelihood likelihood = Open(problem, alike.Key, context);
            foreach (int i in alike)
                results[i] = likelihood.Evaluate(each[i]);
        }
    }

    public override void Differentiate(IReadOnlyList<LikelihoodTask> tasks, RunContext context)
    {
        foreach (LikelihoodTask task in tasks)
            Open(task.Problem, MetricAt(task.Row), context).Differentiate(task.Request);
    }

    /// <remarks>On the host, so that a model does not depend on the device that loads it.</remarks>
    public override Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false)
    {
        LikelihoodTerms terms = Open(problem, MetricAt(row), context.OnHost).Evaluate(row.Values);
        lock (graphs)
            graphs.Clear();

        // The search or the reading of a file has left a gigabyte of garbage, which the collector would let double first.
        if (problem.Design.Count > Huge)
            GC.Collect();
        return new VecchiaPosterior(problem, row, this, terms, context, meanOnly);
    }

    public override Posterior Restore(Problem problem, ParameterRow row, AnchorSolution? solved, RunContext context)
    {
        if (solved is null)
            return Condition(problem, row, context);
        if (solved.Estimates.Length != solved.AnchorCount + problem.TrendCount)
            throw new BadInputException("the model file is damaged: its 'solutions' are for another trend than the model's.");
        return new VecchiaPosterior(problem, row, this, solved.Terms, context, solved: solved);
    }

    /// <summary>Each point in turn, from its regression on the earlier neighbours: the very model of the likelihood.</summary>
    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context)
    {
        NeighbourGraph graph = Graph(problem, MetricAt(row), context);
        var layout = new NeighbourhoodLayout(graph.Size, problem.Inputs, sides: 1, NeighbourhoodOutput.Weights);
        double[] results = Regress(problem, row, graph, layout, context);
        int count = problem.Design.Count;
        var slots = new int[count];
        foreach ((int slot, int point) in graph.Points.Index())
            slots[point] = slot;
        int[] order = Order(count);
        return random =>
        {
            var values = new double[count];
            foreach (int point in order)
            {
                ReadOnlySpan<double> regression = results.AsSpan(slots[point] * layout.ResultLength, layout.ResultLength);
                ReadOnlySpan<int> earlier = graph.Neighbours.AsSpan(slots[point] * graph.Size, graph.Size);
                double variance = row.Variance * Math.Max(regression[NeighbourhoodLayout.VarianceResult], 0);
                values[point] = Math.Sqrt(variance) * random.NextNormal();
                for (int rank = 0; rank < earlier.Length && earlier[rank] != NeighbourhoodBatch.Absent; rank++)
                    values[point] += regression[layout.FirstOutput + rank] * values[graph.Points[earlier[rank]]];
            }
            return values;
        };
    }

    private double[] Regress(Problem problem, ParameterRow row, NeighbourGraph graph, NeighbourhoodLayout layout,
        RunContext context)
    {
        double jitter = Open(problem, MetricAt(row), context).Evaluate(row.Values).Jitter;
        double[] placed = new InputMap(problem.Box, row).Place(problem.Design.Coordinates);
        var records = new double[graph.Points.Length * layout.RecordLength];
        foreach ((int slot, int point) in graph.Points.Index())
        {
            Span<double> record = records.AsSpan(slot * layout.RecordLength);
            placed.AsSpan(point * problem.Inputs, problem.Inputs).CopyTo(record);
            record[layout.NoiseField] = Jitter.Raise(row.NoiseRatio * problem.Numbers.Noise[point], jitter);
        }
        var results = new double[checked(graph.Points.Length * layout.ResultLength)];
        CorrelationFunction function = problem.Numbers.Function(row.Values);
        var batch = new NeighbourhoodBatch(function, layout, records, records, graph.Neighbours, results);
        context.Device.Host.Regress(batch, context.Cancellation);
        return results;
    }

    private int NeighboursIn(Problem problem) => Math.Min(neighbours, problem.Design.Count - 1);

    private NeighbourMetric MetricAt(ParameterRow row) => Held ?? NeighbourMetric.Of(row);

    private VecchiaLikelihood Open(Problem problem, NeighbourMetric metric, RunContext context) =>
        new(problem.Numbers, Graph(problem, metric, context), context.Device.Backend, context.Threads, context.Cancellation);

    private NeighbourGraph Graph(Problem problem, NeighbourMetric metric, RunContext context)
    {
        int count = problem.Design.Count, size = NeighboursIn(problem);
        lock (graphs)
        {
            if (graphs.TryGetValue((problem.Design, metric), out NeighbourGraph? known))
                return known;
            if ((graphs.Count + 1L) * Math.Max(count * (size + 1L), 1 << 12) > MostKept)
                graphs.Clear();
            return graphs[(problem.Design, metric)] =
                new(metric.Place(problem.Design), problem.Inputs, Order(count), size, context.Threads, context.Cancellation);
        }
    }
}
