using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

internal readonly unsafe struct PointerShape(double* table) : IShape
{
    [MethodImpl(AggressiveInlining)]
    public double At(int index) => table[index];
}

/// <summary>Every pair of one of 24 points with one of some design points, in scaled coordinates.</summary>
internal readonly unsafe struct Pairs(double* points, double* design, int inputs, int columns, double* shape)
{
    /// <summary>Input after input, 24 values each.</summary>
    public readonly double* Points = points;

    /// <summary>Point after point.</summary>
    public readonly double* Design = design;

    public readonly int Inputs = inputs;

    /// <summary>The number of design points.</summary>
    public readonly int Columns = columns;

    public readonly PointerShape Shape = new(shape);

    /// <summary>
    /// Lays out the rows of a block as <see cref="Points"/>, from coordinates given point after point. Padding is zero.
    /// </summary>
    public static void Gather(ReadOnlySpan<double> coordinates, int inputs, int firstRow, double* points)
    {
        new Span<double>(points, inputs * Rows).Clear();
        for (int row = Math.Max(firstRow, 0), end = Math.Min(firstRow + Rows, coordinates.Length / inputs); row < end; row++)
        {
            for (int input = 0; input < inputs; input++)
                points[input * Rows + row - firstRow] = coordinates[row * inputs + input];
        }
    }
}

/// <summary>The loops over pairs of points, for one family at one vector width.</summary>
internal abstract unsafe class PairKernels
{
    /// <summary>Writes the correlations.</summary>
    public abstract void Store(in Pairs pairs, RowBlock target);

    /// <summary>Writes, for each of the 24 points, its correlations' weighted sum, and stores nothing else.</summary>
    public abstract void Sum(in Pairs pairs, double* weights, double* sums);

    public abstract void StoreAndSum(in Pairs pairs, RowBlock target, double* weights, double* sums);

    /// <summary>
    /// Writes, for each swap, the weighted sums of its 24 points' correlations. A target that is not null gets the correlations
    /// too, in one block after another.
    /// </summary>
    public abstract void Correlate(in Swaps swaps, double* weights, double* sums, RowBlock target);

    /// <summary>Multiplies each element of the block by its pair's correlation.</summary>
    public abstract void Multiply(in Pairs pairs, RowBlock target);

    /// <summary>
    /// Σ weight · ∂ ln R/∂h over the pairs, for one input: times h, and times the difference of the two points'
    /// <paramref name="bendGradients"/>, where those have columns.
    /// </summary>
    public abstract (double Scale, double Bend) Gradients(in Pairs pairs, in Pairs bendGradients, RowBlock weights, int input);

    /// <summary>Writes, for each of the 24 points, Σ weight · ∂ ln R/∂h over its pairs, for one input.</summary>
    public abstract void PointGradients(in Pairs pairs, RowBlock weights, int input, double* sums);

    /// <summary>Σ weight · ∂ ln R/∂shape over the pairs.</summary>
    public abstract double ShapeGradient(in Pairs pairs, RowBlock weights);

    /// <summary>The likelihood of a small problem for a few rows of parameters at once, one in each vector lane.</summary>
    public abstract LaneLikelihood OpenLanes(LikelihoodProblem problem);

    /// <inheritdoc cref="IBackend.Regress"/>
    public abstract void Regress(NeighbourhoodBatch batch, int threads, CancellationToken cancellation);
}

