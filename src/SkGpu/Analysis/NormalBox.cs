using SkGpu.Designs;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>
/// The event that each of some correlated normal scores lies in its range. Each score in turn is drawn within its range, given
/// the earlier ones, at fixed quasi-random levels: Genz's separation of variables. Where the scores are independent, every node
/// gives the product of their probabilities. Thread-safe.
/// </summary>
internal sealed class NormalBox
{
    /// <summary>Numbers of nodes: for a probability that is reported, to about 0.001, and for one that only sorts.</summary>
    public const int Fine = 1024, Rough = 64;

    // A score that the earlier ones determine keeps this variance, so that logarithms stay finite and still rank.
    private const double LeastVariance = 1e-10;

    // The correlations of an event that is this close to certain or to impossible change a probability by no more.
    private const double Settled = 1e-6;

    private readonly int size;
    private readonly double[][] levels;

    public NormalBox(int size, int nodes)
    {
        this.size = size;
        double[][] later = new SobolSequence(size, new RandomStream(1)).First(nodes);
        levels = [.. later.Select((point, node) => (double[])[(node + 0.5) / nodes, .. point])];
    }

    /// <summary>The probability of each of many boxes.</summary>
    /// <param name="boxes">Each has the same number of ranges.</param>
    /// <param name="correlationsAt">
    /// Gives the matrices of some boxes, and is asked once, for those with two or more ranges in doubt. Null for independence.
    /// </param>
    /// <param name="nodes">Sets the accuracy.</param>
    public static double[] Probabilities(ScoreRange[][] boxes, Func<int[], double[][]>? correlationsAt, int nodes)
    {
        double[] chances = Array.ConvertAll(boxes, box => box.Aggregate(1.0, (product, range) => product * range.Probability));
        int[] open = correlationsAt is null ? [] : [.. Enumerable.Range(0, boxes.Length).Where(box => IsOpen(boxes[box]))];
        if (open.Length == 0)
            return chances;
        var rule = new NormalBox(boxes[0].Length, nodes);
        foreach ((int box, double[] correlations) in open.Zip(correlationsAt!(open)))
            chances[box] = Math.Exp(rule.Measure(boxes[box], correlations).LogProbability);
        return chances;
    }

    /// <summary>ln of the probability of a box, and each score's mean within it.</summary>
    /// <param name="ranges">One for each score.</param>
    /// <param name="correlations">Row after row. It may be singular.</param>
    public (double LogProbability, double[] Means) Measure(ScoreRange[] ranges, double[] correlations)
    {
        // The least likely range comes first, which leaves the later ones the least to vary.
        int[] order = [.. Enumerable.Range(0, size)];
        Array.Sort(Array.ConvertAll(ranges, range => range.LogProbability), order);
        double[] factor = Factor(correlations, order), scores = new double[levels.Length * size];
        var logWeights = new double[levels.Length];
        for (int node = 0; node < levels.Length; node++)
            logWeights[node] = Walk(ranges, order, factor, levels[node], scores.AsSpan(node * size, size));

        double largest = logWeights.Max(), total = 0;
        var means = new double[size];
        if (!double.IsFinite(largest))
            return (double.NegativeInfinity, means);
        for (int node = 0; node < levels.Length; node++)
        {
            double weight = Math.Exp(logWeights[node] - largest);
            total += weight;
            Vectors.AddScaled(means, weight, scores.AsSpan(node * size, size));
        }
        Vectors.Scale(means, 1 / total);
        return (largest + Math.Log(total / levels.Length), means);
    }

    private static bool IsOpen(ScoreRange[] box) =>
        box.All(range => range.Probability > Settled) && box.Count(range => range.Probability < 1 - Settled) > 1;

    /// <summary>Cholesky's factor in this order. No row exceeds unit length, even if the matrix is indefinite.</summary>
    private double[] Factor(double[] correlations, int[] order)
    {
        var factor = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            Span<double> row = factor.AsSpan(i * size, size);
            double left = 1;
            for (int j = 0; j < i; j++)
            {
                double covariance = correlations[order[i] * size + order[j]] - Vectors.Dot(row[..j], factor.AsSpan(j * size, j));
                row[j] = Math.Clamp(covariance / factor[j * size + j], -Math.Sqrt(left), Math.Sqrt(left));
                left = Math.Max(left - row[j] * row[j], 0);
            }
            row[i] = Math.Sqrt(Math.Max(left, LeastVariance));
        }
        return factor;
    }

    /// <summary>Fills in one node's scores, and returns ln of its weight.</summary>
    private double Walk(ScoreRange[] ranges, int[] order, double[] factor, double[] level, Span<double> scores)
    {
        Span<double> innovations = stackalloc double[size];
        double logWeight = 0;
        for (int i = 0; i < size; i++)
        {
            double centre = Vectors.Dot(factor.AsSpan(i * size, i), innovations), deviation = factor[i * size + i];
            (double from, double to) = ranges[order[i]];
            var given = new ScoreRange((from - centre) / deviation, (to - centre) / deviation);
            logWeight += given.LogProbability;
            if (!double.IsFinite(logWeight))
                return double.NegativeInfinity;

            // Nothing depends on the last score, so its mean can stand for it.
            innovations[i] = i < size - 1 ? given.Quantile(level[i]) : given.Mean;
            scores[order[i]] = centre + deviation * innovations[i];
        }
        return logWeight;
    }
}
