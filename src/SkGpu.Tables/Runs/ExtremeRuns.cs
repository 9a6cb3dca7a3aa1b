using SkGpu.Data;

namespace SkGpu.Tables;

/// <summary>
/// Remembers where a response's lowest and highest values were read, so that a warning can name an outlier's line. It takes the
/// same memory for any table, and no second reading, which a pipe would not allow.
/// </summary>
internal sealed class ExtremeRuns
{
    private const int KeptAtEachEnd = 1024;

    // The least extreme run of each queue is the first to leave it.
    private readonly PriorityQueue<Run, double> highest = new(), lowest = new();

    public void Add(double[] point, double value, RowBlock block, int row)
    {
        Offer(highest, value);
        Offer(lowest, -value);

        void Offer(PriorityQueue<Run, double> kept, double extremity)
        {
            if (kept.Count < KeptAtEachEnd)
                kept.Enqueue(new(Key(point), value, block.Origin(row)), extremity);
            else if (kept.TryPeek(out _, out double least) && extremity > least)
                kept.DequeueEnqueue(new(Key(point), value, block.Origin(row)), extremity);
        }
    }

    /// <summary>The file and line of a run, or null if it was not kept.</summary>
    public string? Place(double[] point, double value) => highest.UnorderedItems.Concat(lowest.UnorderedItems)
        .Select(item => item.Element).Where(run => run.Value == value && run.Point == Key(point))
        .OrderBy(run => run.Place.Number).Select(run => run.Place.ToString()).FirstOrDefault();

    private static int Key(double[] point) => InputsComparer.Instance.GetHashCode(point);

    private readonly record struct Run(int Point, double Value, RowPlace Place);
}
