using SkGpu.Kernels;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// Generalised least squares, from the products sᵀA⁻¹s′ of the sides: the p trend functions F, then the response y.
/// </summary>
internal sealed class TrendFit
{
    // Row j combines the first j + 1 sides. With TTᵀ = FᵀA⁻¹F, the first p rows are T⁻¹ and the last is [−βᵀ, 1].
    private readonly double[][] combinations;
    private readonly double logDeterminant, quadraticForm;

    /// <param name="sides">p + 1.</param>
    /// <param name="product">Called for pairs on and below the diagonal.</param>
    public TrendFit(int sides, Func<int, int, double> product)
    {
        combinations = new double[sides][];
        for (int side = 0; side < sides; side++)
        {
            double[] products = [.. Enumerable.Range(0, side + 1).Select(other => product(side, other))],
                row = new double[side + 1];
            double square = products[side];
            row[side] = 1;
            foreach (double[] earlier in combinations.AsSpan(0, side))
            {
                double share = Vectors.Dot(earlier, products);
                Vectors.AddScaled(row, -share, earlier);
                square -= share * share;
            }
            bool isTrend = side < sides - 1;
            (logDeterminant, quadraticForm) = (logDeterminant + (isTrend ? Math.Log(square) : 0), Math.Max(square, 0));
            combinations[side] = isTrend ? Array.ConvertAll(row, value => value / Math.Sqrt(square)) : row;
        }
    }

    /// <summary>β.</summary>
    public IEnumerable<double> Coefficients => combinations[^1].SkipLast(1).Select(value => -value);

    /// <summary>
    /// The weight of each combined side's outer product in Ω + A⁻¹, where the log-likelihood's differential is ½ tr(Ω dA).
    /// </summary>
    public static double[] GradientWeights(GradientTask task) =>
        [.. Enumerable.Repeat(task.Problem.IsRestricted ? 1.0 : 0, task.Problem.TrendCount),
            1 / task.Parameters[Parameters.Variance]];

    /// <summary>Fills in the slope by ln τ² from that by the noise scale: raising both together scales all of Σ.</summary>
    public static void CompleteGradient(GradientTask task) => task.Gradient[Parameters.Variance] =
        (task.Terms.QuadraticForm / task.Parameters[Parameters.Variance] - task.Problem.DegreesOfFreedom) / 2
        - task.Gradient[Parameters.NoiseScale];

    public LikelihoodTerms Terms(double matrixLogDeterminant, double jitter) =>
        new(matrixLogDeterminant, quadraticForm, logDeterminant, jitter);

    /// <summary>From any linear image of the sides to the same image of FT⁻ᵀ and of the residual y − Fβ.</summary>
    public double[][] Combine(double[][] sides) => Array.ConvertAll(combinations, row =>
    {
        var sum = new double[sides[0].Length];
        for (int side = 0; side < row.Length; side++)
            Vectors.AddScaled(sum, row[side], sides[side]);
        return sum;
    });

    /// <summary>One element of T⁻¹f, for the trend functions f at a point.</summary>
    public double Whiten(int term, ReadOnlySpan<double> features) => Vectors.Dot(combinations[term], features);
}
