using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Where a job's results go: the means and any MSEs, or else the terms of a reduction. What is not wanted is null.
/// </summary>
internal readonly unsafe struct PredictionTarget(double* mean, double* mse, Reduction? reduction, double* reduced)
{
    public readonly double* Mean = mean, Mse = mse, Reduced = reduced;

    public readonly Reduction? Reduction = reduction;
}

/// <summary>
/// Streams points through a device on which a mixture is resident. A chunk goes up once, passes through every member, and comes
/// back as the mixture's predictions, or as a reduction's terms.
/// </summary>
internal sealed unsafe class PredictionJob
{
    // A call is cut into this many chunks, so that copies overlap kernels, while each multiprocessor still gets as many tiles.
    private const int Overlapped = 4;

    // Of a reduction.
    private const int RowsPerThread = 16;

    private readonly DeviceSession session;
    private readonly Mixture mixture;
    private readonly PointFeed feed;
    private readonly PredictionTarget target;
    private readonly ResidentModel[] members;
    private readonly ArrayView<double>? rule;
    private readonly int count, chunkPoints, featureLines, scratchLines, resultLines;

    /// <summary>Uploads what is not on the device yet.</summary>
    public PredictionJob(DeviceSession session, Mixture mixture, PointFeed feed, int count, PredictionTarget target)
    {
        (this.session, this.mixture, this.feed, this.count, this.target) = (session, mixture, feed, count, target);
        members = Array.ConvertAll(mixture.Members, member => new ResidentModel(session, member, target.Mse is not null));
        if (mixture.Members.Any(member => member.Link.Curve != LinkCurve.Straight))
            rule = session.Keep(mixture.Rule, mixture.Rule.Length, mixture.Rule);
        featureLines = feed.IsEncoded ? 0 : members.Max(member => member.Features);
        scratchLines = members.Max(member => member.ScratchLines);
        resultLines = target.Mse is null ? 1 : 2;

        int tile = session.Kernels.Shape.Rows;
        int most = session.Limits.ItemsPerChunk(
            tile * Math.Max(feed.Transfer, resultLines),
            tile * (featureLines + scratchLines + resultLines + 1.0),
            tile * members.Sum(member => member.OperationsPerPoint));

        // Chunks are of one size, so that the last does not leave the card half empty.
        int tiles = TileShape.Steps(count, tile), filling = tiles / (Overlapped * session.Entry.Multiprocessors);
        int chunks = Math.Max(TileShape.Steps(tiles, most), Math.Clamp(filling, 1, Overlapped));
        chunkPoints = TileShape.RoundUp(tile * TileShape.Steps(tiles, chunks), feed.PointsPerRow);
    }

    public ChunkJob Chunks => new(TileShape.Steps(count, chunkPoints), Start, Read);

    private int RowsPerSegment => RowsPerThread * session.Kernels.Shape.Threads;

    /// <summary>Whether all the members can stay on the device at once, with room to spare for the streams.</summary>
    public static bool Suits(DeviceSession session, Mixture mixture, bool isMseWanted)
    {
        double Length(MixtureMember member)
        {
            var triangle = new TriangleLayout(member.Model.Weights.Length, session.Kernels.Shape);
            return member.Model.Design.Length + (member.NeedsMse(isMseWanted) ? triangle.Start(triangle.Blocks) : 0);
        }
        return mixture.Members.Length == 1 || mixture.Members.Sum(Length) * sizeof(double) <= session.Limits.RoomBytes / 2.0;
    }

    private void Start(int chunk, Channel channel)
    {
        int size = Size(chunk), stride = TileShape.RoundUp(size, session.Kernels.Shape.Rows);
        EncodeArguments points =
            feed.Send(channel, chunk * chunkPoints, new() { Count = size, Stride = stride, Inputs = mixture.Inputs });

        var buffer = new BufferLayout();
        BufferRange results = buffer.Add((long)resultLines * stride), features = buffer.Add((long)featureLines * stride);
        BufferRange work = buffer.Add((long)scratchLines * stride);
        BufferRange terms = buffer.Add(target.Reduction is { } wanted ? (long)Segments(wanted, size) * wanted.Terms : 0);
        ArrayView<double> scratch = channel.Scratch(buffer.Length);
        if (!feed.IsEncoded)
            points.Features = features.Of(scratch);

        double total = 0;
        foreach ((int index, ResidentModel member) in members.Index())
        {
            bool isLast = index == members.Length - 1;
            total += mixture.Members[index].Weight;
            if (!feed.IsEncoded)
                member.Encode(channel, points);
            member.Predict(channel, points.Features, work.Of(scratch), new()
            {
                Results = results.Of(scratch),
                Rule = rule ?? scratch,
                PointStride = stride,
                IsMseWanted = resultLines - 1,
                IsFirst = index == 0 ? 1 : 0,
                Share = mixture.Members[index].Weight / total,
                Lower = isLast ? mixture.Lower : double.NegativeInfinity,
                Upper = isLast ? mixture.Upper : double.PositiveInfinity,
            });
        }
        if (target.Reduction is { } reduction)
            Reduce(channel, reduction, size, results.Of(scratch), terms.Of(scratch));
        channel.Download((target.Reduction is null ? results : terms).Of(scratch));
    }

    private void Read(int chunk, ReadOnlySpan<double> results)
    {
        int first = chunk * chunkPoints, size = Size(chunk);
        if (target.Reduction is { } reduction)
        {
            for (int at = 0; at < results.Length; at += reduction.Terms)
                reduction.Merge(new(target.Reduced, reduction.Terms), results[at..], first);
            return;
        }
        results[..size].CopyTo(new Span<double>(target.Mean + first, size));
        if (target.Mse is not null)
            results.Slice(results.Length / 2, size).CopyTo(new Span<double>(target.Mse + first, size));
    }

    private int Size(int chunk) => Math.Min(chunkPoints, count - chunk * chunkPoints);

    private int Segments(Reduction reduction, int size) => TileShape.Steps(size / reduction.Width, RowsPerSegment);

    private void Reduce(Channel channel, Reduction reduction, int size, ArrayView<double> means, ArrayView<double> terms)
    {
        bool isLeast = reduction.Kind == ReductionKind.Least;
        int groups = Segments(reduction, size) * (isLeast ? 1 : reduction.Terms);
        channel.Launch(isLeast ? session.Kernels.FindLeast : session.Kernels.SumRows, groups, 8.0 * RowsPerSegment, new()
        {
            Reduction = reduction,
            Means = means,
            Terms = terms,
            Rows = size / reduction.Width,
            RowsPerSegment = RowsPerSegment,
        });
    }
}
