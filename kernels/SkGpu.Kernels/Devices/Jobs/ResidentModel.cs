using System.Numerics;
using System.Runtime.InteropServices;
using ILGPU;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One member of a mixture as it is kept on a device, and the launches that predict with it. It lasts for one job.
/// </summary>
internal sealed unsafe class ResidentModel
{
    private readonly DeviceSession session;
    private readonly MixtureMember member;
    private readonly PredictionModel model;
    private readonly RoundedDesign? rounded;
    private readonly TileShape shape;
    private readonly TriangleLayout triangle;
    private readonly ArrayView<double> design, weights, trendWeights, table, plan, centre, whitening;
    private readonly int segments;

    /// <summary>Uploads what is not on the device yet.</summary>
    public ResidentModel(DeviceSession session, MixtureMember member, bool isMseWanted)
    {
        (this.session, this.member, model, shape) = (session, member, member.Model, session.Kernels.Shape);
        rounded = member.IsSingle ? model.Rounded : null;
        PairLayout pairs = Pairs(1);
        segments = pairs.Segments;

        double[] encoding = model.Encoder.Plan is { } own ? EncodeKernel.Table(own) : [];
        var buffer = new BufferLayout();
        (string part, int perDouble) = rounded is null ? ("design", 1) : ("rounded design", 2);
        BufferRange designRange = buffer.Add((long)model.Function.Inputs * pairs.DesignStride / perDouble);
        BufferRange weightRange = buffer.Add(pairs.DesignStride / perDouble), trendRange = buffer.Add(model.TrendCount);
        BufferRange tableRange = buffer.Add(model.Function.ShapeTable.Length), planRange = buffer.Add(encoding.Length);
        BufferRange centreRange = buffer.Add(rounded is null ? 0 : Features);
        ArrayView<double> resident = session.Memory.Keep(model, part, buffer.Length, all => session.Stream(1, (_, channel) =>
        {
            Span<double> staged = channel.Stage(buffer.Length);
            staged.Clear();
            if (rounded is null)
                StageDesign(model.Design, model.Weights, designRange.Of(staged), weightRange.Of(staged));
            else
                StageDesign(rounded.Design, rounded.Weights, designRange.Of(staged), weightRange.Of(staged));
            rounded?.Centre.CopyTo(centreRange.Of(staged));
            model.Weights.AsSpan(model.Count).CopyTo(trendRange.Of(staged));
            model.Function.ShapeTable.CopyTo(tableRange.Of(staged));
            encoding.CopyTo(planRange.Of(staged));
            channel.Upload(all);
        }));
        (design, weights, trendWeights) = (designRange.Of(resident), weightRange.Of(resident), trendRange.Of(resident));
        (table, plan, centre) = (tableRange.Of(resident), planRange.Of(resident), centreRange.Of(resident));

        if (!member.NeedsMse(isMseWanted))
            return;
        triangle = new(model.Whitening.Order, shape);
        whitening = member.IsSingle ? KeepWhitening(Scalar.ToSingle) : KeepWhitening(value => value);
    }

    /// <summary>The lines of a point's features.</summary>
    public int Features => model.Function.Inputs + model.TrendCount;

    /// <summary>The lines of scratch that <see cref="Predict"/> takes.</summary>
    public int ScratchLines => segments + triangle.Blocks + Width / PerDouble + RoundedLines;

    public double OperationsPerPoint => Cost.Prediction(model, withMse: triangle.Blocks > 0);

    /// <summary>The columns of the cross-correlations, or none for the mean alone.</summary>
    private int Width => triangle.Width(triangle.Blocks - 1);

    private int PerDouble => member.IsSingle ? 2 : 1;

    /// <summary>The last lines of scratch hold the features as floats.</summary>
    private int RoundedLines => rounded is null ? 0 : TileShape.Steps(Features, 2);

