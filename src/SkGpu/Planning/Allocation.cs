namespace SkGpu;

/// <summary>How a budget is shared, after Ankenman, Nelson and Staum, "Stochastic kriging for simulation metamodeling".</summary>
public enum AllocationMethod
{
    /// <summary>The shares that minimise the model's MSE, integrated over the region (IMSE).</summary>
    Exact,

    /// <summary>Their equation 23, which holds where the budget is so large that the model all but interpolates.</summary>
    LargeBudget,
}

/// <summary>Choices for <see cref="KrigingModel.Allocate"/>.</summary>
public sealed record AllocationOptions : PlanningOptions
{
    /// <summary>Exact by default.</summary>
    public AllocationMethod Method { get; init; }

    /// <summary>How many design points to add. Each gets at least one replication.</summary>
    public int NewPoints { get; init; }

    /// <summary>Shares the whole budget as if no run had been made, as the paper's illustration does.</summary>
    internal bool StartsAfresh { get; init; }
}

/// <summary>One design point's part of a budget.</summary>
/// <param name="Inputs">In the order of the data's inputs.</param>
/// <param name="Replications">Its total, with the runs already made.</param>
/// <param name="Additional">How many of those are still to be made.</param>
public sealed record AllocatedPoint(IReadOnlyList<double> Inputs, int Replications, int Additional)
{
    /// <summary>The total before rounding.</summary>
    internal double Share { get; init; }
}

/// <summary>A budget of replications, shared among design points. For a log response, MSEs are those of the logarithm.</summary>
public sealed class Allocation
{
    internal Allocation(AllocatedPoint[] points, double before, double after, IReadOnlyList<ModelWarning> warnings) =>
        (Points, AverageMseBefore, AverageMseAfter, Warnings) = (Array.AsReadOnly(points), before, after, warnings);

    /// <summary>The data's design points in their order, then any new ones.</summary>
    public IReadOnlyList<AllocatedPoint> Points { get; }

    /// <summary>The MSE now, averaged over the region, with all runs taken as independent.</summary>
    public double AverageMseBefore { get; }

    /// <summary>What that will be after the additional runs, at today's parameters.</summary>
    public double AverageMseAfter { get; }

    /// <summary>What the plan had to assume.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}
