namespace SkGpu.Numerics;

/// <summary>Independent vectors that come one by one, kept as a QR factorisation by Gram and Schmidt's method.</summary>
internal sealed class GrowingBasis
{
    private readonly List<double[]> orthonormal = [], triangle = [];

    /// <summary>The least-squares weights of the vectors so far, and what they leave of this one.</summary>
    public (double[] Weights, double[] Remainder) Split(double[] vector)
    {
        (double[] weights, double[] remainder) = Orthogonalise(vector);
        for (int column = weights.Length - 1; column >= 0; column--)
        {
            weights[column] /= triangle[column][column];
            Vectors.AddScaled(weights, -weights[column], triangle[column].AsSpan(0, column));
        }
        return (weights, remainder);
    }

    /// <summary>It must not be a combination of those before it.</summary>
    public void Add(double[] vector)
    {
        (double[] along, double[] remainder) = Orthogonalise(vector);
        double length = Math.Sqrt(Vectors.Dot(remainder, remainder));
        Vectors.Scale(remainder, 1 / length);
        orthonormal.Add(remainder);
        triangle.Add([.. along, length]);
    }

    /// <summary>Each later column then reaches one row below the diagonal, which a plane rotation clears.</summary>
    public void RemoveAt(int place)
    {
        triangle.RemoveAt(place);
        for (int row = place; row < triangle.Count; row++)
        {
            double length = double.Hypot(triangle[row][row], triangle[row][row + 1]);
            (double cosine, double sine) = (triangle[row][row] / length, triangle[row][row + 1] / length);
            for (int column = row; column < triangle.Count; column++)
                Rotate(ref triangle[column][row], ref triangle[column][row + 1], cosine, sine);
            triangle[row] = triangle[row][..^1];
            (double[] first, double[] second) = (orthonormal[row], orthonormal[row + 1]);
            for (int at = 0; at < first.Length; at++)
                Rotate(ref first[at], ref second[at], cosine, sine);
        }
        orthonormal.RemoveAt(triangle.Count);
    }

    private static void Rotate(ref double first, ref double second, double cosine, double sine) =>
        (first, second) = (cosine * first + sine * second, cosine * second - sine * first);

    /// <summary>A second pass takes out what rounding left of the first.</summary>
    private (double[] Along, double[] Remainder) Orthogonalise(double[] vector)
    {
        double[] along = new double[orthonormal.Count], remainder = [.. vector];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int column = 0; column < along.Length; column++)
            {
                double part = Vectors.Dot(orthonormal[column], remainder);
                along[column] += part;
                Vectors.AddScaled(remainder, -part, orthonormal[column]);
            }
        }
        return (along, remainder);
    }
}
