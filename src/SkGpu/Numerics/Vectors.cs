using System.Numerics;
using System.Runtime.CompilerServices;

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
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        for (int i = 0; i < source.Length; i++)
            target[i] += factor * source[i];
    }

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
        PointSummary summary = PointSummary.Of(values);
        return (summary.Mean, summary.SumOfSquares / values.Length);
    }
}
