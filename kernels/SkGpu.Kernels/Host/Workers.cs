using System.Runtime.ExceptionServices;

namespace SkGpu.Kernels.Host;

/// <summary>Shares numbered items among threads, in rising order, as each thread becomes free.</summary>
internal sealed class Workers
{
    // Less arithmetic than this does not repay waking a thread.
    private const double OperationsPerThread = 1e6;

    private const int ChunkValues = 1 << 16;

    private readonly long count;
    private readonly CancellationToken cancellation;
    private long next;
    private ExceptionDispatchInfo? failure;

    private Workers(long count, CancellationToken cancellation) => (this.count, this.cancellation) = (count, cancellation);

    /// <summary>Whether the job was cancelled, or a thread has thrown.</summary>
    public bool Stopped => Volatile.Read(ref failure) is not null || cancellation.IsCancellationRequested;

    /// <summary>How many threads a job of so many floating-point operations is worth.</summary>
    public static int Worth(int threads, double operations) => (int)Math.Clamp(operations / OperationsPerThread, 1, threads);

    /// <summary>
    /// Runs <paramref name="worker"/> on each thread. It sets up its scratch memory, then loops on <see cref="TryTake"/>.
    /// </summary>
    public static void Run(int threads, long count, Action<Workers> worker, CancellationToken cancellation)
    {
        var workers = new Workers(count, cancellation);
        threads = (int)Math.Min(threads, count);
        if (threads == 1)
            worker(workers);
        else if (threads > 1)
            workers.Spread(threads, worker);
        cancellation.ThrowIfCancellationRequested();
    }

    public static void ForEach(int threads, int count, Action<int> body, CancellationToken cancellation) =>
        Run(threads, count, workers =>
    {
        while (workers.TryTake(out long item))
            body((int)item);
    }, cancellation);

    /// <summary>
    /// Adds up a figure over parts of some values. Each part is a whole number of rows of <paramref name="width"/>.
    /// </summary>
    public static unsafe double Sum<TState>(
        int threads, ReadOnlySpan<double> values, int width, TState state, Func<ReadOnlySpan<double>, TState, double> figure)
    {
        if (threads == 1 || values.Length < 4 * ChunkValues)
            return figure(values, state);
        fixed (double* start = values)
            return SumInChunks(threads, start, values.Length, (ChunkValues / width + 1) * width, state, figure);
    }

    public bool TryTake(out long item) => (item = Interlocked.Increment(ref next) - 1) < count && !Stopped;

    private static unsafe double SumInChunks<TState>(
        int threads, double* start, int length, int step, TState state, Func<ReadOnlySpan<double>, TState, double> figure)
    {
        var sums = new double[(length - 1) / step + 1];
        ForEach(threads, sums.Length,
            i => sums[i] = figure(new(start + i * step, Math.Min(step, length - i * step)), state), default);
        return sums.Sum();
    }

    private void Spread(int threads, Action<Workers> worker)
    {
        Parallel.For(0, threads, _ =>
        {
            try
            {
                if (Volatile.Read(ref next) < count)
                    worker(this);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        });
        failure?.Throw();
    }
}
