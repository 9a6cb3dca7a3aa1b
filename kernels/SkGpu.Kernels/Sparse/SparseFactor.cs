using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>
/// The Cholesky factor L of A = R + noise, stored where its pattern is not zero. Each supernode is factored as a dense matrix,
/// and its outer product is then taken from those after it. Each element is summed in one fixed order, so the number of threads
/// changes no bit.
/// </summary>
internal sealed unsafe class SparseFactor : IDisposable
{
    // What a correlation costs, in the operations of a matrix product.
    public const double OperationsPerPair = 100;

    // A fit makes several factors in turn. Before one of so many numbers, those that are done with are freed.
    private const long LargeLength = 1 << 24;

    private readonly PinnedBuffer values, inverses;
    private readonly TileKernels tiles;

    /// <summary>Factors A, with the least jitter that it takes.</summary>
    /// <param name="correlation">Gives R and the pattern.</param>
    /// <param name="noise">For each point, what is added to the diagonal.</param>
    /// <param name="pooled">Whether it will be disposed.</param>
    /// <param name="threads">At most this many.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public SparseFactor(SparseCorrelation correlation, double[] noise, bool pooled, int threads, CancellationToken cancellation)
    {
        (Correlation, Pattern, tiles) = (correlation, correlation.Pattern, correlation.Tiles);
        if (Pattern.Length > LargeLength)
            GC.Collect();
        (values, inverses) = (new(Pattern.Length, pooled), new(Pattern.Slots.Length, pooled));
        foreach (double jitter in Kernels.Jitter.Steps)
        {
            Jitter = jitter;
            Assemble(noise, threads, cancellation);
            if (!Pattern.Supernodes.All(node => Eliminate(node, threads, cancellation)))
                continue;
            double Pivot(int point, int slot) => point == Dissection.Padding ? 0 : -2 * Math.Log(inverses.Start[slot]);
            LogDeterminant = Pattern.Slots.Select(Pivot).Sum();
            return;
        }
    }

    public SparseCorrelation Correlation { get; }

    public SparsePattern Pattern { get; }

    /// <summary>ln |A|. NaN where no jitter was enough.</summary>
    public double LogDeterminant { get; } = double.NaN;

    public double Jitter { get; }

    /// <summary>One of a supernode's panels of rows, by its place among them.</summary>
    public double* Panel(Supernode node, int place) => values.Start + node.Offset + (long)place * node.Stride;

    /// <summary>The square on the diagonal at one of a supernode's own panels. Only its lower triangle counts.</summary>
    public double* Diagonal(Supernode node, int place) => Panel(node, place) + place * Squares.Size;

    /// <summary>The reciprocals of that square's diagonal.</summary>
    public double* Inverses(Supernode node, int place) => inverses.Start + (node.First + place) * PanelRows;

