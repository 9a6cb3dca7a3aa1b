using SkGpu.Kernels.Host;

namespace SkGpu.Kernels;

/// <summary>
/// Each point's nearest among those that come before it in some order. The points are laid out in slots,
/// so that those which are solved together share neighbours, and those neighbours share cache lines.
/// </summary>
internal sealed class NeighbourGraph
{
    private const int SlotsPerItem = 256;

    /// <param name="coordinates">Of all points, point after point.</param>
    /// <param name="inputs">The coordinates of one point.</param>
    /// <param name="order">The points that take part, first to last.</param>
    /// <param name="size">The most neighbours of one point.</param>
    /// <param name="threads">It changes no result.</param>
    /// <param name="cancellation">Checked between runs of points.</param>
    public NeighbourGraph(double[] coordinates, int inputs, int[] order, int size, int threads, CancellationToken cancellation)
    {
        (Size, Points, Neighbours) = (size, new int[order.Length], new int[checked(order.Length * size)]);
        double[] ranked = Pick(coordinates, inputs, order);

        // The later half of the points search a tree of all, the later half of the rest a tree of those, and so on.
        // At least half of a tree then comes before any point that searches it.
        int filled = 0;
        for (int end = order.Length; end > 0; end /= 2)
        {
            var tree = new KdTree(ranked.AsSpan(0, end * inputs), inputs);
            int first = filled;
            foreach (int rank in tree.Order)
            {
                if (rank >= end / 2)
                    Points[filled++] = rank;
            }
            Search(tree, ranked, first, filled, threads, cancellation);
        }

        var slots = new int[order.Length];
        for (int slot = 0; slot < Points.Length; slot++)
            (slots[Points[slot]], Points[slot]) = (slot, order[Points[slot]]);
        foreach (ref int neighbour in Neighbours.AsSpan())
            neighbour = neighbour == NeighbourhoodBatch.Absent ? neighbour : slots[neighbour];
    }

    public int Size { get; }

    /// <summary>The point in each slot.</summary>
    public int[] Points { get; }

    /// <summary>For each slot, the slots of its neighbours, nearest first.</summary>
    public int[] Neighbours { get; }

    /// <summary>The coordinates of some points, in the order given.</summary>
    public static double[] Pick(double[] coordinates, int inputs, ReadOnlySpan<int> points)
    {
        var picked = new double[points.Length * inputs];
        for (int at = 0; at < points.Length; at++)
            coordinates.AsSpan(points[at] * inputs, inputs).CopyTo(picked.AsSpan(at * inputs));
        return picked;
    }

    private void Search(KdTree tree, double[] ranked, int from, int to, int threads, CancellationToken cancellation) =>
        Workers.Run(threads, (to - from + SlotsPerItem - 1) / SlotsPerItem, workers =>
        {
            var search = new NearestSearch(tree, Size);
            while (workers.TryTake(out long item))
            {
                for (int slot = from + (int)item * SlotsPerItem, end = Math.Min(slot + SlotsPerItem, to); slot < end; slot++)
                {
                    int rank = Points[slot];
                    search.Find(ranked.AsSpan(rank * tree.Inputs, tree.Inputs), Neighbours.AsSpan(slot * Size, Size),
                        below: rank);
                }
            }
        }, cancellation);
}
