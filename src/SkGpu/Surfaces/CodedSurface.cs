using System.Buffers;
using SkGpu.Data;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>A surface in coordinates, for users' points. The host encodes them, and any device predicts.</summary>
internal sealed class CodedSurface(IJointSurface inner, InputCoding coding) : IJointSurface
{
    private const int CoordinatesTogether = 1 << 22;

    public int Inputs => coding.Inputs;

    public double Variance => inner.Variance;

    public void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        int step = Math.Min(CoordinatesTogether / inner.Inputs, mean.Length);
        double[] scratch = ArrayPool<double>.Shared.Rent(step * inner.Inputs);
        for (int first = 0; first < mean.Length; first += step)
        {
            int count = Math.Min(step, mean.Length - first);
            using IDisposable? part = context.Device.Expect((double)(mean.Length - first) / count);
            Span<double> coded = scratch.AsSpan(0, count * inner.Inputs);
            coding.Encode(points.Slice(first * Inputs, count * Inputs), coded);
            inner.Predict(coded, mean.Slice(first, count), mse.IsEmpty ? [] : mse.Slice(first, count), context);
        }
        ArrayPool<double>.Shared.Return(scratch);
    }

    public LeftOut LeaveOneOut(RunContext context) => inner.LeaveOneOut(context);

    public bool CanAffordCovariances(int points) => inner.CanAffordCovariances(points);

    public double[] Covariances(ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context) =>
        inner.Covariances(coding.Encode(a), coding.Encode(b), context);

    public CrossCovariances Against(double[] points, RunContext context)
    {
        CrossCovariances coded = inner.Against(coding.Encode(points), context);
        return (others, caller) => coded(coding.Encode(others), caller);
    }

    public void Gradients(ReadOnlySpan<double> points, Span<double> ofMean, Span<double> ofMse, RunContext context)
    {
        double[] coded = coding.Encode(points), means = new double[coded.Length],
            mses = new double[ofMse.IsEmpty ? 0 : coded.Length];
        inner.Gradients(coded, means, mses, context);
        coding.ChainRule(points, means, ofMean);
        coding.ChainRule(points, mses, ofMse);
    }

    public double[][]? TryDraw(ReadOnlySpan<double> points, int[] paths, long seed, RunContext context) =>
        inner.TryDraw(coding.Encode(points), paths, seed, context);
}
