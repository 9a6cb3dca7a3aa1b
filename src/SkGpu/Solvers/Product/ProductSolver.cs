using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>The dense algebra for what the backend's kernels do not assemble: gradients, and the bridge covariance.</summary>
internal sealed class ProductSolver : AxisSolver
{
    private ProductSolver()
    {
    }

    public static ProductSolver Instance { get; } = new();

    public override SolverKind Kind => SolverKind.Dense;

    public override string? Obstacle(Problem problem) => DenseMemory.Obstacle(problem.ObservationCount, problem.TrendCount,
        what: problem.Pattern.HasGradients ? "responses and gradients" : "design points");

    public override bool Takes(Problem problem, Covariance covariance) =>
        covariance.IsSeparable && (!problem.Pattern.HasDerivatives || covariance.IsDifferentiable(null));

    public override Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false)
    {
        var system = new ProductSystem(new(problem, row), context.Threads, pooled: meanOnly, context);
        if (meanOnly)
            system.KeepMeansOnly();
        return new AxisPosterior(problem, row, system);
    }

    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context)
    {
        var system = new ProductSystem(new(problem, row), context.Threads, pooled: false, context);
        return random => system.Draw(Math.Sqrt(row.Variance), random);
    }

    protected override double Bytes(Problem problem) => 2 * PanelMatrix.Bytes(problem.ObservationCount);

    protected override LikelihoodTerms Evaluate(Problem problem, ParameterRow row, LikelihoodTask? task, int threads,
        RunContext context)
    {
        using var system = new ProductSystem(new(problem, row), threads, pooled: true, context);
        if (task is not null && !system.Terms.Failed)
            system.AddGradient(task, context.Cancellation);
        return system.Terms;
    }
}
