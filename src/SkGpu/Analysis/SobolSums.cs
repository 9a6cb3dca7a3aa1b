namespace SkGpu.Analysis;

/// <summary>
/// The running sums of the pick-and-freeze estimators. A sample is a row of values: at a point A, at an independent point B,
/// and then for each group of inputs at A with that group taken from B.
/// </summary>
/// <param name="groups">The number of indices.</param>
/// <param name="centre">Near the mean. Subtracting it keeps the sums precise, and the first-order estimate steady.</param>
internal sealed class SobolSums(int groups, double centre)
{
    private readonly double[] firstOrder = new double[groups], total = new double[groups];
    private double sum, squares, count;

    public double Mean => centre + sum / count;

    public double Variance => Math.Max(squares / count - sum / count * (sum / count), 0);

    public SobolSums Add(ReadOnlySpan<double> rows)
    {
        for (int at = 0; at < rows.Length; at += groups + 2)
        {
            double a = rows[at] - centre, b = rows[at + 1] - centre;
            (sum, squares, count) = (sum + a + b, squares + a * a + b * b, count + 2);
            for (int group = 0; group < groups; group++)
            {
                // Saltelli's estimator of the first order, and Jansen's of the total.
                double change = rows[at + 2 + group] - rows[at];
                firstOrder[group] += 2 * b * change;
                total[group] += change * change;
            }
        }
        return this;
    }

    /// <summary>Every group's first-order index, then every group's total.</summary>
    public double[] Indices() => [.. firstOrder.Concat(total).Select(part => Variance > 0 ? part / count / Variance : 0)];
}
