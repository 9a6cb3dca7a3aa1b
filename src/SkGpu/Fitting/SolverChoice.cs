using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Which solver a problem gets. One that cannot take it, or cannot hold it in memory, is refused at once.</summary>
/// <param name="options">Give the solvers their settings.</param>
/// <param name="features">Of the data and the model, without a solver.</param>
internal sealed class SolverChoice(FitOptions options, Feature features)
{
    // A dense fit of this many observations takes seconds, as does a lattice's with this many entries on an axis.
    private const int QuickDense = 3000, QuickAxis = 400;

    // On two cores, a dense fit of the first takes about a minute, and one factorisation of the second takes seconds.
    private const int LargestEstimatedDense = 5000, LargestGivenDense = 10_000;

    /// <summary>The solver of one kind, or the automatic one, with those of some families that it can compare.</summary>
    public (Solver Solver, Covariance[] Families) For(Problem problem, Covariance[] families, SolverKind kind)
    {
        kind = kind == SolverKind.Auto ? Automatic(problem) : kind;
        Compatibility.Check(features | Compatibility.FeatureOf(kind));
        Solver solver = Create(kind, problem);
        if (Array.FindAll(families, family => solver.Takes(problem, family)) is { Length: > 0 } taken)
            families = taken;
        Require.NoObstacle(solver.Obstacle(problem.With(families[0], problem.IsWarped)));
        return (solver, families);
    }

    private Solver Create(SolverKind kind, Problem problem) => kind switch
    {
        SolverKind.Vecchia => new VecchiaSolver(options.Neighbours, options.Seed),
        SolverKind.Sparse => new SparseSolver(options.ToGiven(), problem.Design.Count),
        SolverKind.Lattice => new LatticeSolver(options.Seed),
        _ => problem.SuitsKernels ? DenseSolver.Instance : ProductSolver.Instance,
    };

    private SolverKind Automatic(Problem problem)
    {
        // Even with no zeros to skip, the sparse solver is the quicker for a taper, as the dense one has no kernels for it.
        bool maySkipZeros = problem.Covariance.TaperRanges is not null && Allows(Feature.Sparse);
        if (maySkipZeros && SparseSolver.IsQuick(problem))
            return SolverKind.Sparse;
        if (Allows(Feature.Lattice) && problem.ObservationCount > LargestQuickDense(problem) &&
            LatticeSolver.Obstacle(problem, QuickAxis) is null)
        {
            return SolverKind.Lattice;
        }
        if (maySkipZeros)
            return SolverKind.Sparse;
        bool isEstimated = options.Theta is null || options.Tau2 is null;
        bool isLarge = problem.Design.Count > (isEstimated ? LargestEstimatedDense : LargestGivenDense);
        return isLarge && Allows(Feature.Vecchia) ? SolverKind.Vecchia : SolverKind.Dense;
    }

    private bool Allows(Feature solver) => Compatibility.Obstacle(features | solver) is null;

    /// <summary>
    /// Without the kernels the dense solver is slower, and along one input a Markovian covariance never needs it.
    /// </summary>
    private static int LargestQuickDense(Problem problem)
    {
        if (problem.SuitsKernels)
            return QuickDense;
        return problem.Inputs == 1 && !problem.Pattern.HasGradients ? 0 : QuickDense / 3;
    }
}
