using SkGpu.Analysis;
using SkGpu.Planning;

namespace SkGpu;

public sealed partial class ModelSet
{
    /// <summary>Finds the setting with the best predicted mean of one output. Constraints may name any of them.</summary>
    /// <exception cref="BadInputException">A name is unknown, or no setting meets the constraints on the inputs.</exception>
    public Optimum Optimize(string response, OptimizeOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        RunContext context = RunContext.On(device, progress, cancellationToken).Phase(0, 1, "Searching");
        return RobustSearch.Run(Metamodels, IndexOf(response), options ?? new(), context);
    }

    /// <summary>Finds the Pareto set of two or more outputs' means, with its uncertainty.</summary>
    /// <exception cref="BadInputException">
    /// There are fewer than two goals, a name is unknown, or no setting meets the constraints on the inputs.
    /// </exception>
    public TradeOff TradeOff(IReadOnlyList<Goal> goals, TradeOffOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(goals);
        RunContext context = RunContext.On(device, progress, cancellationToken).Phase(0, 1, "Searching");
        int[] traded = [.. goals.Select(goal => IndexOf(goal.Response))];
        return new ParetoSearch(Metamodels, traded, [.. goals.Select(goal => goal.IsMaximum)], options ?? new(), context).Run();
    }

    /// <summary>
    /// Shares a total budget of replications to make one output's model most accurate, on average over the settings that meet
    /// the constraints. These may name any output.
    /// </summary>
    /// <exception cref="BadInputException">The budget is too small, a name is unknown, or nothing is feasible.</exception>
    public Allocation Allocate(string response, int budget, AllocationOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        RunContext context = RunContext.On(device, progress, cancellationToken);
        return new Allocator(this[response].Metamodel, budget, options ?? new(), context) { Outputs = Metamodels }.Run();
    }
}
