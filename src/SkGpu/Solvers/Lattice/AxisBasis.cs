using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// A basis B in which one axis's covariance K is diagonal. Matrices are stored row after row. C whitens the separable noise.
/// The joint basis is UᵀC, with the eigenvectors U of CKCᵀ, and makes that noise the identity. The split one, for an axis with
/// steps, decomposes the rises alone and the values given the rises, so that GESK's noiseless mixed differences stay apart.
/// </summary>
internal sealed class AxisBasis
{
    private readonly HostBackend host;
    private readonly int size;

    public AxisBasis(Axis axis, double[] whitener, bool split, HostBackend host)
    {
        (Axis, this.host, size) = (axis, host, axis.Size);
        var whitened = Matrix<double>.Build.Dense(size, size, Congruence(whitener, axis.Matrix()));
        (double[] values, Matrix<double> rotation, Matrix<double> basis) = split && axis.Kinds == 2
            ? Split(whitened) : Joint(whitened);
        (Eigenvalues, Rotation) = (values, rotation.ToRowMajorArray());
        Forward = host.MultiplyTransposed(basis.ToRowMajorArray(), Vectors.Transpose(whitener, size), size);
        Backward = Vectors.Transpose(Forward, size);
        LogDeterminant = Enumerable.Range(0, size).Sum(entry => Math.Log(whitener[entry * size + entry]));
    }

    public Axis Axis { get; }

    public double[] Eigenvalues { get; }

    /// <summary>The orthogonal part of B.</summary>
    public double[] Rotation { get; }

    /// <summary>B.</summary>
    public double[] Forward { get; }

    /// <summary>Bᵀ.</summary>
    public double[] Backward { get; }

    /// <summary>Bᵀ, for entries that are each level's value and its rise over the step, in place of the two values.</summary>
    public double[] BackwardToRises =>
        [.. Backward.Select((value, at) => Axis.Kinds == 2 && at / size % 2 == 0 ? value + Backward[at + size] : value)];

    /// <summary>ln |det B|.</summary>
    public double LogDeterminant { get; }

    /// <summary>The diagonal of BBᵀ.</summary>
    public double[] SquaredLengths => [.. Forward.Chunk(size).Select(row => Vectors.Dot(row, row))];

    /// <summary>BSBᵀ, for a symmetric S.</summary>
    public double[] Express(double[] symmetric) => Congruence(Forward, symmetric);

    /// <summary>For each unordered pair of entries that share a level, the elementwise product of their rows.</summary>
    public double[] PairProducts(double[] backward)
    {
        int pairs = 2 * Axis.Kinds - 1;
        var products = new double[size / Axis.Kinds * pairs * size];
        for (int at = 0; at < products.Length; at++)
        {
            (int pair, int mode) = (at / size % pairs, at % size);
            int first = at / size / pairs * Axis.Kinds;
            products[at] = backward[(first + pair / 2) * size + mode] * backward[(first + (pair + 1) / 2) * size + mode];
        }
        return products;
    }

    private static (double[] Values, Matrix<double> Rotation, Matrix<double> Basis) Joint(Matrix<double> covariance)
    {
        var eigen = covariance.Evd(Symmetricity.Symmetric);
        Matrix<double> rotation = eigen.EigenVectors.Transpose();
        return ([.. eigen.EigenValues.Select(value => Math.Max(value.Real, 0))], rotation, rotation);
    }

    /// <summary>Even entries and modes belong to values, and odd ones to rises.</summary>
    private static (double[] Values, Matrix<double> Rotation, Matrix<double> Basis) Split(Matrix<double> covariance)
    {
        int count = covariance.RowCount / 2;
        Matrix<double> Part(int row, int column) =>
            Matrix<double>.Build.Dense(count, count, (i, j) => covariance[2 * i + row, 2 * j + column]);
        (double[] rises, Matrix<double> ofRises, _) = Joint(Part(1, 1));
        rises = Array.ConvertAll(rises, value => value + 1e-15 * covariance.Trace());
        Matrix<double> cross = Part(0, 1).TransposeAndMultiply(ofRises),
            regression = cross.MapIndexed((_, j, value) => value / rises[j]);
        (double[] values, Matrix<double> ofValues, _) = Joint(Part(0, 0) - regression.TransposeAndMultiply(cross));
        Matrix<double> removed = ofValues * regression * ofRises;
        var rotation = Matrix<double>.Build.Dense(2 * count, 2 * count, (i, j) =>
            i % 2 != j % 2 ? 0 : (i % 2 == 0 ? ofValues : ofRises)[i / 2, j / 2]);
        return ([.. values.Zip(rises).SelectMany(pair => (double[])[pair.First, pair.Second])], rotation,
            rotation.MapIndexed((i, j, value) => (i % 2, j % 2) == (0, 1) ? -removed[i / 2, j / 2] : value));
    }

    private double[] Congruence(double[] outer, double[] symmetric) =>
        host.MultiplyTransposed(outer, host.MultiplyTransposed(outer, symmetric, size), size);
}
