using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The design points as neighbours, in slots: the anchors and then the others. An anchor's record stands for u, the surface
/// there, and its response is kept apart. Any other record stands for the response. Sides are the trend functions and one value.
/// </summary>
/// <remarks>
/// A smooth surface's values at the anchors are nearly dependent. So u takes a small part of its point's noise along, and the
/// response adds the rest. That changes nothing in the model, and bounds every condition number.
/// </remarks>
internal sealed class AnchoredDesign
{
    // The share is of the noise that is left after averaging an anchor's part of the design.
    private const double LeastNoise = 1e-10, AnchorShare = 0.01, MostAnchorNoise = 1e-6;

    // With the data's precisions adding up to more than this, u and β could not be told apart unless u includes the trend.
    // With much less, they could not if it did.
    private const double Precise = 1e10;

    // Where the other points are hardly closer together than the anchors, they cannot make up for anchors that are left out.
    private const int ExtraAnchors = 240, MostExtraAnchors = 96;

    private const int NumbersPerBatch = 1 << 20, TargetsPerItem = 128;

    // A card gives each target one thread.
    private const int TargetsPerCard = 1 << 15;

    private readonly KdTree anchorTree;

    // A variance model that was loaded with its values at the design points may never search it.
    private readonly Lazy<KdTree> otherTree;
    private readonly int neighbours;

    /// <param name="problem">Gives the points.</param>
    /// <param name="row">Scales them.</param>
    /// <param name="jitter">Raises their noise.</param>
    /// <param name="solver">Gives their order, and the number of neighbours.</param>
    /// <param name="solved">If given, it has the slots, and nothing is searched for.</param>
    /// <param name="context">Gives the threads.</param>
    /// <param name="earlier">For each point that is not an anchor, the nearest such before it. All are numbered from 0.</param>
    public AnchoredDesign(LikelihoodProblem problem, ParameterRow row, double jitter, VecchiaSolver solver,
        AnchorSolution? solved, RunContext context, out Deferred<int[]> earlier)
    {
        int count = problem.Count, inputs = problem.Inputs;
        var scaled = new double[problem.Coordinates.Length];
        problem.Place(row.Values, scaled);
        var order = new Lazy<int[]>(() => solver.Order(count));
        int[] anchors = solved?.Points[..solved.AnchorCount] ?? Anchors.Choose(scaled, inputs, order.Value, solver.MostAnchors);
        Function = problem.Function(row.Values);
        AnchorCount = anchors.Length;
        neighbours = Math.Min(solver.Neighbours, count - AnchorCount);
        double anchorPart = (double)AnchorCount / count;
        int extraAnchors = (int)Math.Min(ExtraAnchors * anchorPart, MostExtraAnchors);
        NearAnchors = Math.Min(solver.Neighbours * 8 / 5 + extraAnchors, AnchorCount);
        HashSet<int> taken = [.. anchors];
        NeighbourGraph Search(RunContext caller) => new(scaled, inputs,
            Array.FindAll(order.Value, point => !taken.Contains(point)), neighbours, caller.Threads, caller.Cancellation);
        if (solved is null)
        {
            NeighbourGraph graph = Search(context);
            Points = [.. anchors, .. graph.Points];
            earlier = new(_ => graph.Neighbours);
        }
        else
        {
            Points = solved.Points;
            earlier = new(caller => InSlots(Search(caller)));
        }
        AnchorCoordinates = NeighbourGraph.Pick(scaled, inputs, anchors);
        anchorTree = new(AnchorCoordinates, inputs);
        otherTree = new(() => new(NeighbourGraph.Pick(scaled, inputs, Points.AsSpan(AnchorCount)), inputs));

        double ratio = row.NoiseRatio;
        Noise = Array.ConvertAll(Points, point => Math.Max(Jitter.Raise(ratio * problem.Noise[point], jitter), 2 * LeastNoise));
        AnchorsCarryTrend = Noise.Sum(variance => 1 / variance) > Precise;
        Layout = new(NearAnchors + neighbours, inputs, problem.TrendCount + 1, NeighbourhoodOutput.Weights);
        Records = new double[count * Layout.RecordLength];
        for (int slot = 0; slot < count; slot++)
        {
            Span<double> record = Record(slot);
            scaled.AsSpan(Points[slot] * inputs, inputs).CopyTo(record);
            bool isAnchor = slot < AnchorCount;
            record[Layout.NoiseField] = isAnchor
                ? Math.Clamp(AnchorShare * anchorPart * Noise[slot], LeastNoise, MostAnchorNoise) : Noise[slot];
            for (int side = 0, end = !isAnchor ? Layout.SideCount : AnchorsCarryTrend ? TrendCount : 0; side < end; side++)
                record[Layout.FirstSideField + side] = problem.TrendAndResponse[side * count + Points[slot]];
        }
    }

    /// <summary>Fills the places of a target's neighbours that are not anchors. Each thread has a search of its own.</summary>
    public delegate void NeighbourSource(NearestSearch search, int target, ReadOnlySpan<double> point, Span<int> slots);

    public CorrelationFunction Function { get; }

    /// <summary>A neighbourhood is the nearest anchors, and then the nearest others.</summary>
    public NeighbourhoodLayout Layout { get; }

