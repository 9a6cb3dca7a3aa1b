using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>
/// What is known of the mean response, on the modelled scale. Points are in the user's units, one after another. Thread-safe.
/// </summary>
internal interface ISurface
{
    int Inputs { get; }

    /// <summary>τ²: about the MSE where no design point informs it.</summary>
    double Variance { get; }

    /// <summary>The same surface in the form that a device takes whole, if it has one.</summary>
    DeviceSurface? OnDevice => null;

    /// <summary>An empty <paramref name="mse"/> asks for the mean alone.</summary>
    void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context);

    /// <inheritdoc cref="Posterior.LeaveOneOut"/>
    LeftOut LeaveOneOut(RunContext context);
}

/// <summary>A surface that also knows how its points depend on each other, and how it changes.</summary>
internal interface IJointSurface : ISurface
{
    /// <inheritdoc cref="Posterior.CanAffordCovariances"/>
    bool CanAffordCovariances(int points);

    /// <summary>
    /// The covariance of each point of <paramref name="a"/> with each of <paramref name="b"/>, over
    /// <see cref="ISurface.Variance"/>.
    /// </summary>
    double[] Covariances(ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context);

    /// <summary><see cref="Covariances"/>, for many calls with the same second set of points.</summary>
    CrossCovariances Against(double[] points, RunContext context) => (others, caller) => Covariances(others, points, caller);

    /// <summary>The derivatives of the mean, one for each coordinate; and of the MSE, unless that span is empty.</summary>
    void Gradients(ReadOnlySpan<double> points, Span<double> ofMean, Span<double> ofMse, RunContext context);

    /// <summary>
    /// For each path, its value at each point. A path depends on its number and the seed alone. Null where the points' covariance
    /// cannot be factored.
    /// </summary>
    double[][]? TryDraw(ReadOnlySpan<double> points, int[] paths, long seed, RunContext context);
}

internal static class SurfaceExtensions
{
    public static (double[] Mean, double[] Mse) Predict(this ISurface surface, double[] points, RunContext context)
    {
        double[] mean = new double[points.Length / surface.Inputs], mse = new double[mean.Length];
        surface.Predict(points, mean, mse, context);
        return (mean, mse);
    }
}
