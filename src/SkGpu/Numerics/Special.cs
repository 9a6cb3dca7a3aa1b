using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static System.FormattableString;

namespace SkGpu.Numerics;

internal static class Special
{
    /// <summary>ψ′(x) for x &gt; 0, which MathNet lacks: the recurrence up to 12, then the asymptotic series.</summary>
    public static double Trigamma(double x)
    {
        double sum = 0;
        for (; x < 12; x++)
            sum += 1 / (x * x);
        double r = 1 / (x * x);
        return sum + r / 2 + (1 + r * (1.0 / 6 - r * (1.0 / 30 - r * (1.0 / 42 - r * (1.0 / 30 - r * 5 / 66))))) / x;
    }

    /// <summary>
    /// The Gauss rule for a standard normal variable, from the eigenvectors of the Hermite polynomials' recurrence.
    /// </summary>
    public static (double[] Nodes, double[] Weights) GaussHermite(int count)
    {
        var eigen = Matrix<double>.Build.Dense(count, count, (i, j) => Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0)
            .Evd(Symmetricity.Symmetric);
        double Node(int i) => (eigen.EigenValues[i].Real - eigen.EigenValues[count - 1 - i].Real) / 2;
        double Weight(int i) => (Math.Pow(eigen.EigenVectors[0, i], 2) + Math.Pow(eigen.EigenVectors[0, count - 1 - i], 2)) / 2;
        return ([.. Enumerable.Range(0, count).Select(Node)], [.. Enumerable.Range(0, count).Select(Weight)]);
    }

    /// <summary>The probability that a standard normal variable is above this, with its digits far out in the tail.</summary>
    public static double NormalTail(double score) => Normal.CDF(0, 1, -score);

    /// <summary>ln Φ(z). Far in the tail, where Φ underflows, its series takes over.</summary>
    public static double LogNormalCdf(double z) =>
        z > -30 ? Math.Log(Normal.CDF(0, 1, z)) : Normal.PDFLn(0, 1, z) + Math.Log((1 - (1 - 3 / (z * z)) / (z * z)) / -z);

    /// <summary>How many standard deviations on either side hold this share of a normal distribution.</summary>
    public static double TwoSidedQuantile(double level) => level is > 0 and < 1
        ? -Normal.InvCDF(0, 1, (1 - level) / 2)
        : throw new BadInputException(Invariant($"The level is {level}; it must lie between 0 and 1, such as 0.95."));
}
