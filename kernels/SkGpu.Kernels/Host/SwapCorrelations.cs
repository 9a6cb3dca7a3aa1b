using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// 24 couples of points, A and B. Each couple stands for several <i>swaps</i>: A itself, B itself, and then for each group of
/// inputs, A with that group taken from B.
/// </summary>
/// <param name="A">With the design points.</param>
/// <param name="B">Laid out as the points of <paramref name="A"/> are.</param>
/// <param name="Groups">Every input is in one.</param>
internal readonly unsafe record struct Swaps(Pairs A, Pairs B, int[][] Groups)
{
    public const int Ends = 2;

    public int Count => Ends + Groups.Length;
}

/// <summary>
/// A correlation is a product over inputs. So the factors of the groups before and after each one are gathered once, and all the
/// swaps of a couple cost about as much as four points do, besides one exponential each.
/// </summary>
internal static unsafe class SwapCorrelations<T, TFamily>
    where T : unmanaged, IVector<T>
    where TFamily : struct, ICorrelation<T, PointerShape>
{
    /// <inheritdoc cref="PairKernels.Correlate(in Swaps, double*, double*, RowBlock)"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization), SkipLocalsInit]
    public static void Correlate(in Swaps swaps, double* weights, double* sums, RowBlock target)
    {
        int[][] groups = swaps.Groups;
        int inputs = swaps.A.Inputs, columns = swaps.A.Columns, count = swaps.Count;
        PointerShape shape = swaps.A.Shape;
        T* totals = stackalloc T[count], pairSums = stackalloc T[count], pairProducts = stackalloc T[count];
        for (int row = 0; row < Rows; row += T.Count)
        {
            new Span<T>(totals, count).Clear();
            double* a = swaps.A.Points + row, b = swaps.B.Points + row, design = swaps.A.Design;
            for (int column = 0; column < columns; column++, design += inputs)
            {
                // Backward, each swap gets A's factors after its group.
                T sum = default, product = T.Of(1), sumOfB = default, productOfB = T.Of(1);
                for (int group = groups.Length - 1; group >= 0; group--)
                {
                    pairSums[Swaps.Ends + group] = sum;
                    pairProducts[Swaps.Ends + group] = product;
                    foreach (int input in groups[group])
                        TFamily.Include(T.Broadcast(design + input) - T.Load(a + input * Rows), shape, ref sum, ref product);
                }

                // Forward, it gets B's within the group, and A's before it.
                sum = default;
                product = T.Of(1);
                for (int group = 0; group < groups.Length; group++)
                {
                    T ownSum = default, ownProduct = T.Of(1), sumBefore = sum, productBefore = product;
                    foreach (int input in groups[group])
                    {
                        T other = T.Broadcast(design + input);
                        TFamily.Include(other - T.Load(b + input * Rows), shape, ref ownSum, ref ownProduct);
                        TFamily.Include(other - T.Load(a + input * Rows), shape, ref sum, ref product);
                    }
                    pairSums[Swaps.Ends + group] += sumBefore + ownSum;
                    pairProducts[Swaps.Ends + group] *= productBefore * ownProduct;
                    sumOfB += ownSum;
                    productOfB *= ownProduct;
                }
                pairSums[0] = sum;
                pairProducts[0] = product;
                pairSums[1] = sumOfB;
                pairProducts[1] = productOfB;
                double* cell = target.Start is null ? null : target.Row(row) + column * PanelRows;
                Finish(pairSums, pairProducts, count, weights + column, totals, cell, Panels * target.Stride);
            }
            for (int swap = 0; swap < count; swap++)
                T.Store(totals[swap], sums + swap * Rows + row);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Finish(T* sums, T* products, int count, double* weight, T* totals, double* cell, nint stride)
    {
        for (int swap = 0; swap < count; swap++)
        {
            T correlation = TFamily.Finish(sums[swap], products[swap]);
            totals[swap] = T.Fma(correlation, T.Broadcast(weight), totals[swap]);
            if (cell is not null)
                T.Store(correlation, cell + swap * stride);
        }
    }
}
