using System.Numerics;
using System.Runtime.InteropServices;
using ILGPU;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Streams points through a device on which the model is resident. A null <paramref name="mse"/> asks for the mean alone.
/// </summary>
internal sealed unsafe class PredictionJob(
    DeviceSession session, int threads, PredictionModel model, double* points, int count, double* mean, double* mse, bool single)
{
    // The points that one host thread encodes at a time.
    private const int EncodedTogether = 8192;

    // A call is cut into this many chunks, so that copies overlap kernels, while each multiprocessor still gets as many tiles.
    private const int Overlapped = 4;

    private readonly TileShape shape = session.Kernels.Shape;
    private readonly int inputs = model.Function.Inputs, features = model.Function.Inputs + model.TrendCount;
    private readonly TriangleLayout triangle = mse is null ? default : new(model.Whitening.Order, session.Kernels.Shape);
    private ArrayView<double> design, weights, trendWeights, table, whitening;
    private int chunkPoints;

    /// <summary>The columns of the cross-correlations, or none for the mean alone.</summary>
    private int Width => triangle.Width(triangle.Blocks - 1);

    private int PerDouble => single ? 2 : 1;

    public void Run()
    {
        var layout = new PairLayout(session, model.Function, 1, model.Count);
        KeepModel(layout);
        if (mse is not null)
            whitening = single ? KeepWhitening(CorrelateKernel.Narrow) : KeepWhitening(value => value);

        double rows = shape.Rows, scratch = Width / PerDouble + layout.Segments + triangle.Blocks + 2;
        int most = session.Limits.ItemsPerChunk(
            rows * (features + 1), rows * scratch, rows * Cost.Prediction(model, mse is not null));
        int enough = Math.Max(TileShape.Steps(count, Overlapped * shape.Rows), Overlapped * session.Entry.Multiprocessors);
        chunkPoints = shape.Rows * Math.Min(most, enough);
        session.Stream(TileShape.Steps(count, chunkPoints), Start, Read);
    }

    private void KeepModel(PairLayout layout)
    {
        var buffer = new BufferLayout();
        BufferRange designRange = buffer.Add((long)inputs * layout.DesignStride), weightRange = buffer.Add(layout.DesignStride);
        BufferRange trendRange = buffer.Add(model.TrendCount), tableRange = buffer.Add(model.Function.ShapeTable.Length);
        ArrayView<double> resident = session.Memory.Keep(model, "design", buffer.Length, all => session.Stream(1, (_, channel) =>
        {
            Span<double> staged = channel.Stage(buffer.Length);
            staged.Clear();
            PairLayout.Transpose(model.Design, inputs, designRange.Of(staged));
            model.Weights.AsSpan(0, model.Count).CopyTo(weightRange.Of(staged));
            model.Weights.AsSpan(model.Count).CopyTo(trendRange.Of(staged));
            model.Function.ShapeTable.CopyTo(tableRange.Of(staged));
            channel.Upload(all);
        }));
        (design, weights, trendWeights, table) =
            (designRange.Of(resident), weightRange.Of(resident), trendRange.Of(resident), tableRange.Of(resident));
    }

    /// <summary>Uploads the triangle a block at a time, so that the host never holds a second copy.</summary>
    private ArrayView<double> KeepWhitening<T>(Func<double, T> round)
        where T : unmanaged, INumberBase<T>
    {
        PanelMatrix matrix = model.Whitening;
        long length = triangle.Start(triangle.Blocks) / PerDouble;
        return session.Memory.Keep(matrix, typeof(T).Name, length, target => session.Stream(triangle.Blocks, (block, channel) =>
        {
            Span<double> staged = channel.Stage(triangle.Width(block) * shape.Rows / PerDouble);
            Span<T> cells = MemoryMarshal.Cast<double, T>(staged);
            cells.Clear();
            int first = triangle.FirstRow(block);
            for (int row = Math.Max(first, 0); row < Math.Min(first + shape.Rows, matrix.Order); row++)
            {
                double* source = matrix.Row(row);
                for (int column = 0; column <= row; column++)
                    cells[column * shape.Rows + row - first] = round(source[(nint)column * RowBlock.PanelRows]);
            }
            channel.Upload(target.SubView(triangle.Start(block) / PerDouble, staged.Length));
        }));
    }

    private int Size(int chunk) => Math.Min(chunkPoints, count - chunk * chunkPoints);

    private void Start(int chunk, Channel channel)
    {
        var layout = new PairLayout(session, model.Function, Size(chunk), model.Count);
        int stride = layout.PointStride;
        Encode(points + (long)chunk * chunkPoints * inputs, Size(chunk), channel.Stage(features * stride), stride);
        ArrayView<double> encoded = channel.Upload();

        var buffer = new BufferLayout();
        BufferRange results = buffer.Add(mse is null ? stride : 2 * stride);
        BufferRange meanSums = buffer.Add((long)layout.Segments * stride);
        BufferRange mseSums = buffer.Add((long)triangle.Blocks * stride), cross = buffer.Add((long)Width * stride / PerDouble);
        ArrayView<double> scratch = channel.Scratch(buffer.Length);

        DeviceKernel<CorrelateArguments> correlate = session.Kernels[model.Function.Family].Correlate;
        channel.Launch(correlate, layout.Groups, layout.OperationsPerGroup, layout.Arguments(encoded, design, table) with
        {
            Use = mse is null ? CellUse.None : single ? CellUse.StoreSingle : CellUse.Store,
            Cells = cross.Of(scratch),
            SingleCells = cross.Of(scratch).Cast<float>(),
            Width = Width,
            TrendCount = model.TrendCount,
            IsSummed = 1,
            Weights = weights,
            Sums = meanSums.Of(scratch),
        });
        if (mse is not null && single)
            Whiten(channel, session.Kernels.WhitenSingle, layout, cross.Of(scratch), mseSums.Of(scratch));
        else if (mse is not null)
            Whiten(channel, session.Kernels.Whiten, layout, cross.Of(scratch), mseSums.Of(scratch));

        DeviceKernel<FinishArguments> finish = session.Kernels.Finish;
        double additions = finish.Threads * (layout.Segments + triangle.Blocks + 2.0 * model.TrendCount);
        channel.Launch(finish, stride / finish.Threads, additions, new FinishArguments
        {
            Trend = new BufferRange(inputs * stride, model.TrendCount * stride).Of(encoded),
            TrendWeights = trendWeights,
            MeanSums = meanSums.Of(scratch),
            MseSums = mseSums.Of(scratch),
            Results = results.Of(scratch),
            PointStride = stride,
            TrendCount = model.TrendCount,
            Segments = layout.Segments,
            Blocks = triangle.Blocks,
            Offset = model.Offset,
            Variance = model.Variance,
        });
        channel.Download(results.Of(scratch));
    }

    // The average block is half as wide as the last, and takes two operations a cell.
    private void Whiten<T>(
        Channel channel, DeviceKernel<MseArguments<T>> kernel, PairLayout layout, ArrayView<double> cross, ArrayView<double> sums)
        where T : unmanaged =>
        channel.Launch(kernel, layout.Tiles * triangle.Blocks, (double)shape.Rows * shape.Rows * Width, new MseArguments<T>
        {
            Whitening = whitening.Cast<T>(),
            Layout = triangle,
            Cross = cross.Cast<T>(),
            Count = model.Count,
            Sums = sums,
            PointStride = layout.PointStride,
        });

    private void Encode(double* source, int size, Span<double> staged, int stride)
    {
        for (int feature = 0; feature < features; feature++)
            staged.Slice(feature * stride + size, stride - size).Clear();
        fixed (double* pin = staged)
        {
            double* target = pin;
            Workers.ForEach(threads, TileShape.Steps(size, EncodedTogether), piece =>
            {
                int first = piece * EncodedTogether, length = Math.Min(EncodedTogether, size - first);
                model.Encoder.Encode(
                    new(source + (long)first * inputs, length * inputs), new(target + first, features * stride - first), stride);
            }, CancellationToken.None);
        }
    }

    private void Read(int chunk, ReadOnlySpan<double> results)
    {
        int first = chunk * chunkPoints, size = Size(chunk);
        results[..size].CopyTo(new Span<double>(mean + first, size));
        if (mse is not null)
            results.Slice(results.Length / 2, size).CopyTo(new Span<double>(mse + first, size));
    }
}
