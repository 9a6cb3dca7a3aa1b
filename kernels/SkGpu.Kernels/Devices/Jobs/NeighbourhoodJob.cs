using ILGPU;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Streams a batch of neighbourhoods through a device. The host gathers one chunk's members while the last is solved.
/// </summary>
internal sealed unsafe class NeighbourhoodJob(DeviceSession session, int threads, NeighbourhoodBatch batch)
{
    private const int Lanes = ViewCells.Lanes, WarpsPerMultiprocessor = 8;

    private readonly NeighbourhoodLayout layout = batch.Layout;

    /// <summary>Whether a group of such problems ends in good time.</summary>
    public static bool Suits(NeighbourhoodBatch batch) =>
        NeighbourhoodKernel.MostThreads * batch.Operations <= DeviceLimits.OperationsPerMultiprocessor;

    public void Run()
    {
        // Chunks are of one size, so that the last does not leave the card half empty.
        int warps = TileShape.Steps(batch.Count, Lanes), enough = WarpsPerMultiprocessor * session.Entry.Multiprocessors;
        int chunks = Math.Max(Math.Max(TileShape.Steps(warps, MostWarps()), warps / enough), 1);
        int size = Lanes * Math.Max(TileShape.Steps(warps, chunks), 1);
        NeighbourhoodBatch Chunk(int chunk) => batch.Slice(chunk * size, Math.Min(size, batch.Count - chunk * size));
        session.Stream(
            TileShape.Steps(batch.Count, size),
            (chunk, channel) => Start(channel, Chunk(chunk)),
            (chunk, results) => Read(Chunk(chunk), results));
    }

    /// <summary>
    /// A problem is one thread, so it takes a large chunk to fill a card: two warps a multiprocessor, if an eighth of the memory
    /// holds them.
    /// </summary>
    private int MostWarps()
    {
        double transfer = Lanes * Math.Max(layout.MemberCells, layout.ResultLength);
        double scratch = Lanes * (layout.ScratchCells + layout.ResultLength);
        double room = Math.Min(session.Limits.RoomBytes / 8 / sizeof(double), DeviceMemory.LongestBuffer);
        int filling = (int)Math.Min(2 * session.Entry.Multiprocessors, room / (transfer + scratch));
        return Math.Max(session.Limits.ItemsPerLargeChunk(transfer, scratch), filling);
    }

    private void Start(Channel channel, NeighbourhoodBatch chunk)
    {
        int warps = TileShape.Steps(chunk.Count, Lanes), length = Lanes * layout.MemberCells;
        var buffer = new BufferLayout();
        BufferRange members = buffer.Add((long)warps * length), shape = buffer.Add(chunk.Function.ShapeTable.Length);
        Span<double> staged = channel.Stage(buffer.Length);
        chunk.Function.ShapeTable.CopyTo(shape.Of(staged));
        fixed (double* pinned = members.Of(staged))
        {
            double* cells = pinned;
            Workers.ForEach(Workers.Worth(threads, members.Length), warps,
                warp => chunk.Gather(warp * Lanes, Lanes, new(cells + warp * length, length)), session.Cancellation);
        }
        ArrayView<double> uploaded = channel.Upload();

        buffer = new BufferLayout();
        BufferRange results = buffer.Add((long)warps * Lanes * layout.ResultLength),
            factors = buffer.Add((long)warps * Lanes * layout.ScratchCells);
        ArrayView<double> scratch = channel.Scratch(buffer.Length);
        DeviceKernel<NeighbourhoodArguments> kernel = session.Kernels[chunk.Function.Family].Regress;
        int groups = TileShape.Steps(chunk.Count, kernel.Threads);
        channel.Launch(kernel, groups, kernel.Threads * chunk.Operations, new NeighbourhoodArguments
        {
            Members = members.Of(uploaded),
            Shape = shape.Of(uploaded),
            Scratch = factors.Of(scratch),
            Results = results.Of(scratch),
            Layout = layout,
            Count = chunk.Count,
            Jitter = chunk.Jitter,
        });
        channel.Download(results.Of(scratch));
    }

    private void Read(NeighbourhoodBatch chunk, ReadOnlySpan<double> results)
    {
        for (int first = 0; first < chunk.Count; first += Lanes)
            chunk.Scatter(first, Lanes, results[(first * layout.ResultLength)..]);
    }
}
