using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// The basis in which one axis's covariance K is diagonal and its separable noise is the identity:
/// B = UᵀC, where C whitens the noise and U holds the eigenvectors of CKCᵀ. Matrices are stored row after row.
/// </summary>
internal sealed class AxisBasis
{
    private readonly HostBackend host;
    private readonly int size;

    public AxisBasis(Axis axis, double[] whitener, HostBackend host)
    {
        (Axis, this.host, size) = (axis, host, axis.Size);
        var eigen = Matrix<double>.Build.Dense(size, size, Congruence(whitener, axis.Matrix())).Evd(Symmetricity.Symmetric);
        Eigenvalues = [.. eigen.EigenValues.Select(value => Math.Max(value.Real, 0))];
        Rotation = eigen.EigenVectors.ToColumnMajorArray();
        Forward = host.MultiplyTransposed(Rotation, Transpose(whitener, size), size);
        Backward = Transpose(Forward, size);
        LogDeterminant = Enumerable.Range(0, size).Sum(entry => Math.Log(whitener[entry * size + entry]));
    }

    public Axis Axis { get; }

    /// <summary>Ascending.</summary>
    public double[] Eigenvalues { get; }

    /// <summary>Uᵀ.</summary>
    public double[] Rotation { get; }

    /// <summary>B.</summary>
    public double[] Forward { get; }

    /// <summary>Bᵀ.</summary>
    public double[] Backward { get; }

    /// <summary>ln |det B|.</summary>
    public double LogDeterminant { get; }

    /// <summary>The diagonal of BBᵀ.</summary>
    public double[] SquaredLengths => [.. Forward.Chunk(size).Select(row => Vectors.Dot(row, row))];

    public static double[] Transpose(double[] matrix, int columns)
    {
        var transposed = new double[matrix.Length];
        for (int at = 0, rows = matrix.Length / columns; at < matrix.Length; at++)
            transposed[at % columns * rows + at / columns] = matrix[at];
        return transposed;
    }

    /// <summary>BSBᵀ, for a symmetric S.</summary>
    public double[] Express(double[] symmetric) => Congruence(Forward, symmetric);

    /// <summary>For each unordered pair of entries that share a level, the elementwise product of their columns of B.</summary>
    public double[] PairProducts()
    {
        int pairs = 2 * Axis.Kinds - 1;
        var products = new double[size / Axis.Kinds * pairs * size];
        for (int at = 0; at < products.Length; at++)
        {
            (int pair, int mode) = (at / size % pairs, at % size);
            int first = at / size / pairs * Axis.Kinds;
            products[at] = Backward[(first + pair / 2) * size + mode] * Backward[(first + (pair + 1) / 2) * size + mode];
        }
        return products;
    }

    private double[] Congruence(double[] outer, double[] symmetric) =>
        host.MultiplyTransposed(outer, host.MultiplyTransposed(outer, symmetric, size), size);
}
