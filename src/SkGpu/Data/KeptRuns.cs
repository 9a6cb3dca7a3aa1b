using SkGpu.Numerics;

namespace SkGpu.Data;

/// <summary>Which design points keep their single runs in a model file. The others keep a summary.</summary>
internal static class KeptRuns
{
    /// <summary>Of points that are replicated. A point's only run is its summary, and paired runs are always kept.</summary>
    public const int Most = 250_000;

    /// <summary>
    /// Ascending. Where there are too many runs, it is a random choice of whole points, and the same one each time.
    /// </summary>
    public static int[] Points(Observations data)
    {
        var kept = new List<int>();
        int room = Most;
        foreach (int point in new RandomStream(seed: 0).Permutation(data.Count))
        {
            if (data.Points[point].Values is not { } values)
                continue;
            int size = values.Length == 1 || data.HasCommonRandomNumbers ? 0 : values.Length;
            if (size > room)
                continue;
            room -= size;
            kept.Add(point);
        }
        return [.. kept.Order()];
    }
}
