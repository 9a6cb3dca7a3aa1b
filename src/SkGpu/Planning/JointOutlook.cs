using MathNet.Numerics.LinearAlgebra;

namespace SkGpu.Planning;

/// <summary>
/// What runs at a point teach of outputs that are modelled together. With C the covariance of their errors, and N that of the
/// noise in the runs' means, the predictions change with covariance C(C + N)⁻¹C.
/// </summary>
internal static class JointOutlook
{
    // Outputs that repeat each other leave C + N singular.
    private const double Ridge = 1e-10;

    /// <param name="alone">Each output's outlook, if only its own results were read.</param>
    /// <param name="ofErrors">The correlations of the errors, row after row.</param>
    /// <param name="ofNoises">Those of the noises in one run.</param>
    /// <returns>Outlooks whose noise would teach as much alone, and the correlations of the predictions' changes.</returns>
    public static (Outlook[] Outlooks, double[] Correlations) Of(Outlook[] alone, double[] ofErrors, double[] ofNoises)
    {
        // Each output is measured in the deviation of its results about its prediction, so that C + N has a unit diagonal.
        int size = alone.Length;
        double[] error = Array.ConvertAll(alone, each => Math.Sqrt(each.Learned));
        double[] noise = Array.ConvertAll(alone, each => Math.Sqrt(1 - each.Learned));
        Matrix<double> surprise = Matrix<double>.Build.Dense(size, size, (i, j) => i == j ? 1 + Ridge
            : error[i] * error[j] * ofErrors[i * size + j] + noise[i] * noise[j] * ofNoises[i * size + j]);

        // Each change is measured in the deviation of its output's error.
        Matrix<double> reach = Matrix<double>.Build.Dense(size, size, (i, j) => error[i] * ofErrors[i * size + j]);
        Matrix<double> changes = reach.TransposeThisAndMultiply(surprise.LU().Solve(reach));

        Outlook Together(Outlook own, int i) =>
            changes[i, i] > own.Learned ? own with { Noise = own.Mse * Math.Max(1 / changes[i, i] - 1, 0) } : own;
        double Correlation(int i, int j) => i == j ? 1
            : changes[i, i] > 0 && changes[j, j] > 0 ? changes[i, j] / Math.Sqrt(changes[i, i] * changes[j, j]) : 0;
        return ([.. alone.Select(Together)],
            [.. Enumerable.Range(0, size * size).Select(at => Correlation(at / size, at % size))]);
    }
}
