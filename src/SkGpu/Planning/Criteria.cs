using MathNet.Numerics.Distributions;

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
}
