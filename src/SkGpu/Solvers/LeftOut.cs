using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>Each design point's prediction from all the others, or why there is none. The arrays must not be changed.</summary>
internal sealed record LeftOut(double[] Mean, double[] Mse)
{
    /// <summary>A message for the user, if the points cannot be left out.</summary>
    public string? Obstacle { get; private init; }

    public bool IsKnown => Obstacle is null;

    public static LeftOut Refused(string obstacle) => new([], []) { Obstacle = obstacle };

    public static LeftOut Indispensable(Problem problem, int point) => Refused(
        $"The trend cannot be estimated without the design point at {problem.Design.Describe(point)}, " +
        "so it cannot be left out. Use a simpler trend.");

    /// <summary>
    /// For a mean that was changed after these were worked out. Where it misses a response by more than the prediction from the
    /// others does, it takes that one's place.
    /// </summary>
    public LeftOut NoNearerThan(double[] fitted, double[] responses) => this with
    {
        Mean = [.. Mean.Select((mean, i) =>
            Math.Abs(fitted[i] - responses[i]) > Math.Abs(mean - responses[i]) ? fitted[i] : mean)],
    };

    /// <summary>
    /// Where the points' noise is correlated. P is A⁻¹ less the part that estimating β uses up, and n a point's column of the
    /// noise covariance. The fitted value is y − nᵀα, its variance is nᵢ − nᵀPn, and it moves with y at the rate 1 − (Pn)ᵢ.
    /// Leaving y out undoes a surprise of αᵢ/Pᵢᵢ, whose variance is 1/Pᵢᵢ.
    /// </summary>
    /// <param name="posterior">Gives the problem and the parameters.</param>
    /// <param name="alpha">Py, in the response's units.</param>
    /// <param name="precision">The diagonal of P.</param>
    /// <param name="ownNoise">The part of A's diagonal that is noise or jitter.</param>
    /// <param name="timesPrecision">Multiplies each row of a matrix by P.</param>
    public static LeftOut WithSharedNoise(Posterior posterior, double[] alpha, double[] precision, double[] ownNoise,
        Func<double[], double[]> timesPrecision)
    {
        Problem problem = posterior.Problem;
        int count = alpha.Length;
        double ratio = posterior.Row.NoiseRatio;
        double[] noise = Array.ConvertAll(problem.Numbers.NoiseCovariance!, covariance => ratio * covariance);
        for (int i = 0; i < count; i++)
            noise[i * count + i] = ownNoise[i];
        double[] weighted = timesPrecision(noise);

        var result = new LeftOut(new double[count], new double[count]);
        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<double> column = noise.AsSpan(i * count, count);
            double rate = 1 - weighted[i * count + i];
            double fitted = problem.Responses[i] - Vectors.Dot(alpha, column);
            double fittedVariance = ownNoise[i] - Vectors.Dot(column, weighted.AsSpan(i * count, count));
            result.Mean[i] = fitted - rate * alpha[i] / precision[i];
            result.Mse[i] = posterior.Variance * Math.Max(0, fittedVariance + rate * rate / precision[i]);
        }
        return result;
    }
}
