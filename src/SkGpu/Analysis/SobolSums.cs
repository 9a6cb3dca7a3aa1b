using SkGpu.Kernels;

namespace SkGpu.Analysis;

/// <summary>
/// The running sums of the pick-and-freeze estimators. A sample is a row of values: at a point A, at an independent point B,
/// and then for each group of inputs at A with that group taken from B.
/// </summary>
/// <param name="groups">The number of indices.</param>
/// <param name="centre">Near the mean. Subtracting it keeps the sums precise, and the first-order estimate steady.</param>
internal sealed class SobolSums(int groups, double centre)
{
    private readonly double[] terms = new double[2 + 2 * groups];
    private double count;

    /// <summary>From rows to the terms that <see cref="Add"/> takes.</summary>
    public Reduction Reduction { get; } = Reduction.PickAndFreeze(groups, centre);

    public double Mean => centre + Shift;

    public double Variance => Math.Max(terms[1] / count - Shift * Shift, 0);

    private double Shift => terms[0] / count;

    public SobolSums Add(ReadOnlySpan<double> more, int rows)
    {
        Reduction.Merge(terms, more, first: 0);
        count += 2 * rows;
        return this;
    }

    /// <summary>Every group's first-order index, then every group's total.</summary>
    public double[] Indices() => [.. terms.Skip(2).Select(part => Variance > 0 ? part / count / Variance : 0)];
}
