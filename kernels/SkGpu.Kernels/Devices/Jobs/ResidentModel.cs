using System.Numerics;
using System.Runtime.InteropServices;
using ILGPU;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One member of a mixture as it is kept on a device, and the launches that predict with it. It lasts for one job.
/// </summary>
internal sealed unsafe class ResidentModel
{
    private readonly DeviceSession session;
    private readonly MixtureMember member;
    private readonly PredictionModel model;
    private readonly TileShape shape;
    private readonly TriangleLayout triangle;
    private readonly ArrayView<double> design, weights, trendWeights, table, plan, whitening;
    private readonly int segments;

    /// <summary>Uploads what is not on the device yet.</summary>
    public ResidentModel(DeviceSession session, MixtureMember member, bool isMseWanted)
    {
        (this.session, this.member, model, shape) = (session, member, member.Model, session.Kernels.Shape);
        var pairs = new PairLayout(session, model.Function, 1, model.Count);
        segments = pairs.Segments;

        double[] encoding = model.Encoder.Plan is { } own ? EncodeKernel.Table(own) : [];
        var buffer = new BufferLayout();
        BufferRange designRange = buffer.Add((long)model.Function.Inputs * pairs.DesignStride);
        BufferRange weightRange = buffer.Add(pairs.DesignStride), trendRange = buffer.Add(model.TrendCount);
        BufferRange tableRange = buffer.Add(model.Function.ShapeTable.Length), planRange = buffer.Add(encoding.Length);
        ArrayView<double> resident = session.Memory.Keep(model, "design", buffer.Length, all => session.Stream(1, (_, channel) =>
        {
            Span<double> staged = channel.Stage(buffer.Length);
            staged.Clear();
            PairLayout.Transpose(model.Design, model.Function.Inputs, designRange.Of(staged));
            model.Weights.AsSpan(0, model.Count).CopyTo(weightRange.Of(staged));
            model.Weights.AsSpan(model.Count).CopyTo(trendRange.Of(staged));
            model.Function.ShapeTable.CopyTo(tableRange.Of(staged));
            encoding.CopyTo(planRange.Of(staged));
            channel.Upload(all);
        }));
        (design, weights, trendWeights) = (designRange.Of(resident), weightRange.Of(resident), trendRange.Of(resident));
        (table, plan) = (tableRange.Of(resident), planRange.Of(resident));

        if (!member.NeedsMse(isMseWanted))
            return;
        triangle = new(model.Whitening.Order, shape);
        whitening = member.IsSingle ? KeepWhitening(CorrelateKernel.Narrow) : KeepWhitening(value => value);
    }

    /// <summary>The lines of a point's features.</summary>
    public int Features => model.Function.Inputs + model.TrendCount;

    /// <summary>The lines of scratch that <see cref="Predict"/> takes.</summary>
    public int ScratchLines => segments + triangle.Blocks + Width / PerDouble;

    public double OperationsPerPoint => Cost.Prediction(model, withMse: triangle.Blocks > 0);

    /// <summary>The columns of the cross-correlations, or none for the mean alone.</summary>
    private int Width => triangle.Width(triangle.Blocks - 1);

    private int PerDouble => member.IsSingle ? 2 : 1;

    /// <summary>Fills the features, given all else about the points.</summary>
    public void Encode(Channel channel, EncodeArguments points)
    {
        double operations = Features * 2.0 * Lanes.Constants.ExpOperations;
        channel.LaunchThreads(
            session.Kernels.Encode, points.Stride, operations, points with { Plan = plan, TrendCount = model.TrendCount });
    }

    /// <summary>
    /// Predicts at encoded points, and mixes the predictions into the results as <paramref name="mixing"/> says.
    /// </summary>
    public void Predict(Channel channel, ArrayView<double> features, ArrayView<double> scratch, FinishArguments mixing)
    {
        int stride = mixing.PointStride;
        var pairs = new PairLayout(session, model.Function, stride, model.Count);
        ArrayView<double> Lines(ArrayView<double> of, int first, int count) =>
            new BufferRange(first * stride, count * stride).Of(of);
        ArrayView<double> meanSums = Lines(scratch, 0, segments), mseSums = Lines(scratch, segments, triangle.Blocks);
        ArrayView<double> cross = Lines(scratch, segments + triangle.Blocks, Width / PerDouble);

        DeviceKernel<CorrelateArguments> correlate = session.Kernels[model.Function.Family].Correlate;
        channel.Launch(correlate, pairs.Groups, pairs.OperationsPerGroup, pairs.Arguments(features, design, table) with
        {
            Use = triangle.Blocks == 0 ? CellUse.None : member.IsSingle ? CellUse.StoreSingle : CellUse.Store,
            Cells = cross,
            SingleCells = cross.Cast<float>(),
            Width = Width,
            TrendCount = model.TrendCount,
            IsSummed = 1,
            Weights = weights,
            Sums = meanSums,
        });
        if (triangle.Blocks > 0 && member.IsSingle)
            Whiten(channel, session.Kernels.WhitenSingle, pairs, cross, mseSums);
        else if (triangle.Blocks > 0)
            Whiten(channel, session.Kernels.Whiten, pairs, cross, mseSums);

        // A curved link takes an exponential and a logarithm at each node.
        double operations = segments + triangle.Blocks + 2.0 * model.TrendCount;
        if (member.Link.Curve != LinkCurve.Straight)
            operations += mixing.Rule.Length * Lanes.Constants.ExpOperations;
        channel.LaunchThreads(session.Kernels.Finish, stride, operations, mixing with
        {
            Trend = Lines(features, model.Function.Inputs, model.TrendCount),
            TrendWeights = trendWeights,
            MeanSums = meanSums,
            MseSums = mseSums,
            TrendCount = model.TrendCount,
            Segments = segments,
            Blocks = triangle.Blocks,
            Offset = model.Offset,
            Variance = model.Variance,
            Link = member.Link,
        });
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

    // The average block is half as wide as the last, and takes two operations a cell.
    private void Whiten<T>(
        Channel channel, DeviceKernel<MseArguments<T>> kernel, PairLayout pairs, ArrayView<double> cross, ArrayView<double> sums)
        where T : unmanaged =>
        channel.Launch(kernel, pairs.Tiles * triangle.Blocks, (double)shape.Rows * shape.Rows * Width, new MseArguments<T>
        {
            Whitening = whitening.Cast<T>(),
            Layout = triangle,
            Cross = cross.Cast<T>(),
            Count = model.Count,
            Sums = sums,
            PointStride = pairs.PointStride,
        });
}
