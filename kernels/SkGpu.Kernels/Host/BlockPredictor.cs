using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// One thread's prediction workspace. It writes a few blocks of cross-correlations into the cache, and multiplies them
/// by the whitening matrix, squaring and summing each tile as it comes.
/// </summary>
internal sealed unsafe class BlockPredictor : IDisposable
{
    private readonly TileKernels tiles;
    private readonly PairKernels pairs;
    private readonly PredictionModel model;
    private readonly PanelMatrix? whitening;
    private readonly SinglePanels? singleWhitening;
    private readonly PinnedBuffer buffer;
    private readonly int width;
    private readonly double* features, means, tile, explained, added, cross, singleCross;

    public BlockPredictor(HostKernels kernels, PredictionModel model, bool withMse, SinglePanels? singleWhitening)
    {
        (tiles, pairs) = (kernels.Tiles, kernels.Pairs(model.Function.Family));
        (this.model, this.singleWhitening) = (model, singleWhitening);
        whitening = withMse ? model.Whitening : null;
        width = withMse ? WholePanels(model.Weights.Length) : 0;
        int featureCount = (model.Function.Inputs + model.TrendCount) * Rows;
        buffer = new PinnedBuffer(featureCount + Rows + TileSize + 2 * PassPoints + (long)width * PassPoints * 3 / 2);
        features = buffer.Start;
        means = features + featureCount;
        tile = means + Rows;
        explained = tile + TileSize;
        added = explained + PassPoints;
        cross = added + PassPoints;
        singleCross = cross + (long)width * PassPoints;
    }

    /// <summary>Two blocks share each panel of the whitening matrix while it is in the cache; as floats they are one block.</summary>
    public static int PassPoints => 2 * Rows;

    [MethodImpl(AggressiveOptimization)]
    public void Predict(double* points, int count, double* mean, double* mse)
    {
        int inputs = model.Function.Inputs;
        for (int first = 0; first < count; first += PassPoints)
        {
            int size = Math.Min(PassPoints, count - first), blocks = (size + Rows - 1) / Rows;
            for (int block = 0; block < blocks; block++)
            {
                int at = first + block * Rows;
                Correlate(points + (long)at * inputs, Math.Min(Rows, count - at), Cross(block), mean + at);
            }
            if (whitening is null)
                continue;
            new Span<double>(explained, 2 * PassPoints).Clear();
            if (singleWhitening is null)
                Whiten(whitening, blocks);
            else
                Whiten(singleWhitening, blocks);
            for (int j = 0; j < size; j++)
            {
                double share = singleWhitening is null ? 1 - explained[j] + added[j] : 1.0 - ((float*)explained)[j] + ((float*)added)[j];
                mse[first + j] = model.Variance * Math.Max(share, 0);
            }
        }
    }

    public void Dispose() => buffer.Dispose();

    private RowBlock Cross(int block) => new(cross + (long)block * Rows * width, width * PanelRows);

    [MethodImpl(AggressiveOptimization)]
    private void Correlate(double* points, int size, RowBlock target, double* mean)
    {
        int inputs = model.Function.Inputs, count = model.Count, trendCount = model.TrendCount;
        var encoded = new Span<double>(features, (inputs + trendCount) * Rows);
        if (size < Rows)
            encoded.Clear();
        model.Encoder.Encode(new ReadOnlySpan<double>(points, size * inputs), encoded, Rows);
        fixed (double* design = model.Design, table = model.Function.ShapeTable, weights = model.Weights)
        {
            var block = new Pairs(features, design, inputs, count, table);
            if (whitening is null)
                pairs.Sum(block, weights, means);
            else
                pairs.StoreAndSum(block, target, weights, means);
            for (int term = 0; term < trendCount; term++)
            {
                double* values = features + (inputs + term) * Rows;
                for (int j = 0; j < size; j++)
                    means[j] += weights[count + term] * values[j];
                for (int j = 0; j < Rows && whitening is not null; j++)
                    target[j, count + term] = values[j];
            }
        }
        target.ClearColumns(count + trendCount, width);
        for (int j = 0; j < size; j++)
            mean[j] = model.Offset + means[j];
    }

    [MethodImpl(AggressiveOptimization)]
    private void Whiten(PanelMatrix matrix, int blocks)
    {
        int count = model.Count;
        for (int row = 0; row < matrix.Order; row += PanelRows)
        {
            double* panel = matrix.Row(row);
            int designRows = Math.Clamp(count - row, 0, PanelRows), depth = Math.Min(row + PanelRows, matrix.Order);
            for (int block = 0; block < blocks; block++)
            {
                tiles.Multiply(Cross(block), panel, 0, depth, tile);
                tiles.AddSquares(tile, 0, designRows, explained + block * Rows);
                if (designRows < PanelRows)
                    tiles.AddSquares(tile, designRows, PanelRows, added + block * Rows);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Whiten(SinglePanels matrix, int blocks)
    {
        if (blocks == 1)
            Cross(1).ClearColumns(0, width);
        nint panelSize = width * PanelRows;
        for (int panel = 0; panel < Panels; panel++)
            tiles.Narrow(cross + 2 * panel * panelSize, cross + (2 * panel + 1) * panelSize, width, (float*)(singleCross + panel * panelSize));
        for (int row = 0, count = model.Count; row < matrix.Order; row += PanelRows)
        {
            int designRows = Math.Clamp(count - row, 0, PanelRows);
            tiles.Multiply((float*)singleCross, 2 * panelSize, matrix.Panel(row), row + PanelRows, (float*)tile);
            tiles.AddSquares((float*)tile, 0, designRows, (float*)explained);
            if (designRows < PanelRows)
                tiles.AddSquares((float*)tile, designRows, PanelRows, (float*)added);
        }
    }
}
