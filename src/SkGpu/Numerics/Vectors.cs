using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Statistics;

namespace SkGpu.Numerics;

/// <summary>Algebra on single vectors, for work that is small beside a factorisation.</summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> sums = Vector<double>.Zero;
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
            sums += new Vector<double>(a[i..]) * new Vector<double>(b[i..]);
        double sum = Vector.Sum(sums);
        for (; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    /// <summary>target += factor · source, over the length of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        int i = 0;
        for (; i <= source.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(target[i..]) + factor * new Vector<double>(source[i..])).CopyTo(target[i..]);
        for (; i < source.Length; i++)
            target[i] += factor * source[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> values, double factor)
    {
        foreach (ref double value in values)
            value *= factor;
    }

    /// <summary>target += factor · a · b, element by element.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts(Span<double> target, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int i = 0; i < a.Length; i++)
            target[i] += factor * a[i] * b[i];
    }

    /// <summary>matrix += factor · a bᵀ, for a matrix that is stored row after row.</summary>
    public static void AddOuter(Span<double> matrix, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int row = 0; row < a.Length; row++)
            AddScaled(matrix[(row * b.Length)..], factor * a[row], b);
    }

    /// <summary>Interpolated between the two nearest values.</summary>
    public static double Quantile(IEnumerable<double> values, double share) =>
        values.QuantileCustom(share, QuantileDefinition.R7);

    public static double LargestMagnitude(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>The mean, and the mean squared distance from it.</summary>
    public static (double Mean, double Variance) Moments(ReadOnlySpan<double> values)
    {
        (double mean, double squares) = MeanAndSquares(values);
        return (mean, squares / values.Length);
    }

    /// <summary>The mean, and the sum of squared distances from it.</summary>
    public static (double Mean, double Squares) MeanAndSquares(ReadOnlySpan<double> values)
    {
        // Summing offsets from the first value keeps equal values exact, and a large origin harmless.
        double offset = 0, squares = 0;
        foreach (double value in values)
            offset += value - values[0];
        double mean = values[0] + offset / values.Length;
        foreach (double value in values)
            squares += (value - mean) * (value - mean);
        return (mean, squares);
    }

    /// <summary>Of a matrix that is stored row after row.</summary>
    public static double[] Transpose(double[] matrix, int columns)
    {
        var transposed = new double[matrix.Length];
        int rows = matrix.Length / columns;
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
                transposed[column * rows + row] = matrix[row * columns + column];
        }
        return transposed;
    }

    /// <summary>Rows of equal length, one after another.</summary>
    public static double[] Flatten(IReadOnlyList<double[]> rows)
    {
        int width = rows.Count > 0 ? rows[0].Length : 0;
        var flat = new double[rows.Count * width];
        for (int i = 0; i < rows.Count; i++)
            rows[i].CopyTo(flat, i * width);
        return flat;
    }
}
