using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>
/// The posterior covariance of some candidates, as it will be after runs that are planned and not yet made.
/// It does not depend on their results. Variances are in the modelled response's units.
/// </summary>
internal sealed class Lookahead
{
    // A variance below this share of τ² is mostly rounding error.
    private const double Resolution = 1e-10;

    private readonly int count, width;
    private readonly double tau2;

    // A row for each candidate, over τ²: its covariance with each candidate, then with each node times √(the node's weight).
    private readonly double[] rows;

    /// <param name="surface">The surface so far.</param>
    /// <param name="candidates">Where runs may be planned.</param>
    /// <param name="nodes">Needed for <see cref="AverageFall"/> only.</param>
    /// <param name="context">Its device assembles the correlations.</param>
    public Lookahead(IJointSurface surface, double[][] candidates, Quadrature? nodes, RunContext context)
        : this(Covariances(surface, Vectors.Flatten(candidates), nodes, context), candidates.Length, surface.Variance, nodes)
    {
    }

    /// <param name="covariances">Of each candidate with each, and then with each node, over τ². They are taken over.</param>
    /// <param name="count">The number of candidates.</param>
    /// <param name="tau2">τ².</param>
    /// <param name="nodes">Needed for <see cref="AverageFall"/> only.</param>
    public Lookahead(double[] covariances, int count, double tau2, Quadrature? nodes)
    {
        (rows, this.count, this.tau2) = (covariances, count, tau2);
        double[] roots = Array.ConvertAll(nodes?.Weights ?? [], Math.Sqrt);
        width = count + roots.Length;
        for (int candidate = 0; candidate < count; candidate++)
        {
            Span<double> row = Row(candidate)[count..];
            for (int node = 0; node < row.Length; node++)
                row[node] *= roots[node];
        }
    }

    public double Mse(int candidate) => tau2 * Math.Max(Row(candidate)[candidate], 0);

    /// <summary>How far the region's average MSE would fall after a mean with this noise variance at the candidate.</summary>
    public double AverageFall(int candidate, double noise)
    {
        Span<double> covariances = Row(candidate)[count..];
        return tau2 * Vectors.Dot(covariances, covariances) / Surprise(candidate, noise);
    }

    /// <summary>How far the MSE at one candidate, the target, would fall after such a mean.</summary>
    public double Fall(int candidate, double noise, int target) =>
        tau2 * Row(candidate)[target] * Row(candidate)[target] / Surprise(candidate, noise);

    /// <summary>The standard deviation of the difference between the surface at two candidates.</summary>
    public double GapDeviation(int a, int b) => Math.Sqrt(Math.Max(Mse(a) + Mse(b) - 2 * tau2 * Row(a)[b], 0));

    /// <summary>The standard deviation of the change that a mean at the candidate would make to that difference.</summary>
    public double GapShift(int candidate, double noise, int a, int b) =>
        Math.Abs(Row(candidate)[a] - Row(candidate)[b]) * Math.Sqrt(tau2 / Surprise(candidate, noise));

    /// <summary>Plans a mean with this noise variance at the candidate.</summary>
    public void Observe(int candidate, double noise)
    {
        double[] chosen = Row(candidate).ToArray();
        double surprise = Surprise(candidate, noise);
        for (int other = 0; other < count; other++)
            Vectors.AddScaled(Row(other), -chosen[other] / surprise, chosen);
    }

    private static double[] Covariances(IJointSurface surface, double[] points, Quadrature? nodes, RunContext context) =>
        surface.Covariances(points, nodes is null ? points : [.. points, .. nodes.Points], context);

    private Span<double> Row(int candidate) => rows.AsSpan(candidate * width, width);

    /// <summary>The variance of the planned mean about its prediction, over τ².</summary>
    private double Surprise(int candidate, double noise) => (Mse(candidate) + noise) / tau2 + Resolution;
}
