using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>The dense algebra for what the device kernels do not assemble: gradients, and the bridge covariance.</summary>
internal sealed class ProductSolver : AxisSolver
{
    private readonly TrainingSet set;
    private readonly DesignLevels levels;

    public ProductSolver(TrainingSet set)
    {
        if (set.Noise.Covariance is not null)
            throw new BadInputException("The bridge covariance cannot go with common random numbers. Use the exponential.");
        DenseSolver.CheckMemory(set.ObservationCount, set.Trend.EstimatedCount,
            what: set.Gradients is null ? "design points" : "responses and gradients");
        (this.set, levels) = (set, new(set.Data, set.Box));
    }

    public override SolverKind Kind => SolverKind.Dense;

    protected override double Bytes => 2 * PanelMatrix.Bytes(set.ObservationCount);

    public static bool IsNeeded(TrainingSet set) => set.Gradients is not null || set.Options.Correlation == Correlation.Bridge;

    public override bool Takes(Correlation correlation) =>
        !set.Blocks.HasDerivatives || Gradients.GradientUse.IsDifferentiable(correlation, null);

    public override Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work) =>
        new AxisPosterior(set, new ProductSystem(new(set, levels, problem, parameters), work.Threads, pooled: false, work),
            parameters);

    protected override LikelihoodTerms Evaluate(LikelihoodProblem problem, double[] row, GradientTask? task, int threads,
        Work work)
    {
        using var system = new ProductSystem(new(set, levels, problem, row), threads, pooled: true, work);
        if (task is not null && !system.Terms.Failed)
            system.AddSlopes(task, work.Cancellation);
        return system.Terms;
    }
}
