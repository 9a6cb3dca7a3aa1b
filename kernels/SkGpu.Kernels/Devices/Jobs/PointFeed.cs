using ILGPU;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>Sends a device what it needs to make a chunk's points. It lasts for one job.</summary>
internal abstract class PointFeed
{
    /// <summary>A chunk's points are a multiple of this.</summary>
    public virtual int PointsPerRow => 1;

    /// <summary>The doubles that travel for each point.</summary>
    public abstract double Transfer { get; }

    /// <summary>Whether the uploaded values are the features already.</summary>
    public virtual bool IsEncoded => false;

    /// <summary>Uploads, and adds to the arguments what tells the points. Their count, stride and inputs are given.</summary>
    public abstract EncodeArguments Send(Channel channel, int first, EncodeArguments points);
}

/// <summary>The rows travel as they are.</summary>
internal sealed unsafe class RowFeed(RowLayout layout, double* values, int threads) : PointFeed
{
    // The values that one host thread copies at a time.
    private const int CopiedTogether = 1 << 18;

    public override int PointsPerRow => layout.PointsPerRow;

    public override double Transfer => (double)layout.Length / PointsPerRow;

    public override EncodeArguments Send(Channel channel, int first, EncodeArguments points)
    {
        var buffer = new BufferLayout();
        BufferRange rows = buffer.Add((long)points.Count / PointsPerRow * layout.Length);
        BufferRange pattern = buffer.Add(layout.Pattern.Length);
        Span<double> staged = channel.Stage(buffer.Length);
        for (int at = 0; at < pattern.Length; at++)
            staged[pattern.Start + at] = layout.Pattern[at];
        fixed (double* pin = staged)
        {
            double* source = values + (long)first / PointsPerRow * layout.Length, target = pin;
            Workers.ForEach(threads, TileShape.Steps(rows.Length, CopiedTogether), piece =>
            {
                int start = piece * CopiedTogether, length = Math.Min(CopiedTogether, rows.Length - start);
                new Span<double>(source + start, length).CopyTo(new(target + start, length));
            }, CancellationToken.None);
        }
        ArrayView<double> uploaded = channel.Upload();
        return points with
        {
            Values = rows.Of(uploaded),
            Layout = pattern.Of(uploaded),
            RowLength = layout.Length,
            PointsPerRow = PointsPerRow,
        };
    }
}

/// <summary>The axes stay on the device, and only the first point's place on each travels.</summary>
internal sealed class GridFeed(DeviceSession session, GridPoints layout, long start) : PointFeed
{
    private readonly ArrayView<double> axes =
        session.Keep(layout, layout.Axes.Sum(axis => (long)axis.Length), layout.Axes.SelectMany(axis => axis));

    public override double Transfer => 0;

    public override EncodeArguments Send(Channel channel, int first, EncodeArguments points)
    {
        var places = new int[layout.Axes.Length];
        layout.Locate(start + first, places);
        Span<double> staged = channel.Stage(EncodeKernel.FieldsPerAxis * places.Length);
        for (int axis = 0, at = 0; axis < places.Length; at += layout.Axes[axis++].Length)
        {
            ReadOnlySpan<double> fields = [layout.Inputs[axis], at, layout.Axes[axis].Length, places[axis]];
            fields.CopyTo(staged[(EncodeKernel.FieldsPerAxis * axis)..]);
        }
        return points with { Values = axes, Layout = channel.Upload() };
    }
}

/// <summary>For an encoder with no plan, such as one with the user's own trend functions: the host encodes.</summary>
internal sealed unsafe class EncodedFeed(PredictionModel model, double* values, int threads) : PointFeed
{
    // The points that one host thread encodes at a time.
    private const int EncodedTogether = 8192;

    private readonly int features = model.Function.Inputs + model.TrendCount;

    public override double Transfer => features;

    public override bool IsEncoded => true;

    public override EncodeArguments Send(Channel channel, int first, EncodeArguments points)
    {
        (int count, int stride, int inputs) = (points.Count, points.Stride, points.Inputs);
        Span<double> staged = channel.Stage(features * stride);
        for (int feature = 0; feature < features; feature++)
            staged.Slice(feature * stride + count, stride - count).Clear();
        fixed (double* pin = staged)
        {
            double* source = values + (long)first * inputs, target = pin;
            Workers.ForEach(threads, TileShape.Steps(count, EncodedTogether), piece =>
            {
                int start = piece * EncodedTogether, length = Math.Min(EncodedTogether, count - start);
                model.Encoder.Encode(
                    new(source + (long)start * inputs, length * inputs), new(target + start, features * stride - start), stride);
            }, CancellationToken.None);
        }
        return points with { Features = channel.Upload() };
    }
}
