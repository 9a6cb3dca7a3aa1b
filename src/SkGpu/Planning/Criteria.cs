using MathNet.Numerics.Distributions;

namespace SkGpu.Planning;

/// <summary>The worth of a mean with a given noise variance, at a point with a given MSE.</summary>
internal static class Criteria
{
    /// <summary>How far the MSE falls at the point itself.</summary>
    public static double OwnFall(double mse, double noise) => mse > 0 ? mse / (1 + noise / mse) : 0;

    /// <summary>
    /// The logarithm of Huang, Allen, Notz and Zeng's augmented expected improvement: E[max(gain + √mse·Z, 0)], times the share by
    /// which the runs would shrink the point's standard error. Logarithms still rank points where the value itself underflows.
    /// </summary>
    /// <param name="gain">By how much the point's prediction beats the best so far.</param>
    /// <param name="mse">Of that prediction.</param>
    /// <param name="noise">The variance of the mean of the planned runs.</param>
    public static double LogImprovement(double gain, double mse, double noise)
    {
        if (!(mse > 0))
            return double.NegativeInfinity;
        double deviation = Math.Sqrt(mse), z = gain / deviation, learnt = mse / (mse + noise);

        // Far in the tail, zΦ(z) + φ(z) cancels, and its series φ(z)(1/z² − 3/z⁴ + 15/z⁶) takes over.
        double shape = z > -30
            ? Math.Log(z * Normal.CDF(0, 1, z) + Normal.PDF(0, 1, z))
            : Normal.PDFLn(0, 1, z) + Math.Log((1 - (3 - 15 / (z * z)) / (z * z)) / (z * z));
        return Math.Log(deviation) + shape + Math.Log(learnt / (1 + Math.Sqrt(1 - learnt)));
    }
}
