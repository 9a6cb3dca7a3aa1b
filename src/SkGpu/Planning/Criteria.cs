using MathNet.Numerics.Distributions;
using SkGpu.Numerics;

namespace SkGpu.Planning;

/// <summary>The formulas by which candidates are scored.</summary>
internal static class Criteria
{
    /// <summary>How far a point's own MSE falls after a mean with this noise variance there.</summary>
    public static double OwnFall(double mse, double noise) => mse > 0 ? mse / (1 + noise / mse) : 0;

    /// <summary>ln E[max(gain + deviation·Z, 0)]. The logarithm still ranks points where the value itself underflows.</summary>
    public static double LogImprovement(double gain, double deviation)
    {
        if (!(deviation > 0))
            return Math.Log(Math.Max(gain, 0));
        double z = gain / deviation;

        // Far in the tail, zΦ(z) + φ(z) cancels, and its series φ(z)(1/z² − 3/z⁴ + 15/z⁶) takes over.
        return Math.Log(deviation) + (z > -30
            ? Math.Log(z * Normal.CDF(0, 1, z) + Normal.PDF(0, 1, z))
            : Normal.PDFLn(0, 1, z) + Math.Log((1 - (3 - 15 / (z * z)) / (z * z)) / (z * z)));
    }

    /// <summary>ln P(gain + deviation·Z ≥ 0), far into the tail.</summary>
    public static double LogChance(double gain, double deviation)
    {
        if (!(deviation > 0) || double.IsInfinity(gain))
            return gain >= 0 ? 0 : double.NegativeInfinity;
        return Special.LogNormalCdf(gain / deviation);
    }

    /// <summary>
    /// ln of the rate at which the cost of taking a point for the wrong side of a threshold falls with its MSE, where a mistake
    /// costs its distance from the threshold. That is φ(z)/2s, and the 2 is left out.
    /// </summary>
    public static double LogDoubt(double distance, double mse) =>
        mse > 0 ? Normal.PDFLn(0, Math.Sqrt(mse), distance) : double.NegativeInfinity;

    /// <summary>ln of the mean of some values, from their logarithms.</summary>
    public static double LogMean(ReadOnlySpan<double> logs)
    {
        double largest = double.NegativeInfinity, sum = 0;
        foreach (double log in logs)
            largest = Math.Max(largest, log);
        foreach (double log in logs)
            sum += Math.Exp(log - largest);
        return double.IsFinite(largest) ? largest + Math.Log(sum / logs.Length) : largest;
    }
}
