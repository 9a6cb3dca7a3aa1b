using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>Which solver a data set gets. Each solver refuses at once what it cannot do, or cannot hold in memory.</summary>
internal static class SolverChoice
{
    public static Solver For(TrainingSet set) => (set.Solver == SolverKind.Auto ? Automatic(set) : set.Solver) switch
    {
        SolverKind.Dense => DenseSolver.For(set),
        var kind => throw new BadInputException($"The {Names.Of(kind)} solver cannot take this data. Use the dense solver."),
    };

    private static SolverKind Automatic(TrainingSet set)
    {
        _ = set;
        return SolverKind.Dense;
    }
}
