using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.NeighbourhoodLayout;

namespace SkGpu.Kernels;

/// <summary>
/// Solves one problem of a <see cref="NeighbourhoodLayout"/> in each lane: a vector's on the host, a thread's on a GPU.
/// </summary>
internal static class NeighbourhoodRegression<T, TCells, TShape, TFamily>
    where T : struct, ILane<T>
    where TCells : struct, ICells<T, TCells>
    where TShape : struct, IShape
    where TFamily : struct, ICorrelation<T, TShape>
{
    [MethodImpl(AggressiveOptimization)]
    public static void Solve(NeighbourhoodLayout layout, TShape shape, double jitter, TCells members, TCells scratch,
        TCells results)
    {
        int order = layout.Order, target = order - 1, triangle = PanelStart(order);
        TCells inverses = scratch, w = scratch.From(order), t = scratch.From(2 * order), matrix = scratch.From(3 * order);
        TCells pairs = matrix.From(triangle), noise = members.From(layout.NoiseField * order);
        Assemble(layout, shape, members, matrix);
        if (layout.HasGradients)
        {
            for (int cell = 0; cell < triangle; cell++)
                pairs[cell] = matrix[cell];
        }
        for (int member = 0; member < order; member++)
        {
            TCells row = NeighbourhoodFactor<T, TCells>.Row(matrix, member);
            row[member * Panel] = T.Of(1) + noise[member];
        }
        T variance = results[VarianceResult] = NeighbourhoodFactor<T, TCells>.Factor(matrix, inverses, order);

        // w = [−b; 1], so that v = wᵀAw over all members, and an innovation is wᵀ(side).
        TCells lastRow = NeighbourhoodFactor<T, TCells>.Row(matrix, target);
        for (int member = 0; member < target; member++)
            w[member] = T.Of(0) - lastRow[member * Panel];
        w[target] = T.Of(1);
        NeighbourhoodFactor<T, TCells>.Backward(matrix, inverses, w, target);
        for (int side = 0; side < layout.SideCount; side++)
        {
            TCells values = members.From((layout.FirstSideField + side) * order);
            T innovation = T.Of(0);
            for (int member = 0; member < order; member++)
                innovation = T.Fma(w[member], values[member], innovation);
            results[FirstInnovation + side] = innovation;
        }

        TCells output = results.From(layout.FirstOutput);
        if (layout.Output == NeighbourhoodOutput.Weights)
        {
            for (int neighbour = 0; neighbour < layout.Neighbours; neighbour++)
                output[neighbour] = T.Of(0) - w[layout.FirstNeighbour + neighbour];
        }
        if (layout.HasGradients)
        {
            // dv = wᵀ dA w and de = −wᵀ dA A⁻¹(side), so the whole differential is wᵀ dA t for one vector t.
            T coefficient = Combine(layout, members, results, variance, t), noiseGradient = T.Of(0);
            NeighbourhoodFactor<T, TCells>.Forward(matrix, inverses, t, target);
            NeighbourhoodFactor<T, TCells>.Backward(matrix, inverses, t, target);
            for (int member = 0; member < order; member++)
            {
                t[member] = T.Fma(coefficient, w[member], t[member]);
                noiseGradient = T.Fma(w[member] * t[member], noise[member] - T.Of(jitter), noiseGradient);
            }
            output[Parameters.Variance] = T.Of(0);
            output[Parameters.NoiseScale] = noiseGradient;
            Weigh(order, w, t, pairs);
            SumGradients(layout, shape, members, pairs, output);
        }
    }

    /// <summary>Four rows are in flight, so that their exponentials overlap. A block on the diagonal is filled whole.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Assemble(NeighbourhoodLayout layout, TShape shape, TCells members, TCells cells)
    {
        int order = layout.Order, inputs = layout.Inputs;
        for (int row = 0; row < order; row += Panel)
        {
            for (int column = 0; column < row + Panel; column++, cells = cells.From(Panel))
            {
                T sum0 = T.Of(0), sum1 = sum0, sum2 = sum0, sum3 = sum0;
                T product0 = T.Of(1), product1 = product0, product2 = product0, product3 = product0;
                TCells here = members.From(row), there = members.From(column);
                for (int input = 0; input < inputs; input++, here = here.From(order), there = there.From(order))
                {
                    T other = there[0];
                    TFamily.Include(other - here[0], shape, ref sum0, ref product0);
                    TFamily.Include(other - here[1], shape, ref sum1, ref product1);
                    TFamily.Include(other - here[2], shape, ref sum2, ref product2);
                    TFamily.Include(other - here[3], shape, ref sum3, ref product3);
                }
                cells[0] = TFamily.Finish(sum0, product0);
                cells[1] = TFamily.Finish(sum1, product1);
                cells[2] = TFamily.Finish(sum2, product2);
                cells[3] = TFamily.Finish(sum3, product3);
            }
        }
    }

    /// <summary>Writes Σ (e/v)·side over the neighbours, and returns the derivative by v at fixed innovations.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static T Combine(NeighbourhoodLayout layout, TCells members, TCells results, T variance, TCells combined)
    {
        T precision = T.Of(1) / variance, squares = T.Of(0);
        for (int member = 0; member < layout.Order; member++)
            combined[member] = T.Of(0);
        for (int side = 0; side < layout.SideCount; side++)
        {
            TCells values = members.From((layout.FirstSideField + side) * layout.Order);
            T pull = results[FirstInnovation + side] * precision;
            squares = T.Fma(pull, pull, squares);
            for (int member = 0; member < layout.Order - 1; member++)
                combined[member] = T.Fma(pull, values[member], combined[member]);
        }
        return T.Of(0.5) * (squares - precision);
    }

    /// <summary>
    /// Turns each correlation into the derivative by its logarithm. A block on the diagonal holds each pair twice.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Weigh(int order, TCells w, TCells t, TCells pairs)
    {
        for (int row = 0; row < order; row += Panel)
        {
            for (int column = 0; column < row + Panel; column++, pairs = pairs.From(Panel))
            {
                T half = T.Of(column < row ? 1 : 0.5), wOther = half * w[column], tOther = half * t[column];
                for (int at = 0; at < Panel; at++)
                    pairs[at] *= T.Fma(w[row + at], tOther, t[row + at] * wOther);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void SumGradients(NeighbourhoodLayout layout, TShape shape, TCells members, TCells pairs, TCells gradient)
    {
        int order = layout.Order;
        bool hasBends = layout.Bends > 0, hasShape = layout.Output == NeighbourhoodOutput.GradientsWithShape;
        T byShape = T.Of(0);
        for (int input = 0; input < layout.Inputs; input++)
        {
            TCells z = members.From(input * order), bent = members.From((layout.FirstBendField + input) * order), weights = pairs;
            T byScale = T.Of(0), byBend = T.Of(0);
            for (int row = 0; row < order; row += Panel)
            {
                TCells here = z.From(row), bentHere = bent.From(row);
                for (int column = 0; column < row + Panel; column++, weights = weights.From(Panel))
                {
                    T other = z[column], h0 = here[0] - other, h1 = here[1] - other, h2 = here[2] - other, h3 = here[3] - other;
                    T g0 = TFamily.LogGradient(h0, shape) * weights[0], g1 = TFamily.LogGradient(h1, shape) * weights[1];
                    T g2 = TFamily.LogGradient(h2, shape) * weights[2], g3 = TFamily.LogGradient(h3, shape) * weights[3];
                    byScale += T.Fma(g0, h0, g1 * h1) + T.Fma(g2, h2, g3 * h3);
                    if (hasBends)
                    {
                        other = bent[column];
                        byBend += T.Fma(g0, bentHere[0] - other, g1 * (bentHere[1] - other))
                            + T.Fma(g2, bentHere[2] - other, g3 * (bentHere[3] - other));
                    }
                }
            }
            gradient[Parameters.Scale(input)] = byScale;
            gradient[Parameters.Bend(input, layout.Inputs)] = byBend;
            if (hasShape)
                byShape += ShapeGradient(order, shape, z, pairs);
        }
        gradient[Parameters.Shape] = byShape;
    }

    [MethodImpl(AggressiveOptimization)]
    private static T ShapeGradient(int order, TShape shape, TCells z, TCells pairs)
    {
        T sum = T.Of(0);
        for (int row = 0; row < order; row += Panel)
        {
            for (int cell = 0; cell < (row + Panel) * Panel; cell++, pairs = pairs.From(1))
                sum = T.Fma(TFamily.LogShapeGradient(z[row + cell % Panel] - z[cell / Panel], shape), pairs[0], sum);
        }
        return sum;
    }
}