internal sealed unsafe class PairKernels<T, TFamily> : PairKernels
    where T : unmanaged, IVector<T>
    where TFamily : struct, ICorrelation<T, PointerShape>
{
    public override void Store(in Pairs pairs, RowBlock target) => Correlate<Yes, No, No>(pairs, target, null, null);

    public override void Sum(in Pairs pairs, double* weights, double* sums) =>
        Correlate<No, Yes, No>(pairs, default, weights, sums);

    public override void StoreAndSum(in Pairs pairs, RowBlock target, double* weights, double* sums) =>
        Correlate<Yes, Yes, No>(pairs, target, weights, sums);

    public override void Correlate(in Swaps swaps, double* weights, double* sums, RowBlock target) =>
        SwapCorrelations<T, TFamily>.Correlate(swaps, weights, sums, target);

    public override void Multiply(in Pairs pairs, RowBlock target) => Correlate<Yes, No, Yes>(pairs, target, null, null);

    public override LaneLikelihood OpenLanes(LikelihoodProblem problem) => new LaneLikelihood<T, TFamily>(problem);

    public override void Regress(NeighbourhoodBatch batch, int threads, CancellationToken cancellation) =>
        HostNeighbourhoods<T, TFamily>.Regress(batch, threads, cancellation);

    [MethodImpl(AggressiveOptimization)]
    public override (double Scale, double Bend) Gradients(in Pairs pairs, in Pairs bendGradients, RowBlock weights, int input)
    {
        T scale = default, bend = default;
        int inputs = pairs.Inputs, columns = pairs.Columns;
        bool bends = bendGradients.Columns > 0;
        PointerShape shape = pairs.Shape;
        double* design = pairs.Design + input, designGradients = bendGradients.Design + input;
        for (int row = 0; row < PanelRows; row += T.Count)
        {
            double* z = pairs.Points + input * Rows + row, t = bendGradients.Points + input * Rows + row, w = weights.Start + row;
            for (int column = 0; column < columns; column++, w += PanelRows)
            {
                T other = T.Broadcast(design + column * inputs);
                T h0 = T.Load(z) - other, h1 = T.Load(z + PanelRows) - other, h2 = T.Load(z + 2 * PanelRows) - other;
                T g0 = TFamily.LogGradient(h0, shape) * T.Load(w);
                T g1 = TFamily.LogGradient(h1, shape) * T.Load(w + weights.Stride);
                T g2 = TFamily.LogGradient(h2, shape) * T.Load(w + 2 * weights.Stride);
                scale += T.Fma(g0, h0, T.Fma(g1, h1, g2 * h2));
                if (bends)
                {
                    other = T.Broadcast(designGradients + column * inputs);
                    bend += T.Fma(g0, T.Load(t) - other,
                        T.Fma(g1, T.Load(t + PanelRows) - other, g2 * (T.Load(t + 2 * PanelRows) - other)));
                }
            }
        }
        return (T.Sum(scale), T.Sum(bend));
    }

    [MethodImpl(AggressiveOptimization)]
    public override void PointGradients(in Pairs pairs, RowBlock weights, int input, double* sums)
    {
        for (int row = 0; row < Rows; row += T.Count)
        {
            T total = default, z = T.Load(pairs.Points + input * Rows + row);
            double* w = weights.Row(weights.FirstRow + row);
            for (int column = 0; column < pairs.Columns; column++, w += PanelRows)
            {
                total = T.Fma(TFamily.LogGradient(z - T.Broadcast(pairs.Design + column * pairs.Inputs + input), pairs.Shape),
                    T.Load(w), total);
            }

            T.Store(total, sums + row);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override double ShapeGradient(in Pairs pairs, RowBlock weights)
    {
        T total = default;
        for (int row = 0; row < Rows; row += T.Count)
        {
            double* w = weights.Row(weights.FirstRow + row);
            for (int column = 0; column < pairs.Columns; column++, w += PanelRows)
            {
                for (int input = 0; input < pairs.Inputs; input++)
                {
                    T h = T.Load(pairs.Points + input * Rows + row) - T.Broadcast(pairs.Design + column * pairs.Inputs + input);
                    total = T.Fma(TFamily.LogShapeGradient(h, pairs.Shape), T.Load(w), total);
                }
            }
        }
        return T.Sum(total);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Correlate<TStore, TSum, TMultiply>(in Pairs pairs, RowBlock target, double* weights, double* sums)
        where TStore : struct, IFlag
        where TSum : struct, IFlag
        where TMultiply : struct, IFlag =>
        PairLoop<T, double, TFamily>.Correlate<TStore, TSum, TMultiply>(
            pairs.Points, pairs.Design, pairs.Inputs, pairs.Columns, pairs.Shape, target.Start, target.Stride, weights, sums);
}
