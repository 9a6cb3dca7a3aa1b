using System.Numerics;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;
using DeviceBuffer = ILGPU.Runtime.MemoryBuffer1D<double, ILGPU.Stride1D.Dense>;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One stream and its buffers, which carry one chunk of a job: <see cref="Stage"/>, <see cref="Upload()"/>, any launches,
/// <see cref="Download"/> and <see cref="Wait"/>. Only the last blocks. Buffers grow as needed, and are kept for the next chunk.
/// </summary>
internal sealed unsafe class Channel(DeviceSession session, AcceleratorStream stream) : IDisposable
{
    private PageLockedBuffer? outgoing, incoming;
    private DeviceBuffer? input, scratch;
    private int stagedLength, downloadedLength;

    /// <summary>Page-locked memory for the chunk's input. It holds whatever was there before.</summary>
    public Span<double> Stage(int length) => new(Reserve(ref outgoing, stagedLength = length), length);

    /// <summary>Starts copying what was staged, and returns where it will be.</summary>
    public ArrayView<double> Upload()
    {
        ArrayView<double> target = Reserve(ref input, stagedLength);
        Upload(target);
        return target;
    }

    public void Upload(ArrayView<double> target) =>
        target.CopyFromCPUUnsafeAsync(stream, ref *Reserve(ref outgoing, stagedLength), stagedLength);

    /// <summary>Device memory for the chunk's intermediate and final results. Ask once for each chunk.</summary>
    public ArrayView<double> Scratch(long length) => Reserve(ref scratch, length);

    /// <summary>Runs a kernel, in as many launches as keep each one short.</summary>
    public void Launch<TArguments>(DeviceKernel<TArguments> kernel, int groups, double operationsPerGroup, TArguments arguments)
        where TArguments : struct
    {
        Action<AcceleratorStream, KernelConfig, int, TArguments> launcher = session.Launcher(kernel);
        int most = (int)Math.Clamp(session.Limits.OperationsPerLaunch / operationsPerGroup, 1, int.MaxValue / kernel.Threads);

        // They are of one size, so that the last does not leave the card half empty.
        int step = TileShape.Steps(groups, Math.Max(TileShape.Steps(groups, most), 1));
        for (int first = 0; first < groups; first += step)
        {
            // Some drivers submit queued launches as one, which the watchdog would then time as one.
            if (first > 0)
                stream.Synchronize();
            session.Cancellation.ThrowIfCancellationRequested();
            launcher(stream, new KernelConfig(Math.Min(step, groups - first), kernel.Threads), first, arguments);
        }
    }

    /// <summary>The same, for a kernel that numbers its threads across the groups, and leaves those past the last idle.</summary>
    public void LaunchThreads<TArguments>(
        DeviceKernel<TArguments> kernel, long threads, double operationsPerThread, TArguments arguments)
        where TArguments : struct =>
        Launch(kernel, TileShape.Steps(checked((int)threads), kernel.Threads), kernel.Threads * operationsPerThread, arguments);

    public void Download(ArrayView<double> source)
    {
        source.CopyToCPUUnsafeAsync(stream, ref *Reserve(ref incoming, downloadedLength = source.IntLength), source.Length);
        if (stream is CLStream queue)
            OpenClAdapter.Flush(queue);
    }

    /// <summary>Waits for the chunk, and returns what was last downloaded.</summary>
    public ReadOnlySpan<double> Wait()
    {
        stream.Synchronize();
        return incoming is null ? default : new(incoming.Start, downloadedLength);
    }

    /// <summary>Frees the host's side. The accelerator owns the rest.</summary>
    public void Dispose()
    {
        outgoing?.Dispose();
        incoming?.Dispose();
    }

    // Powers of two, so that jobs of rising size reallocate seldom. A buffer beyond the usual limit gets no more than it needs.
    private static long Capacity(long length, int usual) =>
        Math.Max(length, Math.Min((long)BitOperations.RoundUpToPowerOf2((ulong)length), usual));

    private double* Reserve(ref PageLockedBuffer? buffer, int length)
    {
        if (buffer is null || buffer.Length < length)
        {
            buffer?.Dispose();
            buffer = null;
            buffer = new PageLockedBuffer(stream, (int)Capacity(length, session.Limits.TransferLength));
        }
        return buffer.Start;
    }

    private ArrayView<double> Reserve(ref DeviceBuffer? buffer, long length)
    {
        if (buffer is null || buffer.Length < length)
        {
            if (buffer is not null)
                session.Memory.Free(buffer);
            buffer = null;
            buffer = session.Memory.Allocate(Capacity(length, session.Limits.ScratchLength));
        }
        return buffer.View.BaseView.SubView(0, length);
    }
}
