using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>
/// Right-hand sides of a sparse factor, as the rows of a few blocks. L⁻¹v is zero outside the paths from v's own supernodes up
/// the elimination tree, so only those paths are stored and solved.
/// </summary>
internal sealed unsafe class SparseSides : IDisposable
{
    /// <summary>The factor is read from memory once for so many blocks.</summary>
    public const int MostBlocks = 4;

    private readonly SparseFactor factor;
    private readonly SparsePattern pattern;
    private readonly TileKernels tiles;
    private readonly PinnedBuffer values;
    private readonly int[] reached, firstColumns;
    private readonly int blocks, columns;

    /// <param name="factor">L.</param>
    /// <param name="blocks">How many.</param>
    /// <param name="reached">For each supernode, a bit for each block that is not zero there. The paths are added to it.</param>
    /// <param name="storesAll">Whether the other supernodes get columns too, as L⁻ᵀv needs.</param>
    public SparseSides(SparseFactor factor, int blocks, int[] reached, bool storesAll)
    {
        (this.factor, this.blocks, this.reached) = (factor, blocks, reached);
        (pattern, tiles) = (factor.Pattern, factor.Correlation.Tiles);
        firstColumns = new int[reached.Length];
        for (int index = 0; index < reached.Length; index++)
        {
            if (reached[index] == 0 && !storesAll)
                continue;
            Supernode node = pattern.Supernodes[index];
            firstColumns[index] = columns;
            columns += node.Columns;
            if (pattern.Parent(node) is var parent and >= 0)
                reached[parent] |= reached[index];
        }
        values = new((long)blocks * Rows * columns);
        values.Span.Clear();
    }

    /// <summary>L⁻¹v, L⁻ᵀv or both in turn, for vectors that have an element for each point and come one after another.</summary>
    public static double[] Solve(SparseFactor factor, double[] vectors, bool forward, bool back, int threads,
        CancellationToken cancellation)
    {
        int count = factor.Pattern.Count, total = vectors.Length / count;
        var solved = new double[vectors.Length];
        threads = Workers.Worth(threads, 2.0 * factor.Pattern.Length * total);
        int step = Rows * Math.Clamp(total / threads / Rows, 1, MostBlocks);
        Workers.ForEach(threads, (total + step - 1) / step, item =>
        {
            int size = Math.Min(step, total - item * step);
            using SparseSides sides = Load(factor, vectors.AsSpan(item * step * count, size * count));
            if (forward)
                sides.SubstituteForward();
            if (back)
                sides.SubstituteBack();
            sides.Save(solved.AsSpan(item * step * count, size * count));
        }, cancellation);
        return solved;
    }

    /// <summary>A block, from the columns of one panel on.</summary>
    [MethodImpl(AggressiveInlining)]
    public RowBlock At(int block, int panel)
    {
        int owner = pattern.Owners[panel];
        int column = firstColumns[owner] + (panel - pattern.Supernodes[owner].First) * PanelRows;
        return new(values.Start + ((long)block * Rows * columns + column * PanelRows), columns * PanelRows);
    }

