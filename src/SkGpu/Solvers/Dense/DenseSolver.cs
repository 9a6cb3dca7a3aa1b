using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>The exact algebra, on the whole k × k matrix, which the backend's kernels assemble.</summary>
internal sealed class DenseSolver : Solver
{
    private DenseSolver()
    {
    }

    public static DenseSolver Instance { get; } = new();

    public override SolverKind Kind => SolverKind.Dense;

    public override bool HasWeightMoments => true;

    public override string? Obstacle(Problem problem) => DenseMemory.Obstacle(problem.ObservationCount, problem.TrendCount);

    public override void Evaluate(Problem problem, ReadOnlySpan<double> rows, Span<LikelihoodTerms> results, RunContext context)
    {
        if (context.Store is { } store)
            store.Evaluate(context.Device.Backend, problem.Numbers, rows, results, context.Cancellation);
        else
            context.Device.Backend.Evaluate(problem.Numbers, rows, results, context.Cancellation);
    }

    public override void Differentiate(IReadOnlyList<LikelihoodTask> tasks, RunContext context)
    {
        GradientTask[] requests = [.. tasks.Select(task => task.Request)];
        if (context.Store is { } store)
            store.Differentiate(context.Device.Backend, requests, context.Cancellation);
        else
            context.Device.Backend.Differentiate(requests, context.Cancellation);
    }

    public override Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false) =>
        new DensePosterior(problem, row, context, meanOnly);

    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context)
    {
        var likelihood = new DenseLikelihood(context.Device.Host.Kernels, problem.Numbers, pooled: false);
        likelihood.Evaluate(row.Values, context.Threads, context.Cancellation);
        return random => GaussianDraws.Draw(likelihood.Factor.Lower, problem.ObservationCount, Math.Sqrt(row.Variance), random);
    }
}
