using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>The surface of one posterior, which takes its parameters as true.</summary>
internal sealed class SingleSurface(Posterior posterior) : IJointSurface
{
    /// <summary>A variance below this share of τ² is rounding error, even with no jitter.</summary>
    public const double NegligibleVariance = 1e-11;

    // The MSE's gradient holds a number for each point and observation.
    private const int PointsTogether = 1 << 16, WeightsTogether = 1 << 22;

    private readonly Deferred<LeftOut> leftOut = new(posterior.LeaveOneOut);

    public int Inputs => posterior.Problem.Inputs;

    public double Variance => posterior.Variance;

    public DeviceSurface? OnDevice => field ??= DeviceSurface.Of(posterior);

    /// <summary>An MSE below this share of τ² is rounding error.</summary>
    public double Resolution => NegligibleVariance + 2 * posterior.Terms.Jitter;

    public void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context) =>
        posterior.Predict(points, mean, mse, context);

    public LeftOut LeaveOneOut(RunContext context) => leftOut.Get(context.OnHost);

    public bool CanAffordCovariances(int points) => posterior.CanAffordCovariances(points);

    public double[] Covariances(ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context) =>
        posterior.Joint(context).Between(a, b);

    public CrossCovariances Against(double[] points, RunContext context) => posterior.Against(points, context);

    public double[][]? TryDraw(ReadOnlySpan<double> points, int[] paths, long seed, RunContext context) =>
        SamplePaths.TryDraw(this, Resolution, points, paths, seed, context);

    public void Gradients(ReadOnlySpan<double> points, Span<double> ofMean, Span<double> ofMse, RunContext context)
    {
        JointPosterior? joint = ofMse.IsEmpty ? null : posterior.Joint(context);
        long step =
            (long)Inputs * (joint is null ? PointsTogether : Math.Max(WeightsTogether / posterior.Problem.ObservationCount, 1));
        for (long start = 0; start < points.Length; start += step)
        {
            ReadOnlySpan<double> batch = points.Slice((int)start, (int)Math.Min(step, points.Length - start));
            posterior.MeanGradients(batch, context).CopyTo(ofMean[(int)start..]);
            joint?.MseGradients(batch).CopyTo(ofMse[(int)start..]);
        }
    }
}
