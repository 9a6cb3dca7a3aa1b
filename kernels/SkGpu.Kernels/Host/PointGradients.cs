using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

internal static unsafe class PointGradients
{
    /// <summary>For each point and input, Σ weight · ∂R/∂z over the design points.</summary>
    /// <param name="host">Gives the threads and kernels.</param>
    /// <param name="model">Gives the design and the correlation.</param>
    /// <param name="points">Scaled coordinates, point after point.</param>
    /// <param name="weights">Each point's k weights.</param>
    /// <param name="stride">From one point's weights to the next; zero if all share them.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public static double[] CorrelationGradients(this HostBackend host, PredictionModel model,
        double[] points, double[] weights, int stride,
        CancellationToken cancellation)
    {
        int inputs = model.Function.Inputs, count = points.Length / inputs, columns = model.Count;
        PairKernels kernels = host.Kernels.Pairs(model.Function.Family);
        var gradients = new double[points.Length];
        Workers.Run(Workers.Worth(host.Threads, 100.0 * points.Length * columns), (count + Rows - 1) / Rows, workers =>
        {
            using var scratch = new PinnedBuffer((long)(1 + inputs + columns) * Rows);
            double* sums = scratch.Start, features = sums + Rows;
            fixed (double* design = model.Design, table = model.Function.ShapeTable)
            {
                var pairs = new Pairs(features, design, inputs, columns, table);
                while (workers.TryTake(out long item))
                {
                    var block = new RowBlock(features + inputs * Rows, columns * PanelRows, (int)item * Rows);
                    Pairs.Gather(points, inputs, block.FirstRow, features);
                    Spread(weights, stride, block, count, columns);
                    kernels.Multiply(pairs, block);
                    for (int input = 0; input < inputs; input++)
                    {
                        kernels.PointGradients(pairs, block, input, sums);
                        for (int row = block.FirstRow; row < block.EndRow(count); row++)
                            gradients[row * inputs + input] = sums[row - block.FirstRow];
                    }
                }
            }
        }, cancellation);
        return gradients;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread(double[] weights, int stride, RowBlock block, int count, int columns)
    {
        for (int row = block.FirstRow; row < block.FirstRow + Rows; row++)
            block.SetRow(row, weights.AsSpan(Math.Min(row, count - 1) * stride, columns));
    }
}
