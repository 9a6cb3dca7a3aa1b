using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Host;

/// <summary>Generalised least squares on whitened rows, by modified Gram–Schmidt, which never squares their condition.</summary>
internal static unsafe class TrendProjection<T>
    where T : unmanaged, ILane<T>
{
    /// <summary>
    /// Takes p trend rows and the response, each of length <paramref name="count"/>, and leaves them orthogonal.
    /// <paramref name="triangle"/>, (p + 1) × (p + 1) by rows, gets the lower factor of their Gram matrix.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (T QuadraticForm, T TrendLogDeterminant) Apply(T* rows, int trendCount, int count, T* triangle)
    {
        int sides = trendCount + 1;
        T logDeterminant = T.Of(0);
        for (int j = 0; j < trendCount; j++)
        {
            T* direction = rows + j * count;
            T square = Dot(direction, direction, count), norm = triangle[j * sides + j] = T.Sqrt(square);
            logDeterminant += Elementary<T>.Log(square);
            for (int later = j + 1; later < sides; later++)
            {
                T* row = rows + later * count;
                T projection = Dot(row, direction, count) / square;
                triangle[later * sides + j] = projection * norm;
                for (int i = 0; i < count; i++)
                    row[i] = T.Fnma(projection, direction[i], row[i]);
            }
        }
        return (Dot(rows + trendCount * count, rows + trendCount * count, count), logDeterminant);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Dot(T* a, T* b, int count)
    {
        T sum = T.Of(0);
        for (int i = 0; i < count; i++)
            sum = T.Fma(a[i], b[i], sum);
        return sum;
    }
}
