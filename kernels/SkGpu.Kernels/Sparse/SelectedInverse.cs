using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>Reads Z = A⁻¹ between one block of a supernode's own points and all its rows, here the columns.</summary>
internal delegate void InverseVisitor(Supernode node, int block, RowBlock inverse);

/// <summary>
/// The elements of Z = A⁻¹ at which the factor is not zero, by the recurrence of Takahashi, Fagan and Chen. With D a supernode's
/// own triangle, B its rows below, U = D⁻ᵀ and Y = BD⁻¹: Z₂₁ = −Z₂₂Y and Z₁₁ = UUᵀ − YᵀZ₂₁, where Z₂₂ belongs to later
/// supernodes. A supernode's part is freed once the last that reads it is done, so only one path of the tree is held.
/// </summary>
internal sealed unsafe class SelectedInverse
{
    // So many panels of Z₂₂ are gathered at a time, which stay in the cache while all of Y passes.
    private const int GatheredPanels = NarrowDepth / PanelRows;

    private readonly SparseFactor factor;
    private readonly TileKernels tiles;
    private readonly PinnedBuffer?[] parts;

    private SelectedInverse(SparseFactor factor) =>
        (this.factor, tiles, parts) = (factor, factor.Correlation.Tiles, new PinnedBuffer?[factor.Pattern.Supernodes.Count]);

    private SparsePattern Pattern => factor.Pattern;

    /// <summary>Shows each block of each supernode once. Blocks of one supernode may be shown at the same time.</summary>
    public static void Visit(SparseFactor factor, InverseVisitor visitor, int threads, CancellationToken cancellation)
    {
        var inverse = new SelectedInverse(factor);
        ILookup<int, int> freedAfter = inverse.LastReaders().Index().ToLookup(each => each.Item, each => each.Index);
        try
        {
            for (int index = inverse.parts.Length - 1; index >= 0; index--)
            {
                inverse.Invert(index, visitor, threads, cancellation);
                foreach (int done in freedAfter[index])
                    inverse.Free(done);
            }
        }
        finally
        {
            Array.ForEach(inverse.parts, part => part?.Dispose());
        }
    }

    /// <summary>The diagonal of A⁻¹, by point.</summary>
    public static double[] Diagonal(SparseFactor factor, int threads, CancellationToken cancellation)
    {
        var diagonal = new double[factor.Pattern.Count];
        Visit(factor, (node, block, inverse) =>
        {
            for (int row = block * Rows; row < Math.Min((block + 1) * Rows, node.Columns); row++)
            {
                if (factor.Pattern.Slots[node.First * PanelRows + row] is var point and not Dissection.Padding)
                    diagonal[point] = inverse[row % Rows, row];
            }
        }, threads, cancellation);
        return diagonal;
    }

    /// <summary>One block of a matrix that has a row for each of a supernode's own points.</summary>
    private static RowBlock Block(PinnedBuffer matrix, int columns, int block) =>
        new(matrix.Start + (long)block * Rows * columns, columns * PanelRows);

    private static double* Panel(PinnedBuffer matrix, int columns, int panel) => matrix.Start + (long)panel * PanelRows * columns;

    /// <summary>For each supernode, the first of its descendants.</summary>
    private int[] LastReaders()
    {
        int[] readers = [.. Enumerable.Range(0, parts.Length)];
        for (int index = 0; index < readers.Length; index++)
        {
            if (Pattern.Parent(Pattern.Supernodes[index]) is var parent and >= 0)
                readers[parent] = Math.Min(readers[parent], readers[index]);
        }
        return readers;
    }

    private void Free(int index)
    {
        parts[index]!.Dispose();
        parts[index] = null;
    }

    private void Invert(int index, InverseVisitor visitor, int threads, CancellationToken cancellation)
    {
        Supernode node = Pattern.Supernodes[index];
        int columns = node.Rows.Length * PanelRows, own = node.OwnBlocks;
        PinnedBuffer inverse = parts[index] = new((long)own * Rows * columns);
        using var reduced = new PinnedBuffer(inverse.Length);
        int few = Workers.Worth(threads, (double)node.Columns * node.Columns * columns);
        Workers.ForEach(few, own, block => Reduce(node, block, Block(reduced, columns, block)), cancellation);

        // Rows that only fill the last block up are read, and must be finite.
        inverse.Span[(node.Columns * columns)..].Clear();
        int[][] places = Pattern.Places(node);
        int many = Workers.Worth(threads, 2.0 * node.Columns * node.RowsBelow * node.RowsBelow);
        Workers.ForEach(many, (node.RowsBelow + Rows - 1) / Rows,
            block => InvertBelow(node, node.Width + block * Panels, places, reduced, inverse), cancellation);
        Workers.ForEach(few, own, block =>
        {
            InvertOwn(node, Block(reduced, columns, block), reduced, Block(inverse, columns, block));
            visitor(node, block, Block(inverse, columns, block));
        }, cancellation);
    }

