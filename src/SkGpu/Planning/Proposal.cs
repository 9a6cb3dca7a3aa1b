namespace SkGpu;

/// <summary>What the next runs should achieve.</summary>
public enum Criterion
{
    /// <summary>
    /// The largest fall in the MSE, averaged over the region. It may replicate a design point or explore a new one.
    /// </summary>
    Imse,

    /// <summary>Runs where the MSE is largest.</summary>
    Mse,

    /// <summary>Kleijnen's: of the gaps between design points, the one where predictions vary most under the bootstrap.</summary>
    Bootstrap,

    /// <summary>Kleijnen's: of the gaps between design points, the one where predictions vary most under the jackknife.</summary>
    Jackknife,

    /// <summary>
    /// The search for the best setting: the expected improvement of the best prediction, which allows for noise.
    /// </summary>
    ExpectedImprovement,
}

/// <summary>Choices for <see cref="KrigingModel.Next"/>.</summary>
public sealed record NextOptions : PlanningOptions
{
    /// <summary>IMSE by default.</summary>
    public Criterion Criterion { get; init; }

    /// <summary>The size of the batch.</summary>
    public int Points { get; init; } = 1;

    /// <summary>The runs to be made at each point. By default, the median number at the data's design points.</summary>
    public int? Replications { get; init; }

    /// <summary>Whether expected improvement looks for the largest response, and not the smallest.</summary>
    public bool Maximize { get; init; }

    /// <summary>The number of refits for the bootstrap, and the most for the jackknife.</summary>
    public int Samples { get; init; } = 100;
}

/// <summary>Where to simulate next, and how often.</summary>
/// <param name="Inputs">In the order of the data's inputs.</param>
/// <param name="Replications">The runs to make there.</param>
/// <param name="IsNew">False for a design point, and for a point that came earlier in the batch.</param>
/// <param name="Score">The criterion's value, given the batch's earlier points; for a log response, on the log scale.</param>
public sealed record ProposedPoint(IReadOnlyList<double> Inputs, int Replications, bool IsNew, double Score);

/// <summary>A batch of runs.</summary>
public sealed class Proposal
{
    internal Proposal(ProposedPoint[] points, IReadOnlyList<ModelWarning> warnings) =>
        (Points, Warnings) = (Array.AsReadOnly(points), warnings);

    /// <summary>In the order chosen. Each allows for what the earlier ones will teach, and may repeat one of them.</summary>
    public IReadOnlyList<ProposedPoint> Points { get; }

    /// <summary>What the plan had to assume.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}
