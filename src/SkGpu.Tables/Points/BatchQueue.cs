namespace SkGpu.Tables;

/// <summary>Hands batches from one thread to another, in order. Null marks the end.</summary>
internal sealed class BatchQueue
{
    private readonly Queue<RowBatch?> batches = new();
    private bool isAbandoned;

    public void Add(RowBatch? batch)
    {
        lock (batches)
        {
            batches.Enqueue(batch);
            Monitor.Pulse(batches);
        }
    }

    /// <summary>Waits for the next batch. Null at the end, and once the queue is abandoned.</summary>
    public RowBatch? Take()
    {
        lock (batches)
        {
            while (batches.Count == 0 && !isAbandoned)
                Monitor.Wait(batches);
            return isAbandoned ? null : batches.Dequeue();
        }
    }

    public void Abandon()
    {
        lock (batches)
        {
            isAbandoned = true;
            Monitor.Pulse(batches);
        }
    }
}
