using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>Which solver a data set gets. Each solver refuses at once what it cannot do, or cannot hold in memory.</summary>
internal static class SolverChoice
{
    // A dense fit of this many observations takes seconds, as does a lattice's with this many entries on an axis.
    private const int QuickDense = 3000, QuickAxis = 400;

    public static Solver For(TrainingSet set) => (set.Solver == SolverKind.Auto ? Automatic(set) : set.Solver) switch
    {
        SolverKind.Vecchia => VecchiaSolver.For(set),
        SolverKind.Lattice => new LatticeSolver(set),
        _ => DenseSolver.For(set),
    };

    private static SolverKind Automatic(TrainingSet set)
    {
        if (SuitsLattice(set))
            return SolverKind.Lattice;
        return VecchiaSolver.Suits(set) ? SolverKind.Vecchia : SolverKind.Dense;
    }

    private static bool SuitsLattice(TrainingSet set)
    {
        // Gradients and the bridge have none of the dense solver's features to lose.
        int quick = !ProductSolver.IsNeeded(set) ? QuickDense : set.Gradients is null && set.Box.Inputs == 1 ? 0 : QuickDense / 3;
        return set.ObservationCount > quick && LatticeSolver.Obstacle(set, QuickAxis) is null;
    }
}
