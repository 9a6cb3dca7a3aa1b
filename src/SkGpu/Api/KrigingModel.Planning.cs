using SkGpu.Planning;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>Chooses the next batch of runs.</summary>
    /// <param name="options">The criterion, the batch's size and the region.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="progress">Told of each point that is chosen.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="BadInputException">
    /// The options do not suit the model, or too few points are left to choose from.
    /// </exception>
    public Proposal Next(NextOptions? options = null, ComputeDevice? device = null, IProgress<WorkProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        new Proposer([Metamodel], options ?? new(), RunContext.On(device, progress, cancellationToken)).Run();

    /// <summary>
    /// Shares replications among the design points, and any new ones, to make the model most accurate on average.
    /// </summary>
    /// <param name="budget">The total, with the runs already made. These are never taken back.</param>
    /// <param name="options">The method, the region, and how many points to add.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="progress">Told of each step of the search.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="BadInputException">
    /// The budget is too small, or the model has no noise or no counts of replications.
    /// </exception>
    public Allocation Allocate(int budget, AllocationOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default) =>
        new Allocator(Metamodel, budget, options ?? new(), RunContext.On(device, progress, cancellationToken)).Run();
}
