using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.NeighbourhoodLayout;

namespace SkGpu.Kernels;

/// <summary>
/// The Cholesky factor of a neighbourhood, in panels of four rows, and its solves. A member whose pivot is mostly rounding error
/// says nothing that the earlier ones have not. Its reciprocal pivot is taken as zero, which drops it.
/// </summary>
internal static class NeighbourhoodFactor<T, TCells>
    where T : struct, ILane<T>
    where TCells : struct, ICells<T, TCells>
{
    /// <summary>Factors in place, four rows by two columns at a time, and returns the square of the last pivot.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static T Factor(TCells matrix, TCells inverses, int order)
    {
        T last = T.Of(0);
        for (int row = 0; row < order; row += Panel)
        {
            for (int column = 0; column < row + Panel; column += 2)
            {
                TCells left = matrix.From(PanelStart(row)), above = Row(matrix, column), block = left.From(column * Panel);
                T x0 = block[0], x1 = block[1], x2 = block[2], x3 = block[3];
                T y0 = block[4], y1 = block[5], y2 = block[6], y3 = block[7];
                for (int earlier = column; earlier > 0; earlier--)
                {
                    T p = above[0], q = above[1], l0 = left[0], l1 = left[1], l2 = left[2], l3 = left[3];
                    x0 = T.Fnma(l0, p, x0);
                    x1 = T.Fnma(l1, p, x1);
                    x2 = T.Fnma(l2, p, x2);
                    x3 = T.Fnma(l3, p, x3);
                    y0 = T.Fnma(l0, q, y0);
                    y1 = T.Fnma(l1, q, y1);
                    y2 = T.Fnma(l2, q, y2);
                    y3 = T.Fnma(l3, q, y3);
                    left = left.From(Panel);
                    above = above.From(Panel);
                }

                if (column >= row)
                    inverses[column] = Reciprocal(column == row ? x0 : x2);
                T inverse = inverses[column];
                block[0] = x0 *= inverse;
                block[1] = x1 *= inverse;
                block[2] = x2 *= inverse;
                block[3] = x3 *= inverse;

                T link = above[1];
                y0 = T.Fnma(x0, link, y0);
                y1 = T.Fnma(x1, link, y1);
                y2 = T.Fnma(x2, link, y2);
                last = y3 = T.Fnma(x3, link, y3);
                if (column >= row)
                    inverses[column + 1] = Reciprocal(column == row ? y1 : y3);
                inverse = inverses[column + 1];
                block[4] = y0 * inverse;
                block[5] = y1 * inverse;
                block[6] = y2 * inverse;
                block[7] = y3 * inverse;
            }
        }
        return last;
    }

    /// <summary>Replaces x by L⁻¹x, over the first <paramref name="count"/> members.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Forward(TCells matrix, TCells inverses, TCells x, int count)
    {
        for (int row = 0; row < count; row++)
        {
            TCells cells = Row(matrix, row);
            T value = x[row];
            for (int column = 0; column < row; column++, cells = cells.From(Panel))
                value = T.Fnma(cells[0], x[column], value);
            x[row] = value * inverses[row];
        }
    }

    /// <summary>Replaces x by L⁻ᵀx, over the first <paramref name="count"/> members.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Backward(TCells matrix, TCells inverses, TCells x, int count)
    {
        for (int row = count - 1; row >= 0; row--)
        {
            TCells cells = Row(matrix, row);
            T value = x[row] *= inverses[row];
            for (int column = 0; column < row; column++, cells = cells.From(Panel))
                x[column] = T.Fnma(cells[0], value, x[column]);
        }
    }

    /// <summary>A row's column 0. Its other columns follow at steps of a panel.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TCells Row(TCells matrix, int row) => matrix.From(PanelStart(row & -Panel) + (row & (Panel - 1)));

    [MethodImpl(AggressiveInlining)]
    private static T Reciprocal(T square) => T.IfLess(T.Of(Jitter.SmallestPivot), square, T.Of(1) / T.Sqrt(square), T.Of(0));
}
