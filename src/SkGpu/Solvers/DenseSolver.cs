using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>The exact algebra, on the whole k × k matrix.</summary>
internal sealed class DenseSolver : Solver
{
    // A triangle must fit in one array.
    private const int LargestOrder = 65_000;

    public static DenseSolver Instance { get; } = new();

    public override SolverKind Kind => SolverKind.Dense;

    public static Solver For(TrainingSet set)
    {
        if (ProductSolver.IsNeeded(set))
            return new ProductSolver(set);
        CheckMemory(set.Data.Count, set.Trend.EstimatedCount);
        return Instance;
    }

    /// <summary>
    /// The factor and its inverse are held together; <paramref name="squares"/> counts whole k × k matrices besides.
    /// </summary>
    public static void CheckMemory(int count, int trendCount, int squares = 0, string what = "design points")
    {
        double bytes = (2.0 + 2 * squares) * PanelMatrix.Bytes(count + trendCount + 1L);
        if (bytes > 0.8 * Memory.Available || count + trendCount > LargestOrder / (squares > 0 ? 1.5 : 1))
        {
            throw new BadInputException(
                Invariant($"{count:N0} {what} need {bytes / 1e9:F1} GB with the dense solver, and this machine has ") +
                Invariant($"{Memory.Available / 1e9:F1} GB. ") +
                "Use fewer design points, by rounding the inputs or taking a sample.");
        }
    }

    public override void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters,
        Span<LikelihoodTerms> results, Work work)
    {
        if (work.Store is { } store)
            store.Evaluate(work.Device.Backend, problem, parameters, results, work.Cancellation);
        else
            work.Device.Backend.Evaluate(problem, parameters, results, work.Cancellation);
    }

    public override void Differentiate(IReadOnlyList<GradientTask> tasks, Work work)
    {
        if (work.Store is { } store)
            store.Differentiate(work.Device.Backend, tasks, work.Cancellation);
        else
            work.Device.Backend.Differentiate(tasks, work.Cancellation);
    }

    public override Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work) =>
        new DensePosterior(set, problem, parameters, work);
}
