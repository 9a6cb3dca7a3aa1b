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
    // A float near 1 would lose the small squares of many later rows, so its sum is carried into a double after so many.
    private const int RowsInFloats = 32;

    private readonly TileKernels tiles;
    private readonly PairKernels pairs;
    private readonly PredictionModel model;
    private readonly PanelMatrix? whitening;
    private readonly SinglePanels? singleWhitening;
    private readonly SingleCorrelator? singles;
    private readonly PinnedBuffer buffer;
    private readonly WhiteningBlocks blocking;
    private readonly int width, passPoints;
    private readonly double* features, means, products, explained, added, cross, singleCross;
    private readonly float* singleSums;

    /// <summary>It is given at most <paramref name="mostPoints"/> at a time, a whole number of pairs of blocks.</summary>
    public BlockPredictor(HostKernels kernels, PredictionModel model, bool withMse, SinglePanels? singleWhitening, int mostPoints)
    {
        (tiles, pairs) = (kernels.Tiles, kernels.Pairs(model.Function.Family));
        (this.model, this.singleWhitening) = (model, singleWhitening);
        whitening = withMse ? model.Whitening : null;
        singles = model.Rounded is not null && (singleWhitening is not null || !withMse) ? kernels.OpenSingle(model) : null;
        blocking = Blocking(kernels, model);
        (width, passPoints) = (withMse ? WholePanels(model.Weights.Length) : 0, Math.Min(blocking.PassPoints, mostPoints));
        int featureCount = (model.Function.Inputs + model.TrendCount) * Rows;
        long crossCount = (long)width * (singleWhitening is null ? passPoints : 2 * Rows);
        buffer = new PinnedBuffer(featureCount + Rows + (blocking.PatchRows + 3) * passPoints + crossCount +
            (singleWhitening is null ? 0 : (long)width * passPoints / 2));
        features = buffer.Start;
        means = features + featureCount;
        products = means + Rows;
        explained = products + blocking.PatchRows * passPoints;
        added = explained + passPoints;
        singleSums = (float*)(added + passPoints);
        cross = added + 2 * passPoints;
        singleCross = cross + crossCount;
    }

    public static WhiteningBlocks Blocking(HostKernels kernels, PredictionModel model) =>
        WhiteningBlocks.For(model.Count, kernels.Bits, Caches.SecondLevel);

    [MethodImpl(AggressiveOptimization)]
    public void Predict(double* points, int count, double* mean, double* mse)
    {
        int inputs = model.Function.Inputs;
        for (int first = 0; first < count; first += passPoints)
        {
            int size = Math.Min(passPoints, count - first), blocks = (size + Rows - 1) / Rows;
            CorrelatePass(points + (long)first * inputs, size, blocks, mean + first);
            if (whitening is null)
                continue;
            new Span<double>(explained, 3 * passPoints).Clear();
            for (int row = 0; row < whitening.Order; row += blocking.PatchRows)
            {
                int endRow = Math.Min(row + blocking.PatchRows, whitening.Order);
                Whiten(row, endRow, singleWhitening is null ? blocks : (blocks + 1) / 2);
            }
            for (int j = 0; j < size; j++)
                mse[first + j] = model.Variance * Math.Max(1 - explained[j] + added[j], 0);
        }
    }

    public void Dispose()
    {
        singles?.Dispose();
        buffer.Dispose();
    }

    private RowBlock Cross(int block) => new(cross + (long)block * Rows * width, width * PanelRows);

    private float* SingleCross(int block) => (float*)(singleCross + (long)block * Rows * width);

    [MethodImpl(AggressiveOptimization)]
    private void CorrelatePass(double* points, int size, int blocks, double* mean)
    {
        int inputs = model.Function.Inputs;
        for (int block = 0; block < blocks; block += singles is null ? 1 : 2)
        {
            int at = block * Rows;
            if (singles is not null)
            {
                singles.Correlate(points + (long)at * inputs, Math.Min(2 * Rows, size - at),
                    whitening is null ? null : SingleCross(block / 2), width, mean + at);
                continue;
            }
            Correlate(points + (long)at * inputs, Math.Min(Rows, size - at), Cross(singleWhitening is null ? block : block % 2),
                mean + at);
            if (singleWhitening is not null && (block % 2 == 1 || block == blocks - 1))
                Narrow(block);
        }
    }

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
                double weight = weights[count + term];
                for (int j = 0; j < size; j++)
                    means[j] += weight * values[j];
                for (int panel = 0; panel < Panels && whitening is not null; panel++)
                {
                    new Span<double>(values + panel * PanelRows, PanelRows)
                        .CopyTo(new(target.Column(count + term) + panel * target.Stride, PanelRows));
                }
            }
        }
        target.ClearColumns(count + trendCount, width);
        for (int j = 0; j < size; j++)
            mean[j] = model.Offset + means[j];
    }

    /// <summary>Rounds the pair of blocks that this one ends.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Narrow(int block)
    {
        if (block % 2 == 0)
            Cross(1).ClearColumns(0, width);
        nint panelSize = width * PanelRows;
        for (int panel = 0; panel < Panels; panel++)
        {
            tiles.Narrow(cross + 2 * panel * panelSize, cross + (2 * panel + 1) * panelSize, width,
                (float*)(singleCross + (block / 2 * Panels + panel) * panelSize));
        }
    }

    /// <summary>Multiplies the blocks by some rows of the whitening matrix, patch after patch, and adds up the squares.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Whiten(int firstRow, int endRow, int blocks)
    {
        for (int patch = 0; patch < endRow; patch += blocking.PatchColumns)
        {
            int patchEnd = Math.Min(patch + blocking.PatchColumns, endRow);
            for (int block = 0; block < blocks; block++)
            {
                for (int from = patch; from < patchEnd; from += blocking.StripColumns)
                    WhitenStrip(firstRow, endRow, block, from);
            }
        }
    }

    /// <summary>The matrix is a triangle, so panels above the strip's first column have ended.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void WhitenStrip(int firstRow, int endRow, int block, int from)
    {
        for (int row = Math.Max(firstRow, from), count = model.Count; row < endRow; row += PanelRows)
        {
            double* tile = products + (block * blocking.PatchRows + row - firstRow) * Rows;
            int end = Math.Min(row + PanelRows, endRow), to = Math.Min(from + blocking.StripColumns, end);
            if (singleWhitening is null && to == end && row + PanelRows <= count)
            {
                tiles.MultiplyAndSquare(Cross(block), whitening!.Row(row), from, to, tile, explained + block * Rows);
                continue;
            }
            if (singleWhitening is null)
            {
                tiles.Multiply(Cross(block), whitening!.Row(row), from, to, tile, resume: from > 0);
            }
            else
            {
                tiles.Multiply(SingleCross(block), 2 * width * PanelRows, singleWhitening.Panel(row), from, to, (float*)tile,
                    resume: from > 0);
            }

            if (to < end)
                continue;
            int designRows = Math.Clamp(count - row, 0, PanelRows);
            AddSquares(tile, 0, designRows, block, 0);
            if (designRows < PanelRows)
                AddSquares(tile, designRows, PanelRows, block, passPoints);
            if (singleWhitening is not null && (end % RowsInFloats == 0 || end == whitening!.Order))
                Carry(block * 2 * Rows);
        }
    }

    /// <summary>The sums of the trend's rows start <paramref name="offset"/> after those of the design points' rows.</summary>
    [MethodImpl(AggressiveInlining)]
    private void AddSquares(double* tile, int from, int to, int block, int offset)
    {
        if (singleWhitening is null)
            tiles.AddSquares(tile, from, to, explained + offset + block * Rows);
        else
            tiles.AddSquares((float*)tile, from, to, singleSums + offset + block * 2 * Rows);
    }

    /// <summary>Moves the sums of one block of floats into doubles.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Carry(int first)
    {
        for (int j = first; j < first + 2 * Rows; j++)
        {
            explained[j] += (double)singleSums[j] - singleSums[passPoints + j];
            singleSums[j] = singleSums[passPoints + j] = 0;
        }
    }
}
