namespace SkGpu.Simulations.Queues;

/// <summary>
/// Exact variances of averages over a finite run of a stationary M/M/1 queue with service rate 1 and utilisation ρ.
/// Each autocovariance is a mixture of exponential decays, so each variance is one integral over the rate of decay.
/// </summary>
internal static class MM1Variance
{
    private const int Nodes = 256;

    /// <summary>
    /// The number in system has autocovariance (1 − ρ)/2π ∫ √((w − a)(b − w)) exp(−wt)/w³ dw,
    /// between a = (1 − √ρ)² and b = (1 + √ρ)².
    /// </summary>
    public static double OfTimeAverage(double rho, double time)
    {
        double root = Math.Sqrt(rho);
        return (1 - rho) / (2 * Math.PI) * Mixture((1 - root) * (1 - root), (1 + root) * (1 + root), w => MeanDecay(w * time));
    }

    /// <summary>
    /// Waits j customers apart have covariance (1 − ρ²)/2πρ² ∫ √((w − a)(1 − w)) (1 − w)^(j + 1)/w³ dw,
    /// between a = ((1 − ρ)/(1 + ρ))² and 1.
    /// </summary>
    public static double OfMeanWait(double rho, double customers)
    {
        double ratio = (1 - rho) / (1 + rho);
        return (1 - rho * rho) / (2 * Math.PI * rho * rho) * Mixture(ratio * ratio, 1, w => (1 - w) * MeanPower(w, customers));
    }

    /// <summary>
    /// ∫ √((w − a)(b − w)) f(w)/w³ dw. With ln w a cosine, the integrand is smooth and periodic, so midpoints suffice.
    /// </summary>
    private static double Mixture(double a, double b, Func<double, double> f)
    {
        double halfSpan = Math.Log(b / a) / 2, sum = 0;
        for (int node = 0; node < Nodes; node++)
        {
            (double sine, double cosine) = Math.SinCos(Math.PI * (node + 0.5) / Nodes);
            double w = a * Math.Exp(halfSpan * (1 + cosine));
            sum += Math.Sqrt((w - a) * (b - w)) * f(w) / (w * w) * sine;
        }
        return sum * halfSpan * Math.PI / Nodes;
    }

    /// <summary>The mean of exp(−z|s − t|) over the unit square. The series avoids cancellation.</summary>
    private static double MeanDecay(double z) =>
        z < 0.002 ? 1 - z / 3 * (1 - z / 4 * (1 - z / 5)) : 2 * (z - 1 + Math.Exp(-z)) / (z * z);

    /// <summary>The mean of (1 − w)^|i − j| over i and j from 1 to n.</summary>
    private static double MeanPower(double w, double n)
    {
        double rate = -Math.Log(1 - w);
        return 1 / n + (1 - w) * (rate / w) * (rate / w) * (MeanDecay(n * rate) - MeanDecay(rate) / n);
    }
}
