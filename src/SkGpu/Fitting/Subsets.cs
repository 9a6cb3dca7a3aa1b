using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// Parts of a design that are quick to fit, and keep what a likelihood needs to see. A small design comes back whole.
/// </summary>
internal static class Subsets
{
    private const int ClusterSize = 50;

    /// <summary>For the dense solver: in clusters where the design has far more points, and else at random.</summary>
    public static Training Varied(Training training, int size, RunContext context) => training.Solver.UsesNeighbours
        ? Clustered(training, size, SolverKind.Dense, context)
        : training.Sample(size, context, SolverKind.Dense);

    /// <summary>
    /// Half are scattered. The rest are in clusters, since a thinned design hides how the surface behaves at short range.
    /// </summary>
    public static Training Clustered(Training training, int size, SolverKind solver, RunContext context)
    {
        DesignPoints design = training.Problem.Design;
        size = Math.Max(size, 4 * training.Problem.TrendCount);
        if (design.Count <= size)
            return training;
        int inputs = design.Box.Inputs;
        int[] order = new RandomStream(training.Options.Seed, stream: 1).Permutation(design.Count),
            cluster = new int[ClusterSize];
        var search = new NearestSearch(new(design.Units, inputs), ClusterSize);
        HashSet<int> chosen = [.. order[..(size / 2)]];
        for (int centre = 0; chosen.Count < size && centre < order.Length; centre++)
        {
            search.Find(design.Units.AsSpan(order[centre] * inputs, inputs), cluster);
            chosen.UnionWith(cluster.Take(size - chosen.Count));
        }
        return training.Subset([.. chosen.Order()], solver, context);
    }

    /// <summary>
    /// About so many observations: for GESK the middle of a lattice, which keeps its spacing, and else a sample.
    /// </summary>
    public static Training OfObservations(Training training, int observations, RunContext context)
    {
        Problem problem = training.Problem;
        int wanted = Math.Max(observations / problem.Pattern.Size, Math.Max(4 * problem.TrendCount, 10 * problem.Inputs));
        if (problem.Design.Count <= 1.5 * wanted)
            return training;
        if (problem.Pattern.HasDerivatives || !problem.Pattern.IsLattice || problem.Design.Lattice is not { } counts)
            return training.Sample(wanted, context);

        int[] kept = [.. counts];
        while (kept.Aggregate(1L, (a, b) => a * b) > wanted && kept.Max() > 3)
            kept[Array.LastIndexOf(kept, kept.Max())]--;
        bool IsInMiddle(int point, int input)
        {
            int level = problem.Design.Levels.Indices[input][point] - (counts[input] - kept[input]) / 2;
            return level >= 0 && level < kept[input];
        }
        bool IsKept(int point) => Enumerable.Range(0, problem.Inputs).All(input => IsInMiddle(point, input));
        return training.Subset([.. Enumerable.Range(0, problem.Design.Count).Where(IsKept)], SolverKind.Auto, context);
    }
}
