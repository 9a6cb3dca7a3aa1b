using SkGpu.Kernels;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// Generalised least squares, from the products sᵀA⁻¹s′ of the columns: the p trend functions F, then the response y.
/// </summary>
internal sealed class TrendFit
{
    // Row j combines the first j + 1 columns. With TTᵀ = FᵀA⁻¹F, the first p rows are T⁻¹ and the last is [−βᵀ, 1].
    private readonly double[][] combinations;
    private readonly double logDeterminant, quadraticForm;

    /// <param name="columns">p + 1.</param>
    /// <param name="product">Called for pairs on and below the diagonal.</param>
    public TrendFit(int columns, Func<int, int, double> product)
    {
        combinations = new double[columns][];
        for (int column = 0; column < columns; column++)
        {
            double[] products = [.. Enumerable.Range(0, column + 1).Select(other => product(column, other))],
                row = new double[column + 1];
            double square = products[column];
            row[column] = 1;
            foreach (double[] earlier in combinations.AsSpan(0, column))
            {
                double overlap = Vectors.Dot(earlier, products);
                Vectors.AddScaled(row, -overlap, earlier);
                square -= overlap * overlap;
            }
            bool isTrend = column < columns - 1;
            (logDeterminant, quadraticForm) = (logDeterminant + (isTrend ? Math.Log(square) : 0), Math.Max(square, 0));
            combinations[column] = isTrend ? Array.ConvertAll(row, value => value / Math.Sqrt(square)) : row;
        }
    }

    /// <summary>β.</summary>
    public IEnumerable<double> Coefficients => combinations[^1].SkipLast(1).Select(value => -value);

    /// <summary>
    /// The weight of each combined column's outer product in Ω + A⁻¹, where the log-likelihood's differential is ½ tr(Ω dA).
    /// </summary>
    public static double[] GradientWeights(LikelihoodTask task) =>
        [.. Enumerable.Repeat(task.Problem.IsRestricted ? 1.0 : 0, task.Problem.TrendCount), 1 / task.Row.Variance];

    public LikelihoodTerms Terms(double matrixLogDeterminant, double jitter) =>
        new(matrixLogDeterminant, quadraticForm, logDeterminant, jitter);

    /// <summary>From any linear image of the columns to the same image of FT⁻ᵀ and of the residual y − Fβ.</summary>
    public double[][] Combine(double[][] columns) => Array.ConvertAll(combinations, row =>
    {
        var sum = new double[columns[0].Length];
        for (int column = 0; column < row.Length; column++)
            Vectors.AddScaled(sum, row[column], columns[column]);
        return sum;
    });

    /// <summary>One element of T⁻¹f, for the trend functions f at a point.</summary>
    public double Whiten(int term, ReadOnlySpan<double> features) => Vectors.Dot(combinations[term], features);
}