    /// <summary>Replaces the rows X of a block by X·D⁻ᵀ, where D is a supernode's own triangle.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    public void Solve(RowBlock rows, Supernode node)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        for (int place = 0; place < node.Width; place++)
        {
            int column = place * PanelRows;
            tiles.Multiply(rows, Panel(node, place), 0, column, tile);
            tiles.Solve(rows.Column(column), rows.Stride, 0, tile, Diagonal(node, place), Inverses(node, place));
            Squares.Flush(rows, column);
        }
    }

    /// <summary>L times a vector. Both have an element for each point.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double[] Multiply(double[] vector)
    {
        int[] slots = Pattern.Slots;
        double[] ordered = Array.ConvertAll(slots, point => point == Dissection.Padding ? 0 : vector[point]);
        var product = new double[vector.Length];
        foreach (Supernode node in Pattern.Supernodes)
        {
            for (int row = 0; row < node.Rows.Length * PanelRows; row++)
            {
                int point = slots[node.Rows[row / PanelRows] * PanelRows + row % PanelRows];
                double* elements = Panel(node, row / PanelRows) + row % PanelRows;
                for (int column = 0; point != Dissection.Padding && column < Math.Min(row + 1, node.Columns); column++)
                    product[point] += elements[column * PanelRows] * ordered[node.First * PanelRows + column];
            }
        }
        GC.KeepAlive(this);
        return product;
    }

    public void Dispose()
    {
        values.Dispose();
        inverses.Dispose();
    }

    private RowBlock Block(Supernode node, int block) => new(Panel(node, block * Panels), node.Stride);

    private void Assemble(double[] noise, int threads, CancellationToken cancellation)
    {
        double operations = OperationsPerPair * Pattern.Neighbours * Pattern.Count / 2;
        Workers.Run(Workers.Worth(threads, operations), Pattern.Supernodes.Count, workers =>
        {
            using var gathered = new PinnedBuffer(Correlation.GatheredLength);
            while (workers.TryTake(out long item))
                Assemble(Pattern.Supernodes[(int)item], noise, gathered.Start);
        }, cancellation);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Assemble(Supernode node, double[] noise, double* gathered)
    {
        new Span<double>(Panel(node, 0), (int)node.Length).Clear();
        for (int block = 0; block < node.Blocks; block++)
        {
            RowBlock rows = Block(node, block);
            bool isGathered = false;
            for (int place = 0; place < Math.Min(node.Width, (block + 1) * Panels); place++)
            {
                if (!Pattern.Boxes.IsNear(node.First + place, node.RowsOf(block)))
                    continue;
                if (!isGathered)
                    Correlation.Gather(node.RowsOf(block), gathered);
                isGathered = true;
                Correlation.Store(gathered, node.First + place, new(rows.Column(place * PanelRows), rows.Stride));
            }
        }
        for (int row = 0; row < node.Columns; row++)
        {
            int point = Pattern.Slots[node.First * PanelRows + row];
            double own = point == Dissection.Padding ? 0 : Kernels.Jitter.Raise(noise[point], Jitter);
            Diagonal(node, row / PanelRows)[row % PanelRows * (PanelRows + 1)] = 1 + own;
        }
    }

    private bool Eliminate(Supernode node, int threads, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        for (int block = 0; block < node.OwnBlocks; block++)
        {
            if (!FactorOwnRows(node, block))
                return false;
        }
        if (node.RowsBelow == 0)
            return true;
        double area = (double)node.Columns * node.RowsBelow;
        Workers.ForEach(Workers.Worth(threads, area * node.Columns), node.Blocks - node.OwnBlocks,
            item => Solve(Block(node, node.OwnBlocks + item), node), cancellation);

        // The last blocks have the most to do, so they go first.
        int[][] places = Pattern.Places(node);
        Workers.ForEach(Workers.Worth(threads, area * node.RowsBelow), node.Blocks - node.Width / Panels,
            item => Update(node, node.Blocks - 1 - item, places), cancellation);
        return true;
    }

    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private bool FactorOwnRows(Supernode node, int block)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        RowBlock rows = Block(node, block);
        for (int place = 0; place < Math.Min(node.Width, (block + 1) * Panels); place++)
        {
            int column = place * PanelRows, own = Math.Max(place - block * Panels, -1);
            tiles.Multiply(rows, Panel(node, place), 0, column, tile);
            if (own >= 0 && !tiles.Factor(Diagonal(node, place), tile + own * Squares.Size, PanelRows, Inverses(node, place)))
                return false;
            tiles.Solve(rows.Column(column), rows.Stride, own + 1, tile, Diagonal(node, place), Inverses(node, place));
            Squares.Flush(rows, column);
        }
        return true;
    }

    /// <summary>Takes one block's part of the outer product of the rows below a supernode from the supernodes after it.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void Update(Supernode node, int block, int[][] places)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        int first = block * Panels, end = Math.Min(first + Panels, node.Rows.Length);
        for (int j = node.Width; j < end; j++)
        {
            Supernode target = Pattern.Supernodes[Pattern.Owners[node.Rows[j]]];
            int offset = (node.Rows[j] - target.First) * Squares.Size;
            tiles.Multiply(Block(node, block), Panel(node, j), 0, node.Columns, tile);
            for (int i = Math.Max(first, j); i < end; i++)
                Squares.Subtract(tile + (i - first) * Squares.Size, Panel(target, places[j][i]) + offset);
        }
    }
}
