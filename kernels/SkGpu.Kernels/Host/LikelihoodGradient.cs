using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// The log-likelihood's differential is ½ tr(Ω dA), with Ω = ααᵀ/τ² − A⁻¹, and A⁻¹F(FᵀA⁻¹F)⁻¹FᵀA⁻¹ added for REML.
/// All three terms are products of columns of the factor's inverse, so Ω is formed a block at a time and never stored.
/// </summary>
internal sealed unsafe class LikelihoodGradient(DenseLikelihood likelihood, GradientTask task)
{
    private readonly LikelihoodProblem problem = task.Problem;

    /// <summary>
    /// Fills the task's gradient, once the likelihood has been evaluated at its parameters and its terms are set.
    /// </summary>
    /// <param name="threads">At most this many.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public void Compute(int threads, CancellationToken cancellation)
    {
        Array.Clear(task.Gradient);
        if (task.Terms.Failed)
            return;
        double variance = task.Parameters[Parameters.Variance];
        int count = problem.Count, width = problem.ParameterCount;
        using PanelMatrix upper = likelihood.Factor.InverseTransposed(1 / Math.Sqrt(variance), threads, cancellation);

        // Each block has its own sums, added in order below, so that the number of threads changes no bit.
        int blocks = upper.BlockOf(count - 1) + 1;
        using var sums = new PinnedBuffer(blocks * width);
        sums.Span.Clear();
        Workers.Run(Workers.Worth(threads, (double)count * count * count / 3), blocks, workers =>
        {
            using var scratch = new PinnedBuffer((long)WholePanels(count) * Rows);
            while (workers.TryTake(out long item))
            {
                int block = blocks - 1 - (int)item;
                var weights = new RowBlock(scratch.Start, WholePanels(count) * PanelRows, upper.Block(block).FirstRow);
                Span<double> gradient = sums.Span.Slice(block * width, width);
                FormWeights(upper, upper.Block(block), weights);
                gradient[Parameters.NoiseScale] = TakeNoiseGradient(weights);
                SumPairs(weights, weights.EndRow(count), gradient);
            }
        }, cancellation);
        for (int at = 0; at < sums.Length; at++)
            task.Gradient[at % width] += sums.Start[at];
        task.SetVarianceGradient();
    }

    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void FormWeights(PanelMatrix upper, RowBlock rows, RowBlock weights)
    {
        double* space = stackalloc double[2 * TileSize + PanelRows],
            inverse = PinnedBuffer.Align(space), border = inverse + TileSize;
        TileKernels tiles = likelihood.Kernels.Tiles;
        for (int column = 0; column < rows.EndRow(problem.Count); column += PanelRows)
        {
            double* panel = upper.Row(column);
            tiles.Multiply(rows, panel, Math.Max(rows.FirstRow, column), problem.Count, inverse);
            tiles.Multiply(rows, panel, problem.IsRestricted ? problem.Count : upper.Order - 1, upper.Order, border);
            tiles.Subtract(border, inverse, weights.Column(column), weights.Stride);
        }
    }

    /// <summary>The block's part of ½ρ tr(ΩN). Clears every weight that is not of a pair below the diagonal.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double TakeNoiseGradient(RowBlock weights)
    {
        int count = problem.Count, columns = weights.EndRow(count);
        double trace = 0;
        for (int row = weights.FirstRealRow; row < weights.FirstRow + Rows; row++)
        {
            double* cells = weights.Row(row);
            if (row < count)
            {
                trace += cells[row * PanelRows] * problem.Noise[row] * (1 + task.Terms.Jitter) / 2;
                for (int column = 0; problem.NoiseCovariance is { } shared && column < row; column++)
                    trace += cells[column * PanelRows] * shared[row * count + column];
            }
            for (int column = row < count ? row : 0; column < columns; column++)
                cells[column * PanelRows] = 0;
        }
        return likelihood.NoiseRatio * trace;
    }

    /// <summary>
    /// Writes Σ Ω·∂R over one block's pairs, for the shape, the scales and the bends. It overwrites the weights.
    /// </summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    private void SumPairs(RowBlock weights, int columns, Span<double> gradient)
    {
        int inputs = problem.Inputs;
        double* space = stackalloc double[2 * inputs * Rows + PanelRows], points = PinnedBuffer.Align(space);
        Pairs.Gather(likelihood.Scaled, inputs, weights.FirstRow, points);
        Pairs.Gather(likelihood.BendGradients, inputs, weights.FirstRow, points + inputs * Rows);
        PairKernels kernels = likelihood.Kernels.Pairs(problem.Family);
        fixed (double* design = likelihood.Scaled, designGradients = likelihood.BendGradients, table = likelihood.ShapeTable)
        {
            var pairs = new Pairs(points, design, inputs, columns, table);
            var bendGradients = new Pairs(points + inputs * Rows, designGradients, inputs, problem.IsWarped ? columns : 0, table);
            kernels.Multiply(pairs, weights);
            for (int input = 0; input < inputs; input++)
            {
                (gradient[Parameters.Scale(input)], gradient[Parameters.Bend(input, inputs)]) =
                    kernels.Gradients(pairs, bendGradients, weights, input);
            }
            if (task.NeedsShapeGradient)
                gradient[Parameters.Shape] = kernels.ShapeGradient(pairs, weights);
        }
    }
}
