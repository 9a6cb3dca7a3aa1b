using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>
/// Mixes some draws' left-out predictions. A draw is weighed by one over the density that it gives the point, which takes the
/// point out of the posterior that it came from: Vehtari, Gelman and Gabry, "Practical Bayesian model evaluation using
/// leave-one-out cross-validation and WAIC".
/// </summary>
internal static class LeftOutMixture
{
    /// <param name="weights">Of the draws, given all the points.</param>
    /// <param name="each">Each draw's predictions.</param>
    /// <param name="surprises">For each draw, minus the log density of each point given the others.</param>
    public static LeftOut Of(double[] weights, LeftOut[] each, double[][] surprises)
    {
        // A few draws must not decide a point alone.
        double cap = Math.Max(1 / Math.Sqrt(weights.Length), weights.Max());
        int count = each[0].Mean.Length;
        var mixed = new LeftOut(new double[count], new double[count]);
        var odds = new double[weights.Length];
        for (int point = 0; point < count; point++)
        {
            double most = surprises.Max(draw => draw[point]), total = 0;
            for (int m = 0; m < weights.Length; m++)
                odds[m] = weights[m] * Math.Exp(Math.Max(surprises[m][point] - most, -600));
            double sum = odds.Sum();
            for (int m = 0; m < weights.Length; m++)
            {
                double weight = Math.Min(odds[m] / sum, cap);
                AveragedSurface.Mix(weight / (total += weight), [each[m].Mean[point]], [each[m].Mse[point]],
                    mixed.Mean.AsSpan(point, 1), mixed.Mse.AsSpan(point, 1));
            }
        }
        return mixed;
    }
}
