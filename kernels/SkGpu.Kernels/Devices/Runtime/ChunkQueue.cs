using System.Runtime.ExceptionServices;

namespace SkGpu.Kernels.Devices;

/// <summary>Takes the results of the chunk with this number, which are valid only during the call.</summary>
internal delegate void ChunkReader(int chunk, ReadOnlySpan<double> results);

/// <summary>One call's chunks. Any thread that has the device may read their results for it.</summary>
internal sealed class ChunkJob(int chunks, Action<int, Channel> start, ChunkReader? read = null)
{
    private ExceptionDispatchInfo? failure;
    private volatile int inFlight;

    public int Chunks => chunks;

    /// <summary>Whether no chunk that has been started is still on its way.</summary>
    public bool HasLanded => inFlight == 0;

    public bool HasFailed => failure is not null;

    public void Start(int chunk, Channel channel)
    {
        inFlight++;
        start(chunk, channel);
    }

    /// <summary>Waits for a chunk and reads it. What goes wrong is kept for the job's own thread.</summary>
    public void Land(int chunk, Channel channel)
    {
        try
        {
            ReadOnlySpan<double> results = channel.Wait();
            if (!HasFailed)
                read?.Invoke(chunk, results);
        }
        catch (Exception error)
        {
            Fail(error);
        }
        inFlight--;
    }

    /// <summary>No more results are read. The first failure is the one to report.</summary>
    public void Fail(Exception error) => failure ??= ExceptionDispatchInfo.Capture(error);

    public void ThrowIfFailed() => failure?.Throw();
}

/// <summary>
/// The chunks that are in flight on a device's channels, oldest first. While the device works on one, the host reads the results
/// of the one before and prepares the next, which may be another call's. Results are read in order.
/// </summary>
/// <remarks>Only <see cref="Arrive"/>, <see cref="Leave"/> and <see cref="AwaitHandOver"/> may be called outside a job.</remarks>
internal sealed class ChunkQueue(IEnumerable<Channel> channels)
{
    private readonly Queue<Channel> idle = new(channels);
    private readonly Queue<(ChunkJob Job, int Chunk, Channel Channel)> flights = [];
    private readonly object signal = new();

    // The calls that are starting their chunks, or waiting to.
    private int starting;

    /// <summary>Starts all of a job's chunks, and leaves the last ones in flight.</summary>
    public void Start(ChunkJob job, CancellationToken cancellation)
    {
        try
        {
            for (int chunk = 0; chunk < job.Chunks; chunk++)
            {
                if (idle.Count == 0)
                    LandOldest();
                job.ThrowIfFailed();
                cancellation.ThrowIfCancellationRequested();
                Channel channel = idle.Dequeue();
                Launch(job, chunk, channel);
            }
        }
        catch (Exception error)
        {
            // Nothing may still be in flight when the job's buffers are freed.
            job.Fail(error);
            Drain();
            throw;
        }
    }

    public void LandOldest()
    {
        (ChunkJob job, int chunk, Channel channel) = flights.Dequeue();
        job.Land(chunk, channel);
        idle.Enqueue(channel);
        Signal(0);
    }

    public void Drain()
    {
        while (flights.Count > 0)
            LandOldest();
    }

    /// <summary>Says that a call is about to start chunks, and so will land those in its way.</summary>
    public void Arrive() => Signal(1);

    public void Leave() => Signal(-1);

    /// <summary>Waits while other calls may land a job's last chunks. False if its own thread must land one.</summary>
    public bool AwaitHandOver(ChunkJob job)
    {
        lock (signal)
        {
            while (!job.HasLanded && starting > 0)
                Monitor.Wait(signal);
            return job.HasLanded;
        }
    }

    /// <summary>The chunk joins the queue only once it has started, since making room for it can drain the others.</summary>
    private void Launch(ChunkJob job, int chunk, Channel channel)
    {
        try
        {
            job.Start(chunk, channel);
        }
        finally
        {
            flights.Enqueue((job, chunk, channel));
        }
    }

    private void Signal(int arrivals)
    {
        lock (signal)
        {
            starting += arrivals;
            Monitor.PulseAll(signal);
        }
    }
}
