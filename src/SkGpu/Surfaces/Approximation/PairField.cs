using System.Runtime.CompilerServices;

namespace SkGpu.Surfaces;

/// <summary>
/// Two numbers, one for the mean and one for the MSE, at each node or cell of a table. The last axis varies fastest.
/// </summary>
internal sealed record PairField(int[] Shape, double[] Values)
{
    public int Count => Values.Length / 2;

    public (double Mean, double Mse) this[int place] => (Values[2 * place], Values[2 * place + 1]);

    /// <summary>Replaces an axis by weighted sums of its consecutive places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PairField Sums(int axis, (int First, double[] Weights)[] sums)
    {
        (PairField result, int inner) = Resized(axis, sums.Length);
        for (int from = 0, to = 0; from < Values.Length; from += Shape[axis] * inner)
        {
            foreach ((int first, double[] weights) in sums)
            {
                for (int i = 0; i < inner; i++)
                {
                    double sum = 0;
                    for (int term = 0, at = from + first * inner + i; term < weights.Length; term++, at += inner)
                        sum += weights[term] * Values[at];
                    result.Values[to++] = sum;
                }
            }
        }
        return result;
    }

    /// <summary>
    /// Replaces an axis by the largest size within some ranges of its places, each times a factor. NaN spreads.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PairField Largest(int axis, (int First, int Last, double Factor)[] ranges)
    {
        (PairField result, int inner) = Resized(axis, ranges.Length);
        for (int from = 0, to = 0; from < Values.Length; from += Shape[axis] * inner)
        {
            foreach ((int first, int last, double factor) in ranges)
            {
                for (int i = 0; i < inner; i++)
                {
                    double largest = 0;
                    for (int place = first; place <= last; place++)
                        largest = Math.Max(largest, Math.Abs(Values[from + place * inner + i]));
                    result.Values[to++] = factor * largest;
                }
            }
        }
        return result;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PairField With(PairField other, Func<double, double, double> combine)
    {
        var values = new double[Values.Length];
        for (int i = 0; i < values.Length; i++)
            values[i] = combine(Values[i], other.Values[i]);
        return new(Shape, values);
    }

    /// <summary>With how many numbers lie between consecutive places of the axis.</summary>
    private (PairField Field, int Inner) Resized(int axis, int length)
    {
        int[] shape = [.. Shape];
        shape[axis] = length;
        return (new(shape, new double[Values.Length / Shape[axis] * length]), Shape[(axis + 1)..].Aggregate(2, (a, b) => a * b));
    }
}
