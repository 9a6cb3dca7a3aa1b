using SkGpu.Storage;

namespace SkGpu.Tables;

/// <summary>Stops a result that will outgrow its disk as soon as its first rows show how large it will be.</summary>
/// <param name="sink">Writes the rows.</param>
/// <param name="file">Where they end up.</param>
/// <param name="count">The number of rows in all.</param>
internal sealed class RoomWatch(ResultSink sink, AtomicFile file, long count) : ResultSink
{
    public const string WayOut =
        "Ask for fewer points or columns, or choose another disk. A .npy result takes 8 bytes a value.";

    // Later rows may be shorter than the first, or pack better.
    private const double Caution = 0.8;

    private long rows, nextCheck = 1 << 20;

    public override void Write(RowBatch batch)
    {
        sink.Write(batch);
        rows += batch.Count;
        long written = file.Stream.Position;
        if (written < nextCheck)
            return;
        nextCheck = 2 * written;
        double bytesPerRow = (double)written / rows;
        file.CheckRoom(Caution * bytesPerRow * (count - rows), WayOut);
    }

    public override void Finish() => sink.Finish();

    public override void Dispose()
    {
        sink.Dispose();
        base.Dispose();
    }
}
