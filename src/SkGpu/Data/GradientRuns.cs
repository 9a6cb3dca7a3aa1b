using SkGpu.Numerics;

namespace SkGpu.Data;

/// <summary>The replications at one design point as vectors: the response, then its derivative by each of some inputs.</summary>
/// <param name="Inputs">Those inputs, ascending.</param>
/// <param name="Count">The number of replications.</param>
/// <param name="Means">Their average.</param>
/// <param name="Covariance">The sample covariance of one replication, row after row. Zero where there is only one.</param>
internal sealed record GradientRuns(int[] Inputs, int Count, double[] Means, double[] Covariance)
{
    public int Width => Means.Length;

    /// <summary>From replications, one after another. Their order changes no bit.</summary>
    public static GradientRuns Of(int[] inputs, double[] rows)
    {
        int width = inputs.Length + 1, count = rows.Length / width;
        int[] order = [.. Enumerable.Range(0, count)];
        double[] column = [.. order.Select(row => rows[row * width])], means = new double[width],
            covariance = new double[width * width];
        Array.Sort(column, order);
        if (column.Zip(column.Skip(1)).Any(pair => pair.First == pair.Second))
            Array.Sort(order, (a, b) => rows.AsSpan(a * width, width).SequenceCompareTo(rows.AsSpan(b * width, width)));

        var deviations = new double[width][];
        for (int a = 0; a < width; a++)
        {
            for (int row = 0; row < count; row++)
                column[row] = rows[order[row] * width + a];
            double mean = means[a] = PointSummary.Of(column).Mean;
            deviations[a] = Array.ConvertAll(column, value => value - mean);
            for (int b = 0; b <= a && count > 1; b++)
                covariance[a * width + b] = covariance[b * width + a] = Vectors.Dot(deviations[a], deviations[b]) / (count - 1);
        }
        return new(inputs, count, means, covariance);
    }

    /// <summary>Both sets of replications together.</summary>
    public GradientRuns Pool(GradientRuns other)
    {
        int total = Count + other.Count;
        double share = (double)other.Count / total;
        double[] gaps = [.. other.Means.Zip(Means, (theirs, own) => theirs - own)];
        return new(Inputs, total, [.. Means.Zip(gaps, (mean, gap) => mean + gap * share)], [.. Covariance.Select((own, at) =>
            (own * (Count - 1) + other.Covariance[at] * (other.Count - 1) +
                gaps[at / Width] * gaps[at % Width] * Count * share) / (total - 1))]);
    }
}
