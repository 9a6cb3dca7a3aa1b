using System.Buffers;
using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using SkGpu.Kernels.Lanes;
using static SkGpu.Kernels.NeighbourhoodLayout;

namespace SkGpu.Kernels;

/// <summary>
/// The likelihood of Vecchia, "Estimation and model identification for continuous spatial processes": the product of each point's
/// density given its neighbours. Innovations over their standard deviations stand in for the whitened sides of a dense factor.
/// Every sum is taken in the order of the slots, so neither the threads nor the size of a batch changes a bit.
/// </summary>
internal sealed unsafe class VecchiaLikelihood(
    LikelihoodProblem problem, NeighbourGraph graph, IBackend backend, int threads, CancellationToken cancellation)
{
    private const int SlotsPerBatch = 1 << 15, SlotsPerItem = 1 << 10;

    private readonly int count = problem.Count, sides = problem.TrendCount + 1;

    // The lower factor of the whitened sides' Gram matrix, from the last evaluation.
    private readonly double[] triangle = new double[(problem.TrendCount + 1) * (problem.TrendCount + 1)];

    /// <summary>With the least jitter that leaves every point some variance of its own.</summary>
    public LikelihoodTerms Evaluate(double[] parameters)
    {
        var layout = new NeighbourhoodLayout(graph.Size, problem.Inputs, sides, NeighbourhoodOutput.None);
        using var whitened = new PinnedBuffer((long)sides * count);
        foreach (double jitter in Jitter.Steps)
        {
            double logDeterminant = 0;
            Regress(layout, parameters, jitter, problem.TrendAndResponse, (first, results) =>
                !double.IsNaN(logDeterminant += Whiten(results, layout.ResultLength, whitened.Start + first)));
            if (double.IsNaN(logDeterminant))
                continue;
            fixed (double* factor = triangle)
            {
                (Scalar quadraticForm, Scalar trend) =
                    TrendProjection<Scalar>.Apply((Scalar*)whitened.Start, sides - 1, count, (Scalar*)factor);
                return new(logDeterminant, quadraticForm.Value, trend.Value, jitter);
            }
        }
        return LikelihoodTerms.Failure;
    }

    /// <summary>A second pass, since a point's gradients depend on β, which depends on all points.</summary>
    public void Differentiate(GradientTask task)
    {
        Array.Clear(task.Gradient);
        task.Terms = Evaluate(task.Parameters);
        if (task.Terms.Failed)
            return;
        double[] residuals = Residuals(task.Parameters[Parameters.Variance]);
        var layout = new NeighbourhoodLayout(graph.Size, problem.Inputs, residuals.Length / count,
            task.NeedsShapeGradient ? NeighbourhoodOutput.GradientsWithShape : NeighbourhoodOutput.Gradients, problem.IsWarped);
        Regress(layout, task.Parameters, task.Terms.Jitter, residuals, (_, results) =>
        {
            for (int at = layout.FirstOutput; at < results.Length; at += layout.ResultLength)
            {
                for (int index = 0; index < task.Gradient.Length; index++)
                    task.Gradient[index] += results[at + index];
            }
            return true;
        });
        task.SetVarianceGradient();
    }

    /// <summary>Returns the sum of ln v, or NaN if any v is mostly rounding error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Whiten(ReadOnlySpan<double> results, int length, double* rows)
    {
        double logDeterminant = 0;
        for (int at = 0; at < results.Length; at += length, rows++)
        {
            double variance = results[at + VarianceResult], inverse = 1 / Math.Sqrt(variance);
            logDeterminant += variance > Jitter.SmallestPivot ? Math.Log(variance) : double.NaN;
            for (int side = 0; side < sides; side++)
                rows[(long)side * count] = results[at + FirstInnovation + side] * inverse;
        }
        return logDeterminant;
    }

    /// <summary>
    /// Takes the steps of the projection on the sides themselves. That leaves (y − Fβ)/τ, and for REML a trend that whitens to
    /// orthonormal rows, whose sum of squares then has the derivative of ln |FᵀA⁻¹F|.
    /// </summary>
    private double[] Residuals(double variance)
    {
        double[] rows = [.. problem.TrendAndResponse];
        for (int side = 0; side < sides; side++)
        {
            Span<double> row = rows.AsSpan(side * count, count);
            for (int earlier = 0; earlier < side; earlier++)
            {
                for (int point = 0; point < count; point++)
                    row[point] -= triangle[side * sides + earlier] * rows[earlier * count + point];
            }
            double inverse = 1 / (side < sides - 1 ? triangle[side * sides + side] : Math.Sqrt(variance));
            foreach (ref double value in row)
                value *= inverse;
        }
        return problem.IsRestricted ? rows : rows[^count..];
    }

    /// <summary>Hands each batch's first slot and results to <paramref name="take"/>, for as long as that returns true.</summary>
    private void Regress(NeighbourhoodLayout layout, double[] parameters, double jitter, double[] values,
        Func<int, ReadOnlySpan<double>, bool> take)
    {
        double[] records = ArrayPool<double>.Shared.Rent(count * layout.RecordLength);
        double[] results = ArrayPool<double>.Shared.Rent(Math.Min(count, SlotsPerBatch) * layout.ResultLength);
        Workers.ForEach(threads, (count + SlotsPerItem - 1) / SlotsPerItem,
            item => WriteRecords(layout, parameters, jitter, values, item * SlotsPerItem, records), cancellation);
        CorrelationFunction function = problem.Function(parameters);
        for (int first = 0; first < count; first += SlotsPerBatch)
        {
            int size = Math.Min(SlotsPerBatch, count - first);
            var batch = new NeighbourhoodBatch(function, layout, records,
                records.AsMemory(first * layout.RecordLength, size * layout.RecordLength),
                graph.Neighbours.AsMemory(first * graph.Size, size * graph.Size),
                    results.AsMemory(0, size * layout.ResultLength));
            backend.Regress(batch with { Jitter = jitter }, cancellation);
            if (!take(first, batch.Results.Span))
                break;
        }
        ArrayPool<double>.Shared.Return(results);
        ArrayPool<double>.Shared.Return(records);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteRecords(NeighbourhoodLayout layout, double[] parameters, double jitter, double[] values, int first,
        double[] records)
    {
        int inputs = layout.Inputs;
        ReadOnlySpan<int> points = graph.Points.AsSpan(first, Math.Min(SlotsPerItem, count - first));
        using var placed = new PinnedBuffer(points.Length * (inputs + layout.Bends));
        Span<double> scaled = placed.Span[..(points.Length * inputs)], gradients = placed.Span[scaled.Length..];
        (problem with { Coordinates = NeighbourGraph.Pick(problem.Coordinates, inputs, points) }).Place(parameters, scaled,
            gradients);
        double ratio = Parameters.NoiseRatio(parameters);
        for (int at = 0; at < points.Length; at++)
        {
            Span<double> record = records.AsSpan((first + at) * layout.RecordLength, layout.RecordLength);
            scaled.Slice(at * inputs, inputs).CopyTo(record);
            record[layout.NoiseField] = Jitter.Raise(ratio * problem.Noise[points[at]], jitter);
            for (int side = 0; side < layout.SideCount; side++)
                record[layout.FirstSideField + side] = values[side * count + points[at]];
            gradients.Slice(at * layout.Bends, layout.Bends).CopyTo(record[layout.FirstBendField..]);
        }
    }
}
