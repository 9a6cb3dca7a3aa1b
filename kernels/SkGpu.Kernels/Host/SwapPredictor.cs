using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>Predicts at the <see cref="Swaps"/> of many couples of points.</summary>
/// <param name="host">Gives the threads and kernels.</param>
/// <param name="model">Its correlation is a product over inputs.</param>
/// <param name="groups">Every input is in one.</param>
/// <param name="wanted">The swaps that are predicted. Results have one for each, couple after couple.</param>
internal sealed unsafe class SwapPredictor(HostBackend host, PredictionModel model, int[][] groups, int[] wanted)
{
    // For MSEs, a thread holds the correlations of every swap of a block: 24 times this many numbers, at most.
    private const int MostHeld = 1 << 19;

    // With so many design points for each input, an MSE's time goes to its product of matrices, which swaps do not shorten.
    private const int MostPointsPerInput = 100;

    public static bool SuitsMses(PredictionModel model, int groups) =>
        (long)(Swaps.Ends + groups) * model.Weights.Length <= MostHeld
        && model.Count <= MostPointsPerInput * model.Function.Inputs;

    /// <param name="a">Scaled coordinates, point after point.</param>
    /// <param name="b">The same.</param>
    /// <param name="features">For each trend function, its value for each result.</param>
    /// <param name="mean">Receives the means.</param>
    /// <param name="mse">Empty for the means alone.</param>
    /// <param name="cancellation">Checked between blocks.</param>
    public void Predict(double[] a, double[] b, double[] features, double[] mean, double[] mse, CancellationToken cancellation)
    {
        int inputs = model.Function.Inputs, couples = a.Length / inputs, swaps = Swaps.Ends + groups.Length;
        PanelMatrix? whitening = mse.Length > 0 ? model.Whitening : null;
        int width = whitening is null ? 0 : WholePanels(model.Weights.Length);
        Workers.Run(host.Threads, (couples + Rows - 1) / Rows, workers =>
        {
            using var scratch = new PinnedBuffer((2L * inputs + swaps + (long)swaps * width) * Rows);
            double* pointsOfB = scratch.Start + inputs * Rows, sums = pointsOfB + inputs * Rows;
            var cross = new RowBlock(whitening is null ? null : sums + swaps * Rows, width * PanelRows);
            fixed (double* design = model.Design, table = model.Function.ShapeTable, weights = model.Weights)
            {
                var block = new Swaps(new(scratch.Start, design, inputs, model.Count, table),
                    new(pointsOfB, design, inputs, model.Count, table), groups);
                while (workers.TryTake(out long item))
                {
                    int first = (int)item * Rows, size = Math.Min(Rows, couples - first);
                    Pairs.Gather(a, inputs, first, scratch.Start);
                    Pairs.Gather(b, inputs, first, pointsOfB);
                    host.Kernels.Pairs(model.Function.Family).Correlate(block, weights, sums, cross);
                    for (int at = 0; at < wanted.Length; at++)
                    {
                        var own = new RowBlock(cross.Start + (long)wanted[at] * width * Rows, cross.Stride);
                        int start = first * wanted.Length + at;
                        AddTrend(sums + wanted[at] * Rows, features, start, size, mean);
                        if (whitening is not null)
                            Whiten(own, whitening, features, start, size, mse);
                    }
                }
            }
        }, cancellation);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTrend(double* sums, double[] features, int start, int size, double[] mean)
    {
        ReadOnlySpan<double> coefficients = model.Weights.AsSpan(model.Count);
        for (int row = 0, result = start; row < size; row++, result += wanted.Length)
        {
            double sum = sums[row];
            for (int term = 0; term < coefficients.Length; term++)
                sum += coefficients[term] * features[term * mean.Length + result];
            mean[result] = model.Offset + sum;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    private void Whiten(RowBlock cross, PanelMatrix whitening, double[] features, int start, int size, double[] mse)
    {
        int count = model.Count;
        cross.ClearColumns(count, WholePanels(model.Weights.Length));
        for (int term = 0; term < model.TrendCount; term++)
        {
            for (int row = 0; row < size; row++)
                cross[row, count + term] = features[term * mse.Length + start + row * wanted.Length];
        }

        double* space = stackalloc double[TileSize + 2 * Rows + PanelRows], tile = PinnedBuffer.Align(space);
        double* explained = tile + TileSize, added = explained + Rows;
        new Span<double>(explained, 2 * Rows).Clear();
        TileKernels tiles = host.Kernels.Tiles;
        for (int row = 0; row < whitening.Order; row += PanelRows)
        {
            int designRows = Math.Clamp(count - row, 0, PanelRows);
            tiles.Multiply(cross, whitening.Row(row), 0, Math.Min(row + PanelRows, whitening.Order), tile);
            tiles.AddSquares(tile, 0, designRows, explained);
            if (designRows < PanelRows)
                tiles.AddSquares(tile, designRows, PanelRows, added);
        }
        for (int row = 0; row < size; row++)
            mse[start + row * wanted.Length] = model.Variance * Math.Max(1 - explained[row] + added[row], 0);
    }
}
