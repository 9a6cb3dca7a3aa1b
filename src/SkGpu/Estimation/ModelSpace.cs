using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>The candidate models of one problem: each family, with any of its warpable inputs warped.</summary>
/// <param name="Problem">With any covariance.</param>
/// <param name="Solver">Gives the likelihood.</param>
/// <param name="Families">The first is tried first.</param>
/// <param name="Freedom">Which parameters are free.</param>
/// <param name="Warpable">The inputs whose bends may be estimated.</param>
/// <param name="MustWarp">Whether a model without warps may only win where no input is warpable.</param>
/// <param name="Starts">How the climbs begin.</param>
internal sealed record ModelSpace(Problem Problem, Solver Solver, Covariance[] Families, Freedom Freedom, int[] Warpable,
    bool MustWarp, Starts Starts)
{
    public Objective Candidate(Covariance family, int[] bent)
    {
        Problem problem = Problem.With(family, isWarped: bent.Length > 0 || Freedom.Given.IsWarped);
        return new(problem, new(problem, Freedom, bent), Solver);
    }

    /// <summary>The candidate with the family and the warps of one from another space.</summary>
    public Objective Like(Objective other) => Candidate(other.Problem.Covariance, other.Layout.Bent);
}
