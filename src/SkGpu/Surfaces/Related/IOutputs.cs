using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>
/// The mean responses of several outputs, and how their errors depend on each other. All is in the responses' own units, and
/// points are the user's. Thread-safe.
/// </summary>
internal interface IOutputs
{
    int Count { get; }

    /// <summary>About an output's MSE where no design point informs it.</summary>
    double PriorVariance(int output);

    /// <summary>With <paramref name="meanOnly"/>, the MSEs are not to be read.</summary>
    (double[] Mean, double[] Mse) Predict(int output, double[] points, RunContext context, bool meanOnly = false);

    /// <summary>For the output <paramref name="first"/> at any points, with <paramref name="second"/> at these.</summary>
    CrossCovariances Against(int first, int second, double[] points, RunContext context);
}

internal static class OutputsExtensions
{
    /// <summary>Of one output at each point of <paramref name="a"/> with another at each of <paramref name="b"/>.</summary>
    public static double[] Covariances(this IOutputs outputs, int first, double[] a, int second, double[] b,
        RunContext context) =>
        outputs.Against(first, second, b, context)(a, context);

    public static CrossCovariances Times(this CrossCovariances covariances, double factor) => (points, context) =>
    {
        double[] scaled = covariances(points, context);
        Vectors.Scale(scaled, factor);
        return scaled;
    };
}

/// <summary>Outputs whose errors are independent.</summary>
internal sealed class SeparateOutputs(params IJointSurface[] surfaces) : IOutputs
{
    public int Count => surfaces.Length;

    public double PriorVariance(int output) => surfaces[output].Variance;

    public (double[] Mean, double[] Mse) Predict(int output, double[] points, RunContext context, bool meanOnly = false)
    {
        double[] mean = new double[points.Length / surfaces[output].Inputs], mse = new double[mean.Length];
        surfaces[output].Predict(points, mean, meanOnly ? [] : mse, context);
        return (mean, mse);
    }

    public CrossCovariances Against(int first, int second, double[] points, RunContext context)
    {
        IJointSurface surface = surfaces[second];
        if (first != second)
            return (others, _) => new double[checked(others.Length / surface.Inputs * (points.Length / surface.Inputs))];
        return surface.Against(points, context).Times(surface.Variance);
    }
}
