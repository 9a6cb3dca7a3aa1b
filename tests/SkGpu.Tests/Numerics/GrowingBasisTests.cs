using MathNet.Numerics.LinearAlgebra;
using SkGpu.Numerics;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Numerics;

public sealed class GrowingBasisTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(5)]
    public void After_a_vector_is_replaced_the_weights_are_those_of_least_squares(int place)
    {
        var random = new Random(place);
        List<double[]> vectors = [.. Enumerable.Range(0, 6).Select(_ => random.Uniform(9))];
        var basis = new GrowingBasis();
        vectors.ForEach(basis.Add);
        basis.RemoveAt(place);
        vectors.RemoveAt(place);
        vectors.Add(random.Uniform(9));
        basis.Add(vectors[^1]);

        Vector<double> target = Vector<double>.Build.Dense(random.Uniform(9));
        Matrix<double> columns = Matrix<double>.Build.DenseOfColumnArrays(vectors);
        Vector<double> expected = columns.QR().Solve(target);
        (double[] weights, double[] remainder) = basis.Split([.. target]);
        Assert.Equal(expected, weights, (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal(target - columns * expected, remainder, (a, b) => Math.Abs(a - b) < 1e-12);
    }
}
