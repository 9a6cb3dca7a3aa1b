using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>A <see cref="ProductMatrix"/>, factored.</summary>
internal sealed class ProductSystem : ISimpleKriging, IDisposable
{
    private readonly ProductMatrix matrix;
    private readonly int count, threads;
    private GeneralFactor? factor;

    // The scaled matrix's inverse times each combined column.
    private readonly Lazy<double[][]> solved;
    private readonly Deferred<PanelMatrix> whitening;

    public ProductSystem(ProductMatrix matrix, int threads, bool pooled, RunContext context)
    {
        (this.matrix, count, this.threads) = (matrix, matrix.Count, threads);
        double[] columns = Scaled(matrix.Problem.Numbers.TrendAndResponse);
        factor = new(context.Device.Host, threads, matrix.Writer, columns, count, pooled, context.Cancellation);
        Terms = factor.Terms with { LogDeterminant = factor.Terms.LogDeterminant - 2 * matrix.Scales.Sum(Math.Log) };
        double[][] whitened = [.. Enumerable.Range(0, columns.Length / count).Select(factor.Whitened)];
        Trend = new(whitened.Length, (a, b) => Vectors.Dot(whitened[a], whitened[b]));
        solved = new(() =>
        {
            double[][] combined = Trend.Combine(whitened);
            Array.ForEach(combined, Factor.SubstituteBack);
            return combined;
        });
        whitening = new(caller => Factor.Inverse(caller.Threads, caller.Cancellation));
    }

    public LikelihoodTerms Terms { get; }

    public TrendFit Trend { get; }

    public int BatchSize => RowBlock.Rows;

    private GeneralFactor Factor => factor ?? throw new InvalidOperationException("This system gives means alone.");

    /// <summary>Frees the factor.</summary>
    public void KeepMeansOnly()
    {
        _ = solved.Value;
        Dispose();
    }

    public void AddGradient(LikelihoodTask task, CancellationToken cancellation)
    {
        // Each row has its own sums, added in order below, so that the number of threads changes no bit.
        double[] gradient = task.Gradient.Values, weights = TrendFit.GradientWeights(task);
        var parts = new double[count * gradient.Length];
        double[][] columns = solved.Value;
        Func<RowAction> summers = matrix.GradientSummers(task, Terms.Jitter, parts);
        Factor.VisitInverse(() =>
        {
            RowAction sum = summers();
            return (row, values) =>
            {
                // This forms −Ω, and the sign is put right below.
                for (int column = 0; column < columns.Length; column++)
                {
                    if (weights[column] > 0)
                        Vectors.AddScaled(values, -weights[column] * columns[column][row], columns[column].AsSpan(0, row + 1));
                }
                values[row] /= 2;
                sum(row, values);
            };
        }, threads, cancellation);
        for (int at = 0; at < parts.Length; at++)
            gradient[at % gradient.Length] -= parts[at];
    }

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> kriged, Span<double> variance, RunContext context)
    {
        int inputs = matrix.Problem.Inputs, points = unitPoints.Length / inputs, width = solved.Value.Length;
        double[] cross = new double[(variance.IsEmpty ? 1 : points) * count], own = new double[points];
        double[] scratch = matrix.Observations.NewScratch();
        for (int point = 0; point < points; point++)
        {
            Span<double> covariances = cross.AsSpan(variance.IsEmpty ? 0 : point * count, count);
            own[point] = Cross(unitPoints.Slice(point * inputs, inputs), ObservationAxes.NoInput, covariances, scratch);
            for (int column = variance.IsEmpty ? width - 1 : 0; column < width; column++)
                kriged[point * width + column] = Vectors.Dot(covariances, solved.Value[column]);
        }
        if (variance.IsEmpty)
            return;
        Factor.InverseQuadraticForms(whitening.Get(context), cross, variance);
        for (int point = 0; point < variance.Length; point++)
            variance[point] = own[point] - variance[point];
    }

    public void Differentiate(ReadOnlySpan<double> unitPoints, int along, Span<double> derivatives)
    {
        int inputs = matrix.Problem.Inputs;
        double[] ofCross = new double[count], scratch = matrix.Observations.NewScratch();
        for (int point = 0; point < derivatives.Length; point++)
        {
            Cross(unitPoints.Slice(point * inputs, inputs), along, ofCross, scratch);
            derivatives[point] = Vectors.Dot(ofCross, solved.Value[^1]);
        }
    }

    public Func<double[], double[]> Solver(RunContext context)
    {
        Require.NoObstacle(DenseMemory.Obstacle(count, 0, squares: 2, what: "observations"));
        var square = new Whitening(whitening.Get(context), context);
        return vectors => Scaled(square.TransposeTimes(square.Times(Scaled(vectors))));
    }

    /// <summary>A lower triangle W with WᵀW = A⁻¹, as a whole square; and A⁻¹ times each combined column.</summary>
    public (double[] Whitening, double[][] Solved) Unscaled(RunContext context) =>
        (Scaled(Whitening.Rows(whitening.Get(context))), Array.ConvertAll(solved.Value, Scaled));

    public InverseBlocks Inverse(RunContext context)
    {
        int size = matrix.Problem.Pattern.Size;
        double[] blocks = new double[count * size], scales = matrix.Scales;
        Factor.VisitInverse(() => (row, values) =>
        {
            for (int column = row - row % size; column <= row; column++)
                blocks[row * size + column % size] = values[column] * scales[row] * scales[column];
        }, context.Threads, context.Cancellation);
        double Noise(int row) => matrix.Noise(row, row) * (1 + Terms.Jitter) + Terms.Jitter / scales[row] / scales[row];
        double[] noise = [.. Enumerable.Range(0, count / size).Select(point => Noise(point * size))];
        return new(Array.ConvertAll(solved.Value, Scaled), blocks, noise);
    }

    /// <summary>A draw of the observations, whose covariance is A times the square of <paramref name="deviation"/>.</summary>
    public double[] Draw(double deviation, RandomStream random) =>
        [.. GaussianDraws.Draw(Factor.Lower, count, deviation, random).Select((value, at) => value / matrix.Scales[at])];

    public void Dispose()
    {
        factor?.Dispose();
        factor = null;
    }

    private double[] Scaled(double[] vectors)
    {
        var scaled = new double[vectors.Length];
        for (int at = 0; at < scaled.Length; at++)
            scaled[at] = vectors[at] * matrix.Scales[at % count];
        return scaled;
    }

    /// <summary>Writes a point's scaled covariances with the observations, and returns its own variance.</summary>
    private double Cross(ReadOnlySpan<double> unitPoint, int along, Span<double> covariances, double[] scratch)
    {
        matrix.Scales.CopyTo(covariances);
        return matrix.Observations.MultiplyByCross(unitPoint, along, covariances, scratch);
    }
}