    /// <summary>Replaces each side v by L⁻¹v.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    public void SubstituteForward()
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        for (int index = 0; index < reached.Length; index++)
        {
            Supernode node = pattern.Supernodes[index];
            for (int block = 0; block < blocks; block++)
            {
                if (Reaches(block, index))
                    factor.Solve(At(block, node.First), node);
            }
            for (int place = node.Width; place < node.Rows.Length && reached[index] != 0; place++)
            {
                for (int block = 0; block < blocks; block++)
                {
                    if (!Reaches(block, index))
                        continue;
                    tiles.Multiply(At(block, node.First), factor.Panel(node, place), 0, node.Columns, tile);
                    Subtract(tile, At(block, node.Rows[place]));
                }
            }
        }
    }

    /// <summary>Writes each side's sum of squares at its own place.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void WriteNorms(int[] places, double[] norms)
    {
        double* sums = stackalloc double[PanelRows];
        for (int first = 0; first < places.Length; first += PanelRows)
        {
            new Span<double>(sums, PanelRows).Clear();
            for (int column = 0; column < columns; column += PanelRows)
                Squares.AddRowNorms(values.Start + (long)first * columns + column * PanelRows, sums);
            for (int side = first; side < Math.Min(first + PanelRows, places.Length); side++)
                norms[places[side]] = sums[side - first];
        }
    }

    /// <summary>
    /// Writes the dot product of each side with each of some others, at their own row and column of a matrix. Only the supernodes
    /// that both reach count.
    /// </summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    public void WriteProducts(int[] rows, SparseSides others, int[] places, double[] matrix, int width)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        int[] shared = [.. Enumerable.Range(0, reached.Length).Where(index => reached[index] != 0 && others.reached[index] != 0)];
        for (int block = 0; block < blocks; block++)
        {
            for (int first = 0; first < places.Length; first += PanelRows)
            {
                new Span<double>(tile, TileSize).Clear();
                foreach (int index in shared)
                {
                    if (!Reaches(block, index) || !others.Reaches(first / Rows, index))
                        continue;
                    Supernode node = pattern.Supernodes[index];
                    double* panel = others.At(first / Rows, node.First).Row(first % Rows);
                    tiles.Multiply(At(block, node.First), panel, 0, node.Columns, tile, resume: true);
                }
                for (int side = block * Rows; side < Math.Min((block + 1) * Rows, rows.Length); side++)
                {
                    for (int other = first; other < Math.Min(first + PanelRows, places.Length); other++)
                        matrix[rows[side] * width + places[other]] = Squares.AsBlock(tile)[side % Rows, other - first];
                }
            }
        }
    }

    public void Dispose() => values.Dispose();

    [MethodImpl(AggressiveOptimization)]
    private static SparseSides Load(SparseFactor factor, ReadOnlySpan<double> vectors)
    {
        SparsePattern pattern = factor.Pattern;
        int[] slots = pattern.Slots, reached = new int[pattern.Supernodes.Count];
        int count = pattern.Count, total = vectors.Length / count;
        var sides = new SparseSides(factor, (total + Rows - 1) / Rows, reached, storesAll: true);
        for (int side = 0; side < total; side++)
        {
            double* row = sides.At(side / Rows, 0).Row(side % Rows);
            for (int slot = 0; slot < slots.Length; slot++)
            {
                if (slots[slot] == Dissection.Padding || vectors[side * count + slots[slot]] == 0)
                    continue;
                row[(nint)slot * PanelRows] = vectors[side * count + slots[slot]];
                sides.Reach(side / Rows, pattern.Owners[slot / PanelRows]);
            }
        }
        return sides;
    }

    [MethodImpl(AggressiveInlining)]
    private static void Subtract(double* tile, RowBlock target)
    {
        for (int panel = 0; panel < Panels; panel++)
            Squares.Subtract(tile + panel * Squares.Size, target.Square(panel, 0));
    }

    private bool Reaches(int block, int index) => (reached[index] & (1 << block)) != 0;

    private void Reach(int block, int index)
    {
        for (; index >= 0 && !Reaches(block, index); index = pattern.Parent(pattern.Supernodes[index]))
            reached[index] |= 1 << block;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Save(Span<double> vectors)
    {
        int[] slots = pattern.Slots;
        for (int side = 0; side < vectors.Length / pattern.Count; side++)
        {
            double* row = At(side / Rows, 0).Row(side % Rows);
            for (int slot = 0; slot < slots.Length; slot++)
            {
                if (slots[slot] != Dissection.Padding)
                    vectors[side * pattern.Count + slots[slot]] = row[(nint)slot * PanelRows];
            }
        }
    }

    /// <summary>Replaces each side v by L⁻ᵀv.</summary>
    private void SubstituteBack()
    {
        int mostRows = pattern.Supernodes.Max(node => node.Rows.Length) * PanelRows;
        using var scratch = new PinnedBuffer((long)(blocks * Rows + PanelRows) * mostRows);
        for (int index = pattern.Supernodes.Count - 1; index >= 0; index--)
            SubstituteBack(pattern.Supernodes[index], scratch.Start);
    }

    /// <summary>The sides at a supernode's rows are put side by side, and meet its columns, transposed eight at a time.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void SubstituteBack(Supernode node, double* scratch)
    {
        double* space = stackalloc double[TileSize + PanelRows], tile = PinnedBuffer.Align(space);
        int depth = node.Rows.Length * PanelRows;
        double* transposed = scratch + (long)blocks * Rows * depth;
        for (int place = node.Rows.Length - 1; place >= 0; place--)
        {
            bool isOwn = place < node.Width;
            for (int later = place + 1; isOwn && later < node.Rows.Length; later++)
                Squares.Transpose(factor.Panel(node, later) + place * Squares.Size, transposed + later * Squares.Size);
            for (int block = 0; block < blocks; block++)
            {
                RowBlock sides = At(block, node.Rows[place]);
                var known = new RowBlock(scratch + (long)block * Rows * depth, depth * PanelRows);
                if (isOwn)
                {
                    tiles.Multiply(known, transposed, (place + 1) * PanelRows, depth, tile);
                    Subtract(tile, sides);
                }
                for (int panel = 0; panel < Panels; panel++)
                {
                    double* square = sides.Square(panel, 0);
                    if (isOwn)
                        Squares.SubstituteBack(square, factor.Diagonal(node, place), factor.Inverses(node, place));
                    Squares.Copy(square, known.Square(panel, place * PanelRows));
                }
            }
        }
    }
}
