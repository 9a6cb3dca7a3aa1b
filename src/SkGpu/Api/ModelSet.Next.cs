using SkGpu.Planning;

namespace SkGpu;

public sealed partial class ModelSet
{
    /// <summary>Chooses the next batch of runs. Goals and constraints may name any output; the first is the objective.</summary>
    /// <inheritdoc cref="KrigingModel.Next" path="/*[not(self::summary)]"/>
    public Proposal Next(NextOptions? options = null, ComputeDevice? device = null, IProgress<WorkProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        new Proposer(Metamodels, options ?? new(), RunContext.On(device, progress, cancellationToken)).Run();
}
