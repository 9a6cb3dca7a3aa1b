using MathNet.Numerics.Distributions;

namespace SkGpu.Analysis;

/// <summary>
/// The distribution of some residuals, as their quantile at evenly spaced normal scores. It is a straight line for normal ones.
/// </summary>
internal sealed class ResidualShape
{
    public const int Knots = 257;

    /// <summary>The last knot's normal score. Beyond it lies a probability of 6e-16.</summary>
    public const double Reach = 8;

    public const double Spacing = 2 * Reach / (Knots - 1);

    // The normal shape counts as so many runs.
    private const double PriorRuns = 2;

    // A tail is extended from where so many runs are left.
    private const double TailRuns = 2;

    private ResidualShape(double[] quantiles, double runs, double doubt) => (Quantiles, Runs, Doubt) = (quantiles, runs, doubt);

    public static ResidualShape Standard { get; } = new([.. Enumerable.Range(0, Knots).Select(Score)], 0, 0);

    /// <summary>One for each knot, strictly ascending.</summary>
    public double[] Quantiles { get; }

    /// <summary>The number of runs of equal weight that would say as much.</summary>
    public double Runs { get; }

    /// <summary>The share of the residuals' variance that is the model's error.</summary>
    public double Doubt { get; }

    public static double Score(int knot) => knot * Spacing - Reach;

    /// <summary>From residuals in ascending order, each with a weight.</summary>
    public static ResidualShape Of(double[] residuals, double[] weights, double doubt)
    {
        double total = weights.Sum(), typical = weights.Sum(weight => weight * weight) / total, runs = total / typical;

        // With equal weights the i-th of n is at i/(n + 1): the chance that a new run falls below it.
        var shares = new double[residuals.Length];
        double before = 0;
        for (int i = 0; i < shares.Length; before += weights[i++])
            shares[i] = (before + (weights[i] + typical) / 2) / (total + typical);
        double Empirical(double score)
        {
            double share = Normal.CDF(0, 1, score);
            int found = Array.BinarySearch(shares, share), above = Math.Clamp(found < 0 ? ~found : found, 1, shares.Length - 1);
            double along = (share - shares[above - 1]) / Math.Max(shares[above] - shares[above - 1], double.Epsilon);
            return double.Lerp(residuals[above - 1], residuals[above], Math.Clamp(along, 0, 1));
        }

        // Past the runs a tail is exponential, so that it is not taken for thinner than it may be. Its slope is that of their
        // last stretch.
        double edge = -Normal.InvCDF(0, 1, Math.Min(TailRuns / (runs + 1), 0.25)), inner = Math.Max(edge - 1.25, 0);
        double Extended(double score)
        {
            if (Math.Abs(score) <= edge)
                return Empirical(score);
            int side = Math.Sign(score);
            double last = Empirical(side * edge), slope = (last - Empirical(side * inner)) / (edge - inner);
            return last + slope * (score * score - edge * edge) / (2 * edge);
        }
        double trust = runs / (runs + PriorRuns);
        return new(Array.ConvertAll(Standard.Quantiles, score => double.Lerp(score, Extended(score), trust)), runs, doubt);
    }
}
