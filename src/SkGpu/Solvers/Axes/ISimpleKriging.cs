using SkGpu.Kernels;

namespace SkGpu.Solvers;

/// <summary>
/// Simple kriging of the columns that a <see cref="TrendFit"/> has combined: p of the trend, and last the residual. Thread-safe.
/// </summary>
internal interface ISimpleKriging
{
    LikelihoodTerms Terms { get; }

    TrendFit Trend { get; }

    string? Approximation => null;

    double LogLikelihoodError => 0;

    /// <summary>How many points <see cref="Krige"/> takes at a time.</summary>
    int BatchSize { get; }

    /// <summary>See <see cref="Posterior.Operations"/>. Null where a point costs about as much as with a dense factor.</summary>
    double? Operations(bool withMse) => null;

    /// <summary>
    /// With c a point's covariances with the observations, writes cᵀA⁻¹s to <paramref name="kriged"/>[point·(p + 1) + s],
    /// and its own variance less cᵀA⁻¹c to <paramref name="variance"/>. Where that is empty, only the residual is wanted.
    /// </summary>
    void Krige(ReadOnlySpan<double> unitPoints, Span<double> kriged, Span<double> variance, RunContext context);

    /// <summary>The derivative of each point's kriged residual, along one input of the unit cube.</summary>
    void Differentiate(ReadOnlySpan<double> unitPoints, int along, Span<double> derivatives);

    /// <summary>A function that gives A⁻¹v for each of some vectors of observations, one after another.</summary>
    Func<double[], double[]> Solver(RunContext context);

    /// <summary>Null where the solves that it takes do not converge.</summary>
    InverseBlocks? Inverse(RunContext context);
}

/// <summary>
/// What leaving design points out needs of A⁻¹. Each has m observations, or combinations of them, the response first.
/// </summary>
/// <param name="Solved">A⁻¹ times each combined column.</param>
/// <param name="Blocks">Each design point's m × m block of A⁻¹, of which the lower triangle is read.</param>
/// <param name="Noise">The part of A's diagonal that is noise or jitter, at each design point's first observation.</param>
internal sealed record InverseBlocks(double[][] Solved, double[] Blocks, double[] Noise);