    /// <summary>Fills the features, given all else about the points.</summary>
    public void Encode(Channel channel, EncodeArguments points)
    {
        double operations = Features * 2.0 * Constants.ExpOperations;
        channel.LaunchThreads(
            session.Kernels.Encode, points.Stride, operations, points with { Plan = plan, TrendCount = model.TrendCount });
    }

    /// <summary>
    /// Predicts at encoded points, and mixes the predictions into the results as <paramref name="mixing"/> says.
    /// </summary>
    public void Predict(Channel channel, ArrayView<double> features, ArrayView<double> scratch, FinishArguments mixing)
    {
        int stride = mixing.PointStride;
        PairLayout pairs = Pairs(stride);
        ArrayView<double> Lines(ArrayView<double> of, int first, int count) =>
            new BufferRange(first * stride, count * stride).Of(of);
        ArrayView<double> meanSums = Lines(scratch, 0, segments), mseSums = Lines(scratch, segments, triangle.Blocks);
        ArrayView<double> cross = Lines(scratch, segments + triangle.Blocks, Width / PerDouble);

        if (rounded is null)
        {
            Correlate(channel, session.Kernels[model.Function.Family].Correlate, pairs, features, cross, meanSums);
        }
        else
        {
            ArrayView<float> floats = Lines(scratch, ScratchLines - RoundedLines, RoundedLines).Cast<float>();
            channel.LaunchThreads(session.Kernels.Round, stride, Features,
                new() { Features = features, Centre = centre, Rounded = floats, Lines = Features, Stride = stride });
            Correlate(channel, session.Kernels.CorrelateSingle(model.Function.Family), pairs, floats, cross, meanSums);
        }
        if (triangle.Blocks > 0 && member.IsSingle)
            Whiten(channel, session.Kernels.WhitenSingle, pairs, cross, mseSums);
        else if (triangle.Blocks > 0)
            Whiten(channel, session.Kernels.Whiten, pairs, cross, mseSums);

        // A curved link takes an exponential and a logarithm at each node.
        double operations = segments + triangle.Blocks + 2.0 * model.TrendCount;
        if (member.Link.Curve != LinkCurve.Straight)
            operations += mixing.Rule.Length * Constants.ExpOperations;
        channel.LaunchThreads(session.Kernels.Finish, stride, operations, mixing with
        {
            Trend = Lines(features, model.Function.Inputs, model.TrendCount),
            TrendWeights = trendWeights,
            MeanSums = meanSums,
            MseSums = mseSums,
            TrendCount = model.TrendCount,
            Segments = segments,
            Blocks = triangle.Blocks,
            Unit = rounded?.Unit ?? 1,
            Offset = model.Offset,
            Variance = model.Variance,
            Link = member.Link,
        });
    }

    private PairLayout Pairs(int points) => new(session, model.Function, points, model.Count, isSingle: rounded is not null);

    private void StageDesign<T>(T[] points, T[] factors, Span<double> lines, Span<double> weightLine)
        where T : unmanaged
    {
        PairLayout.Transpose<T>(points, model.Function.Inputs, MemoryMarshal.Cast<double, T>(lines));
        factors.AsSpan(0, model.Count).CopyTo(MemoryMarshal.Cast<double, T>(weightLine));
    }

    private void Correlate<T>(Channel channel, DeviceKernel<CorrelateArguments<T>> kernel, PairLayout pairs, ArrayView<T> points,
        ArrayView<double> cross, ArrayView<double> sums)
        where T : unmanaged =>
        channel.Launch(kernel, pairs.Groups, pairs.OperationsPerGroup, pairs.Arguments(points, design.Cast<T>(), table) with
        {
            Use = triangle.Blocks == 0 ? CellUse.None : member.IsSingle ? CellUse.StoreSingle : CellUse.Store,
            Cells = cross.Cast<T>(),
            SingleCells = cross.Cast<float>(),
            Width = Width,
            TrendCount = model.TrendCount,
            IsSummed = 1,
            Weights = weights.Cast<T>(),
            Sums = sums,
        });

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
