using SkGpu.Numerics;

namespace SkGpu;

/// <summary>What the replications at one design point amount to.</summary>
/// <param name="Mean">Their average.</param>
/// <param name="SampleVariance">The variance of one replication, with divisor n − 1. Ignored when there is only one.</param>
/// <param name="Replications">How many there are.</param>
public readonly record struct PointSummary(double Mean, double SampleVariance, int Replications)
{
    internal double SumOfSquares => Replications > 1 ? SampleVariance * (Replications - 1) : 0;

    internal static PointSummary Of(ReadOnlySpan<double> values)
    {
        (double mean, double squares) = Vectors.MeanAndSquares(values);
        return new(mean, values.Length > 1 ? squares / (values.Length - 1) : 0, values.Length);
    }

    /// <summary>The summary of both sets of replications together.</summary>
    internal PointSummary Pool(PointSummary other)
    {
        long total = (long)Replications + other.Replications;
        if (total > int.MaxValue)
            throw new BadInputException($"A design point has {total:N0} replications; the limit is {int.MaxValue:N0}.");
        double gap = other.Mean - Mean, share = (double)other.Replications / total;
        double squares = SumOfSquares + other.SumOfSquares + gap * gap * Replications * share;
        return new(Mean + gap * share, squares / (total - 1), (int)total);
    }
}
