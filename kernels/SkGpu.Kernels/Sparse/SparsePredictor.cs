using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>
/// With c a point's correlations with the design: cᵀw for some vectors w, from its neighbours alone, and cᵀA⁻¹c. Points that lie
/// close together are taken together, as they share their neighbours and their paths up the elimination tree. A neighbour of
/// another point adds a zero, so the rest of a batch changes nothing. Thread-safe.
/// </summary>
internal sealed unsafe class SparsePredictor
{
    private const int Together = SparseSides.MostBlocks * Rows;

    private readonly SparseCorrelation correlation;
    private readonly SparsePattern pattern;
    private readonly int vectors, vectorPanels;

    // A row for each w, and a column for each slot.
    private readonly double[] weights;

    /// <param name="correlation">Holds the design.</param>
    /// <param name="vectors">Each w, by point.</param>
    public SparsePredictor(SparseCorrelation correlation, double[][] vectors)
    {
        (this.correlation, pattern, this.vectors) = (correlation, correlation.Pattern, vectors.Length);
        vectorPanels = WholePanels(vectors.Length) / PanelRows;
        weights = GC.AllocateArray<double>(checked(vectorPanels * PanelRows * pattern.Slots.Length), pinned: true);
        var rows = new RowBlock(Weights, (nint)pattern.Slots.Length * PanelRows);
        foreach ((int row, double[] vector) in vectors.Index())
            rows.SetRow(row, Array.ConvertAll(pattern.Slots, point => point == Dissection.Padding ? 0 : vector[point]));
    }

    private double* Weights => (double*)Unsafe.AsPointer(ref weights[0]);

    /// <summary>Writes each point's sums, one after another; and with a factor, each point's cᵀA⁻¹c.</summary>
    public void Predict(SparsePoints points, double[] sums, SparseFactor? factor, double[] forms, int threads,
        CancellationToken cancellation) => InGroups(points, factor, threads, group =>
    {
        using SparseSides? sides = Whiten(points, group, sums, factor);
        sides?.WriteNorms(group, forms);
    }, cancellation);

    /// <summary>cᵀA⁻¹c′ for each of some points with each of some others, which are held. It writes the sums of both.</summary>
    public double[] Explain(SparsePoints points, double[] sums, SparsePoints others, double[] otherSums, SparseFactor factor,
        int threads, CancellationToken cancellation)
    {
        int columns = otherSums.Length / vectors;
        var explained = new double[checked(sums.Length / vectors * columns)];
        var held = new ConcurrentQueue<(int[] Group, SparseSides Sides)>();
        try
        {
            InGroups(others, factor, threads, group => held.Enqueue((group, Whiten(others, group, otherSums, factor)!)),
                cancellation);
            InGroups(points, factor, threads, group =>
            {
                using SparseSides sides = Whiten(points, group, sums, factor)!;
                foreach ((int[] otherGroup, SparseSides otherSides) in held)
                    sides.WriteProducts(group, otherSides, otherGroup, explained, columns);
            }, cancellation);
            return explained;
        }
        finally
        {
            foreach ((_, SparseSides sides) in held)
                sides.Dispose();
        }
    }

    private void InGroups(SparsePoints points, SparseFactor? factor, int threads, Action<int[]> action,
        CancellationToken cancellation)
    {
        int[][] groups = [.. new KdTree(points.Support, correlation.Inputs).Order.Chunk(Together)];
        double cost = SparseFactor.OperationsPerPair * pattern.Neighbours + (factor is null ? 0 : 2 * pattern.PathLength);
        threads = Workers.Worth(threads, cost * Together * groups.Length);
        Workers.ForEach(threads, groups.Length, group => action(groups[group]), cancellation);
        GC.KeepAlive(this);
    }

    /// <summary>The panels that are near any of some points, ascending.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<int> Near(double[] support, ReadOnlySpan<int> chosen)
    {
        int inputs = correlation.Inputs;
        Span<double> box = stackalloc double[2 * inputs];
        PanelBoxes.Empty(box);
        foreach (int point in chosen)
            PanelBoxes.Include(box, support.AsSpan(point * inputs, inputs));
        bool isCompact = true;
        for (int input = 0; input < inputs; input++)
            isCompact &= box[2 * input + 1] - box[2 * input] < 1;
        if (!isCompact)
            return [.. Near(support, chosen[..(chosen.Length / 2)]).Union(Near(support, chosen[(chosen.Length / 2)..])).Order()];
        List<int> found = [];
        pattern.Boxes.Find(box, 0, found);
        return found;
    }

    /// <summary>Writes the sums of one group of points. With a factor, returns L⁻¹c for each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SparseSides? Whiten(SparsePoints points, int[] chosen, double[] sums, SparseFactor? factor)
    {
        using var scratch = new PinnedBuffer((vectorPanels + 1) * TileSize + correlation.GatheredLength);
        double* tile = scratch.Start, products = tile + TileSize, gathered = products + vectorPanels * TileSize;
        var near = new List<int>[(chosen.Length + Rows - 1) / Rows];
        for (int block = 0; block < near.Length; block++)
            near[block] = Near(points.Support, BlockOf(chosen, block));
        SparseSides? sides = factor is null ? null : new(factor, near.Length, Reached(near), storesAll: false);
        for (int block = 0; block < near.Length; block++)
        {
            ReadOnlySpan<int> own = BlockOf(chosen, block);
            correlation.Gather(points, own, gathered);
            new Span<double>(products, vectorPanels * TileSize).Clear();
            foreach (int panel in near[block])
            {
                RowBlock cross = sides?.At(block, panel) ?? Squares.AsBlock(tile);
                correlation.Store(gathered, panel, cross);
                for (int part = 0; part < vectorPanels; part++)
                {
                    double* ofPanel = Weights + ((long)part * pattern.Owners.Length + panel) * Squares.Size;
                    correlation.Tiles.Multiply(cross, ofPanel, 0, PanelRows, products + part * TileSize, resume: true);
                }
            }
            for (int row = 0; row < own.Length; row++)
            {
                for (int vector = 0; vector < vectors; vector++)
                {
                    RowBlock product = Squares.AsBlock(products + vector / PanelRows * TileSize);
                    sums[own[row] * vectors + vector] = product[row, vector % PanelRows];
                }
            }
        }
        sides?.SubstituteForward();
        return sides;
    }

    private static ReadOnlySpan<int> BlockOf(ReadOnlySpan<int> chosen, int block) =>
        chosen.Slice(block * Rows, Math.Min(Rows, chosen.Length - block * Rows));

    private int[] Reached(List<int>[] near)
    {
        var reached = new int[pattern.Supernodes.Count];
        for (int block = 0; block < near.Length; block++)
        {
            foreach (int panel in near[block])
                reached[pattern.Owners[panel]] |= 1 << block;
        }
        return reached;
    }
}
