using MathNet.Numerics.LinearAlgebra;

namespace SkGpu.Numerics;

/// <summary>Correlations that were found pair by pair, which need not be possible together.</summary>
internal static class CorrelationMatrix
{
    /// <summary>
    /// Row by row. They are all shrunk by the least factor that leaves no eigenvalue below <paramref name="least"/>.
    /// </summary>
    /// <param name="count">The number of variables.</param>
    /// <param name="between">Asked once for each pair, with the earlier one first.</param>
    /// <param name="least">From 0 to 1.</param>
    public static double[][] Of(int count, Func<int, int, double> between, double least = 0)
    {
        Matrix<double> matrix = Matrix<double>.Build.DenseIdentity(count);
        for (int second = 1; second < count; second++)
        {
            for (int first = 0; first < second; first++)
                matrix[first, second] = matrix[second, first] = between(first, second);
        }
        double smallest = count == 2 ? 1 - Math.Abs(matrix[0, 1])
            : matrix.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);
        double factor = smallest < least ? (1 - least) / (1 - smallest) : 1;
        return matrix.MapIndexed((row, column, value) => row == column ? 1 : factor * value).ToRowArrays();
    }
}
