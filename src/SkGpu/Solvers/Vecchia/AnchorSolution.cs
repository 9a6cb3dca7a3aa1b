using SkGpu.Kernels;

namespace SkGpu.Solvers;

/// <summary>All that a <see cref="VecchiaPosterior"/> works out from the whole design. With it, building one is quick.</summary>
/// <param name="Terms">Of the likelihood.</param>
/// <param name="Points">The design point in each slot: the anchors, and then the others.</param>
/// <param name="Estimates">Of the unknowns: the surface at the anchors, and then the trend's coefficients.</param>
/// <param name="Covariance">Of those estimates, row after row. Empty for a posterior that gives means alone.</param>
/// <param name="Weights">Of the surface through the estimates.</param>
/// <param name="Residuals">From that surface, of the points that are not anchors.</param>
internal sealed record AnchorSolution(LikelihoodTerms Terms, int[] Points, double[] Estimates, double[] Covariance,
    double[] Weights, double[] Residuals)
{
    public int AnchorCount => Points.Length - Residuals.Length;
}
