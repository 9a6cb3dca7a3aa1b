using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Structured;

/// <summary>
/// Products with M₁ ⊗ … ⊗ M_d, one axis at a time. A vector is a tensor whose last axis varies fastest, and a factor is
/// stored row after row.
/// </summary>
internal static class Kronecker
{
    /// <summary>a₁ ⊗ … ⊗ a_d.</summary>
    public static double[] Outer(IEnumerable<double[]> vectors) => vectors.Aggregate((double[])[1], (left, right) =>
    {
        var product = new double[checked(left.Length * right.Length)];
        for (int i = 0, at = 0; i < left.Length; i++)
        {
            foreach (double factor in right)
                product[at++] = left[i] * factor;
        }
        return product;
    });

    /// <summary>For one vector with axes of these <paramref name="sizes"/>, and factors with any number of rows.</summary>
    public static double[] Multiply(HostBackend host, double[][] factors, int[] sizes, double[] tensor)
    {
        // Each product takes the last axis and puts its result first.
        for (int axis = sizes.Length - 1; axis >= 0; axis--)
            tensor = host.MultiplyTransposed(factors[axis], tensor, sizes[axis]);
        return tensor;
    }

    /// <summary>In place, for square factors. A slab goes through all its remaining axes while it is in the cache.</summary>
    public static void Multiply(ReadOnlySpan<double[]> factors, ReadOnlySpan<int> sizes, Span<Batch> tensor)
    {
        int slab = tensor.Length / sizes[0];
        MultiplyAxis(factors[0], sizes[0], slab, tensor);
        for (int start = 0; start < tensor.Length && sizes.Length > 1; start += slab)
            Multiply(factors[1..], sizes[1..], tensor.Slice(start, slab));
    }

    /// <summary>In place, along the one axis whose elements are <paramref name="stride"/> apart.</summary>
    [MethodImpl(AggressiveOptimization), SkipLocalsInit]
    public static unsafe void MultiplyAxis(double[] factor, int size, int stride, Span<Batch> tensor)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(factor.Length, size * size);
        Batch* fibre = stackalloc Batch[size];
        fixed (double* matrix = factor)
        {
            for (int start = 0; start < tensor.Length; start += size * stride)
            {
                for (int at = start; at < start + stride; at++)
                {
                    for (int j = 0; j < size; j++)
                        fibre[j] = tensor[at + j * stride];

                    // Four rows at a time keep eight accumulators busy. Rows past the end repeat the last.
                    for (int i = 0; i < size; i += 4)
                    {
                        int i1 = Math.Min(i + 1, size - 1), i2 = Math.Min(i + 2, size - 1), i3 = Math.Min(i + 3, size - 1);
                        double* m0 = matrix + i * size, m1 = matrix + i1 * size, m2 = matrix + i2 * size, m3 = matrix + i3 * size;
                        Batch s0 = default, s1 = default, s2 = default, s3 = default;
                        for (nint j = 0; j < size; j++)
                        {
                            Batch x = fibre[j];
                            s0 = Batch.Fma(m0[j], x, s0);
                            s1 = Batch.Fma(m1[j], x, s1);
                            s2 = Batch.Fma(m2[j], x, s2);
                            s3 = Batch.Fma(m3[j], x, s3);
                        }
                        tensor[at + i * stride] = s0;
                        tensor[at + i1 * stride] = s1;
                        tensor[at + i2 * stride] = s2;
                        tensor[at + i3 * stride] = s3;
                    }
                }
            }
        }
    }

    /// <summary>tensorᵀ(v₁ ⊗ … ⊗ v_d), without forming the product.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static Batch Contract(ReadOnlySpan<double> tensor, ReadOnlySpan<Batch[]> vectors)
    {
        Batch[] first = vectors[0];
        if (vectors.Length == 1)
            return Batch.Dot(tensor, first);
        Batch sum = default;
        for (int i = 0, slab = tensor.Length / first.Length; i < first.Length; i++)
            sum = Batch.Fma(first[i], Contract(tensor.Slice(i * slab, slab), vectors[1..]), sum);
        return sum;
    }

    /// <summary>Writes factor · v₁ ⊗ … ⊗ v_d.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Expand(Batch factor, ReadOnlySpan<Batch[]> vectors, Span<Batch> tensor)
    {
        Batch[] first = vectors[0];
        for (int i = 0, slab = tensor.Length / first.Length; i < first.Length; i++)
        {
            if (vectors.Length == 1)
                tensor[i] = factor * first[i];
            else
                Expand(factor * first[i], vectors[1..], tensor.Slice(i * slab, slab));
        }
    }
}
