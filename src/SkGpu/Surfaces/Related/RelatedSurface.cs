using SkGpu.Data;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>The target of some related outputs, as a surface. Its mean is not held within any range.</summary>
/// <param name="outputs">The target comes last.</param>
/// <param name="box">Around the data. It sets the steps of the gradients.</param>
internal sealed class RelatedSurface(RelatedOutputs outputs, InputBox box) : IJointSurface
{
    // A central difference errs by about the square of this share of an input's span.
    private const double Step = 1e-4;

    private readonly Deferred<LeftOut> leftOut = new(outputs.LeaveOneOut);

    public int Inputs => outputs.Inputs;

    public double Variance { get; } = outputs.PriorVariance(outputs.Target);

    /// <remarks>A tolerance's single precision is measured in the target's coordinates, which a source need not share.</remarks>
    public void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context) =>
        outputs.Predict(outputs.Target, points, mean, mse, context with { Single = null });

    public LeftOut LeaveOneOut(RunContext context) => leftOut.Get(context.OnHost);

    public bool CanAffordCovariances(int points) => DenseMemory.Obstacle(points, 0, squares: 4) is null;

    public double[] Covariances(ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context) =>
        Against(b.ToArray(), context)(a.ToArray(), context);

    public CrossCovariances Against(double[] points, RunContext context) =>
        outputs.Against(outputs.Target, outputs.Target, points, context).Times(1 / Variance);

    /// <remarks>By central differences, since a source gives no derivatives of its covariances. A category gets zero.</remarks>
    public void Gradients(ReadOnlySpan<double> points, Span<double> ofMean, Span<double> ofMse, RunContext context)
    {
        ofMean.Clear();
        ofMse.Clear();
        int count = points.Length / Inputs;
        foreach (int input in Enumerable.Range(0, Inputs).Where(input => box.Kinds[input].Form != InputForm.Category))
        {
            double[] moved = [.. points, .. points], mean = new double[2 * count],
                mse = new double[ofMse.IsEmpty ? 0 : 2 * count];
            for (int at = input; at < points.Length; at += Inputs)
            {
                double step = Step * (box.Kinds[input].IsLog ? points[at] : box.Widths[input]);
                moved[at] += step;
                moved[points.Length + at] -= step;
            }
            Predict(moved, mean, mse, context);
            for (int point = 0, at = input; point < count; point++, at += Inputs)
            {
                double width = moved[at] - moved[points.Length + at];
                ofMean[at] = (mean[point] - mean[count + point]) / width;
                if (!ofMse.IsEmpty)
                    ofMse[at] = (mse[point] - mse[count + point]) / width;
            }
        }
    }

    public double[][]? TryDraw(ReadOnlySpan<double> points, int[] paths, long seed, RunContext context) =>
        SamplePaths.TryDraw(this, SingleSurface.NegligibleVariance, points, paths, seed, context);
}
