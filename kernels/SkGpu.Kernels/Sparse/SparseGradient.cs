using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>
/// The log-likelihood's differential is ½ tr(Ω dA), with Ω = Σ vvᵀ − A⁻¹ for a few vectors v. dA is zero wherever A is, so the
/// selected inverse is all that it needs.
/// </summary>
internal sealed unsafe class SparseGradient
{
    private readonly SparseFactor factor;
    private readonly GradientTask task;
    private readonly double[] noise;
    private readonly int depth;

    // A row for each slot, and a column for each v.
    private readonly PinnedBuffer outer;

    // Each block has its own sums, at its first panel. They are added in order, so that the number of threads changes no bit.
    private readonly double[] sums;

    private SparseGradient(SparseFactor factor, double[][] vectors, double[] noise, GradientTask task, PinnedBuffer outer)
    {
        (this.factor, this.noise, this.task, this.outer, depth) = (factor, noise, task, outer, vectors.Length);
        int[] slots = factor.Pattern.Slots;
        sums = new double[slots.Length / PanelRows * task.Gradient.Length];
        outer.Span.Clear();
        var rows = new RowBlock(outer.Start, depth * PanelRows);
        for (int slot = 0; slot < slots.Length; slot++)
        {
            for (int column = 0; column < depth && slots[slot] != Dissection.Padding; column++)
                rows[slot, column] = vectors[column][slots[slot]];
        }
    }

    /// <summary>Adds to a task's gradient every derivative but that by τ².</summary>
    /// <param name="factor">Of A, with the bends' gradients if the problem is warped.</param>
    /// <param name="vectors">Each v, by point.</param>
    /// <param name="noise">The noise on A's diagonal, before jitter.</param>
    /// <param name="task">Says whether the shape counts.</param>
    /// <param name="threads">At most this many.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public static void Add(SparseFactor factor, double[][] vectors, double[] noise, GradientTask task, int threads,
        CancellationToken cancellation)
    {
        using var outer = new PinnedBuffer((long)(factor.Pattern.Slots.Length + Rows) * vectors.Length);
        var gradient = new SparseGradient(factor, vectors, noise, task, outer);
        SelectedInverse.Visit(factor, gradient.Sum, threads, cancellation);
        for (int at = 0; at < gradient.sums.Length; at++)
            task.Gradient[at % task.Gradient.Length] += gradient.sums[at];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum(Supernode node, int block, RowBlock inverse)
    {
        SparseCorrelation correlation = factor.Correlation;
        int first = block * Panels, width = task.Gradient.Length;
        ReadOnlySpan<int> own = node.Rows.AsSpan(first, Math.Min(Panels, node.Width - first));
        Span<double> gradient = sums.AsSpan(own[0] * width, width);
        using var scratch = new PinnedBuffer(TileSize + correlation.GatheredLength);
        double* weights = scratch.Start, gathered = weights + TileSize;
        correlation.Gather(own, gathered);
        for (int place = first; place < node.Rows.Length; place++)
        {
            int panel = node.Rows[place];
            if (!factor.Pattern.Boxes.IsNear(panel, own))
                continue;
            correlation.Tiles.Multiply(new(Outer(own[0]), depth * PanelRows), Outer(panel), 0, depth, weights);
            for (int row = 0; row < Panels; row++)
            {
                // A square on the diagonal holds each of its pairs twice, and the mirror image of one before it counts for it.
                double* square = weights + row * Squares.Size;
                double share = row >= own.Length || place < first + row ? 0 : place == first + row ? 0.5 : 1;
                Squares.Subtract(inverse.Square(row, place * PanelRows), square);
                Squares.Copy(square, square, share);
                if (place == first + row && row < own.Length)
                    gradient[Parameters.NoiseScale] += TakeNoiseGradient(panel, square);
            }
            correlation.AddGradient(gathered, panel, Squares.AsBlock(weights), task.NeedsShapeGradient, gradient);
        }
    }

    private double* Outer(int panel) => outer.Start + (long)panel * depth * PanelRows;

    /// <summary>One panel's part of ½ tr(ΩN). Clears the diagonal, on which the correlation does not change.</summary>
    private double TakeNoiseGradient(int panel, double* square)
    {
        double trace = 0;
        for (int row = 0; row < PanelRows; row++)
        {
            if (factor.Pattern.Slots[panel * PanelRows + row] is var point and not Dissection.Padding)
                trace += square[row * (PanelRows + 1)] * noise[point];
            square[row * (PanelRows + 1)] = 0;
        }
        return trace * (1 + factor.Jitter);
    }
}