    /// <summary>One block of the rows of [U, Yᵀ].</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void Reduce(Supernode node, int block, RowBlock rows)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        rows.ClearColumns(0, node.Columns);
        for (int row = block * Rows; row < Math.Min((block + 1) * Rows, node.Columns); row++)
            rows[row % Rows, row] = 1;
        factor.Solve(rows, node);
        for (int place = node.Width; place < node.Rows.Length; place++)
        {
            tiles.Multiply(rows, factor.Panel(node, place), block * Rows, node.Columns, tile);
            for (int panel = 0; panel < Panels; panel++)
                Squares.Copy(tile + panel * Squares.Size, rows.Square(panel, place * PanelRows));
        }
    }

    /// <summary>The rows of Z₂₁ at three panels from <paramref name="first"/> on. They are stored transposed.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void InvertBelow(Supernode node, int first, int[][] places, PinnedBuffer reduced, PinnedBuffer inverse)
    {
        int count = node.Rows.Length, columns = count * PanelRows, end = Math.Min(first + Panels, count);
        using var scratch = new PinnedBuffer((GatheredPanels + node.Width) * TileSize);
        var gathered = new RowBlock(scratch.Start, GatheredPanels * Squares.Size);
        double* products = scratch.Start + GatheredPanels * TileSize;
        if (end < first + Panels)
            gathered.ClearColumns(0, GatheredPanels * PanelRows);
        for (int from = node.Width; from < count; from += GatheredPanels)
        {
            int size = Math.Min(GatheredPanels, count - from);
            for (int i = first; i < end; i++)
            {
                for (int j = from; j < from + size; j++)
                    Gather(node, i, j, places, gathered.Square(i - first, (j - from) * PanelRows));
            }
            for (int own = 0; own < node.Width; own++)
            {
                double* panel = Panel(reduced, columns, own) + from * Squares.Size;
                tiles.Multiply(gathered, panel, 0, size * PanelRows, products + own * TileSize, resume: from > node.Width);
            }
        }
        for (int own = 0; own < node.Width; own++)
        {
            for (int i = first; i < end; i++)
            {
                double* product = products + own * TileSize + (i - first) * Squares.Size;
                Squares.Copy(product, product, -1);
                Squares.Transpose(product, Panel(inverse, columns, own) + i * Squares.Size);
            }
        }
    }

    /// <summary>The square of Z₂₂ at a supernode's rows i and j. It is stored with the earlier of the two.</summary>
    [MethodImpl(AggressiveInlining)]
    private void Gather(Supernode node, int i, int j, int[][] places, double* target)
    {
        (int earlier, int later) = (Math.Min(i, j), Math.Max(i, j));
        int owner = Pattern.Owners[node.Rows[earlier]];
        Supernode holder = Pattern.Supernodes[owner];
        double* panel = Panel(parts[owner]!, holder.Rows.Length * PanelRows, node.Rows[earlier] - holder.First);
        double* square = panel + places[earlier][later] * Squares.Size;
        if (i <= j)
            Squares.Copy(square, target);
        else
            Squares.Transpose(square, target);
    }

    /// <summary>One block of the rows of Z₁₁, from that block's rows of U and of Z₂₁ᵀ.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void InvertOwn(Supernode node, RowBlock rows, PinnedBuffer reduced, RowBlock inverse)
    {
        double* space = stackalloc double[2 * TileSize + PanelRows];
        double* direct = PinnedBuffer.Align(space), below = direct + TileSize;
        int columns = node.Rows.Length * PanelRows;
        for (int own = 0; own < node.Width; own++)
        {
            tiles.Multiply(rows, Panel(reduced, columns, own), own * PanelRows, node.Columns, direct);
            tiles.Multiply(inverse, Panel(reduced, columns, own), node.Columns, columns, below);
            tiles.Subtract(direct, below, inverse.Column(own * PanelRows), inverse.Stride);
            Squares.Flush(inverse, own * PanelRows);
        }
    }
}
