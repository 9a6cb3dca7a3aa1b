using System.Diagnostics;

namespace SkGpu.Tables;

/// <summary>Computes batches on as many threads as call <see cref="Step"/>, and passes them on in their order.</summary>
internal sealed class ComputeStage(BatchQueue source, BatchQueue target, Action<RowBatch> compute)
{
    // A thread may wait long for a batch, and must not keep another from passing one on meanwhile.
    private readonly Lock taking = new(), passing = new();
    private readonly Queue<RowBatch> started = [];
    private readonly HashSet<RowBatch> finished = [];
    private readonly Stopwatch busy = new();
    private bool hasEnded;

    /// <summary>The time in which any batch was being computed.</summary>
    public double Seconds => busy.Elapsed.TotalSeconds;

    /// <summary>Takes one batch through. False if there was none left.</summary>
    public bool Step()
    {
        if (Take() is not { } batch)
            return false;
        compute(batch);
        lock (passing)
        {
            finished.Add(batch);
            while (started.TryPeek(out RowBatch? oldest) && finished.Remove(oldest))
                target.Add(started.Dequeue());
            if (started.Count == 0)
                busy.Stop();
        }
        return true;
    }

    private RowBatch? Take()
    {
        lock (taking)
        {
            RowBatch? batch = hasEnded ? null : source.Take();
            hasEnded = batch is null;
            if (batch is null)
                return null;
            lock (passing)
            {
                started.Enqueue(batch);
                busy.Start();
            }
            return batch;
        }
    }
}
