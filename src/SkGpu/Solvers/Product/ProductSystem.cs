using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Models;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>A <see cref="ProductMatrix"/>, factored.</summary>
internal sealed class ProductSystem : ISimpleKriging, IDisposable
{
    private readonly ProductMatrix matrix;
    private readonly GeneralFactor factor;
    private readonly int count;

    // The scaled matrix's inverse times each combined side.
    private readonly Lazy<double[][]> solved;

    public ProductSystem(ProductMatrix matrix, int threads, bool pooled, Work work)
    {
        (this.matrix, count) = (matrix, matrix.Problem.Count);
        double[] sides = [.. matrix.Problem.Sides.Select((value, at) => value * matrix.Scales[at % count])];
        factor = new(work.Device.Host, threads, matrix.Writer, sides, count, pooled, work.Cancellation);
        Terms = factor.Terms with { LogDeterminant = factor.Terms.LogDeterminant - 2 * matrix.Scales.Sum(Math.Log) };
        double[][] whitened = [.. Enumerable.Range(0, sides.Length / count).Select(factor.Whitened)];
        Trend = new(whitened.Length, (a, b) => Vectors.Dot(whitened[a], whitened[b]));
        solved = new(() =>
        {
            double[][] combined = Trend.Combine(whitened);
            Array.ForEach(combined, factor.SubstituteBack);
            return combined;
        });
    }

    public LikelihoodTerms Terms { get; }

    public TrendFit Trend { get; }

    public int BatchSize => RowBlock.Rows;

    public void AddSlopes(GradientTask task, CancellationToken cancellation)
    {
        // Each row has its own sums, added in order below, so that the number of threads changes no bit.
        int width = task.Gradient.Length;
        double[] shares = new double[count * width], weights = TrendFit.GradientWeights(task);
        double[][] sides = solved.Value;
        Func<RowAction> summers = matrix.SlopeSummers(task, Terms.Jitter, shares);
        factor.VisitInverse(() =>
        {
            RowAction sum = summers();
            return (row, values) =>
            {
                // This forms −Ω, and the sign is put right below.
                for (int side = 0; side < sides.Length; side++)
                {
                    if (weights[side] > 0)
                        Vectors.AddScaled(values, -weights[side] * sides[side][row], sides[side].AsSpan(0, row + 1));
                }
                values[row] /= 2;
                sum(row, values);
            };
        }, cancellation);
        for (int at = 0; at < shares.Length; at++)
            task.Gradient[at % width] -= shares[at];
    }

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> sides, Span<double> variance, CancellationToken cancellation)
    {
        int inputs = matrix.Problem.Inputs, points = unitPoints.Length / inputs, width = solved.Value.Length;
        double[] cross = new double[(variance.IsEmpty ? 1 : points) * count], scratch = new double[count],
            own = new double[points];
        for (int point = 0; point < points; point++)
        {
            Span<double> covariances = cross.AsSpan(variance.IsEmpty ? 0 : point * count, count);
            own[point] = matrix.Cross(unitPoints.Slice(point * inputs, inputs), covariances, scratch);
            for (int side = variance.IsEmpty ? width - 1 : 0; side < width; side++)
                sides[point * width + side] = Vectors.Dot(covariances, solved.Value[side]);
        }
        if (!variance.IsEmpty)
            factor.InverseQuadraticForms(cross, variance);
        for (int point = 0; point < variance.Length; point++)
            variance[point] = own[point] - variance[point];
    }

    public InverseBlocks Inverse()
    {
        int size = matrix.Blocks.Size;
        double[] blocks = new double[count * size], scales = matrix.Scales;
        factor.VisitInverse(() => (row, values) =>
        {
            for (int column = row - row % size; column <= row; column++)
                blocks[row * size + column % size] = values[column] * scales[row] * scales[column];
        }, CancellationToken.None);
        double Noise(int row) => matrix.Noise(row, row) * (1 + Terms.Jitter) + Terms.Jitter / scales[row] / scales[row];
        return new([.. solved.Value.Select(side => side.Zip(scales, (value, scale) => value * scale).ToArray())], blocks,
            [.. Enumerable.Range(0, count / size).Select(point => Noise(point * size))]);
    }

    public void Dispose() => factor.Dispose();
}