    public int AnchorCount { get; }

    /// <summary>How many anchors a neighbourhood has.</summary>
    public int NearAnchors { get; }

    public int TrendCount => Layout.SideCount - 1;

    public bool AnchorsCarryTrend { get; }

    /// <summary>Scaled, anchor after anchor.</summary>
    public double[] AnchorCoordinates { get; }

    /// <summary>The design point in each slot.</summary>
    public int[] Points { get; }

    /// <summary>The whole noise of each slot's response, over τ².</summary>
    public double[] Noise { get; }

    public double[] Records { get; }

    /// <summary>The records of the points that are not anchors.</summary>
    public ReadOnlyMemory<double> Others => Records.AsMemory(AnchorCount * Layout.RecordLength);

    public Span<double> Record(int slot) => Records.AsSpan(slot * Layout.RecordLength, Layout.RecordLength);

    /// <summary>One target's neighbours, with the weight that its regression gives each.</summary>
    public (int Slot, double Weight)[] NeighboursOf(NeighbourhoodBatch batch, int target)
    {
        int[] slots = batch.Neighbours.Slice(target * Layout.Neighbours, Layout.Neighbours).ToArray();
        double[] weights = batch.Results.Slice(target * Layout.ResultLength + Layout.FirstOutput, Layout.Neighbours).ToArray();
        return [.. slots.Zip(weights).Where(neighbour => neighbour.First != NeighbourhoodBatch.Absent)];
    }

    /// <summary>An order of some points in which each is near the one before it.</summary>
    public int[] SpatialOrder(double[] scaled)
    {
        var search = new NearestSearch(otherTree.Value.LeafCount > anchorTree.LeafCount ? otherTree.Value : anchorTree, 0);
        int[] order = [.. Enumerable.Range(0, scaled.Length / Layout.Inputs)];
        Array.Sort(Array.ConvertAll(order, point => search.Leaf(scaled.AsSpan(point * Layout.Inputs, Layout.Inputs))), order);
        return order;
    }

    /// <summary>
    /// Regresses targets on their neighbours a batch at a time, and hands over each batch with its first target's number.
    /// The neighbours are those of the targets themselves, or of one of <paramref name="centres"/> for each.
    /// </summary>
    public void Regress(ReadOnlyMemory<double> targets, NeighbourSource others, RunContext context,
        Action<int, NeighbourhoodBatch> take, double[]? centres = null)
    {
        NeighbourhoodLayout layout = Layout;
        int count = targets.Length / layout.RecordLength, step = BatchSize(count, context);
        (int[] slots, double[] results) = (new int[step * layout.Neighbours], new double[step * layout.ResultLength]);
        for (int first = 0; first < count; first += step)
        {
            int size = Math.Min(step, count - first);
            NeighbourhoodBatch batch =
                new NeighbourhoodBatch(Function, layout, Records, targets[(first * layout.RecordLength)..], slots, results)
                .Slice(0, size);
            Workers.Run(context.Threads, (size + TargetsPerItem - 1) / TargetsPerItem, workers =>
            {
                NearestSearch anchors = new(anchorTree, NearAnchors), rest = new(otherTree.Value, neighbours);
                while (workers.TryTake(out long item))
                {
                    for (int target = (int)item * TargetsPerItem; target < Math.Min((item + 1) * TargetsPerItem, size); target++)
                    {
                        ReadOnlySpan<double> point = centres is null
                            ? batch.Targets.Span.Slice(target * layout.RecordLength, layout.Inputs)
                            : centres.AsSpan((first + target) * layout.Inputs, layout.Inputs);
                        Span<int> members = slots.AsSpan(target * layout.Neighbours, layout.Neighbours);
                        anchors.Find(point, members);
                        others(rest, first + target, point, members[NearAnchors..]);
                    }
                }
            }, context.Cancellation);
            using (context.Device.Expect((double)(count - first) / size))
                context.Device.Backend.Regress(batch, context.Cancellation);
            take(first, batch);
        }
    }

    /// <summary>A graph that is found again, on another processor, may lay its points out in another way.</summary>
    private int[] InSlots(NeighbourGraph graph)
    {
        int[] places = new int[Points.Length], arranged = new int[graph.Neighbours.Length];
        foreach ((int slot, int point) in Points.Index())
            places[point] = slot - AnchorCount;
        for (int at = 0; at < arranged.Length; at++)
        {
            (int own, int rank) = Math.DivRem(at, graph.Size);
            int neighbour = graph.Neighbours[at];
            arranged[places[graph.Points[own]] * graph.Size + rank] =
                neighbour == NeighbourhoodBatch.Absent ? neighbour : places[graph.Points[neighbour]];
        }
        return arranged;
    }

    /// <summary>The batches are of one size, so that the last does not leave a card half empty.</summary>
    private int BatchSize(int count, RunContext context)
    {
        int most = Math.Max(NumbersPerBatch / Layout.ResultLength, context.Device.UsesHostOnly ? 1 : TargetsPerCard);
        int batches = Math.Max((count + most - 1) / most, 1);
        return (count + batches - 1) / batches;
    }
}
