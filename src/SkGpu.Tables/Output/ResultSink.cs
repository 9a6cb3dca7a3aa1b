namespace SkGpu.Tables;

/// <summary>Writes batches in one format. The bytes depend on the rows alone, not on how they were cut into batches.</summary>
internal abstract class ResultSink : IDisposable
{
    public abstract void Write(RowBatch batch);

    /// <summary>Completes the file after the last batch.</summary>
    public abstract void Finish();

    public virtual void Dispose()
    {
    }
}
