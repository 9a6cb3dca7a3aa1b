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

    /// <summary>The search for the Pareto set of two or more <see cref="NextOptions.Goals"/>.</summary>
    Pareto,

    /// <summary>The search for where an output crosses a <see cref="NextOptions.Threshold"/>.</summary>
    Threshold,
}

/// <summary>A value that an output's mean crosses somewhere.</summary>
/// <param name="Value">In the output's own unit.</param>
/// <param name="Response">The output. By default, the first.</param>
public sealed record Threshold(double Value, string? Response = null);

/// <summary>Choices for <see cref="KrigingModel.Next"/> and <see cref="ModelSet.Next"/>.</summary>
public sealed record NextOptions : PlanningOptions
{
    /// <summary>
    /// Unless it is set, it follows from a <see cref="Threshold"/> or the <see cref="Goals"/>. A limit on an output implies
    /// expected improvement. Otherwise it is IMSE.
    /// </summary>
    public Criterion Criterion
    {
        get => StatedCriterion ?? default;
        init => StatedCriterion = value;
    }

    /// <summary>The outputs to minimize or maximize: one for an optimum, more for a trade-off. By default, the first.</summary>
    public IReadOnlyList<Goal> Goals { get; init; } = [];

    /// <summary>For <see cref="Criterion.Threshold"/>.</summary>
    public Threshold? Threshold { get; init; }

    /// <summary>The size of the batch.</summary>
    public int Points { get; init; } = 1;

    /// <summary>The runs to be made at each point. By default, the median number at the data's design points.</summary>
    public int? Replications { get; init; }

    /// <summary>
    /// For a model with <see cref="FitOptions.Fidelity"/>: the cost of one run at each level, in any unit. A key is a level's
    /// <see cref="FidelityLevel.Name"/>, such as "100" or "high". With them each point's level is chosen too, and scores are per
    /// unit of cost. Without them, all runs are of the highest level.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Costs { get; init; }

    /// <summary>Whether expected improvement looks for the largest response, and not the smallest.</summary>
    public bool Maximize { get; init; }

    /// <summary>The number of refits for the bootstrap, and the most for the jackknife.</summary>
    public int Samples { get; init; } = 100;

    internal Criterion? StatedCriterion { get; init; }

    /// <summary>Whether no runs go to settings that only a wrong model would hide.</summary>
    internal bool TrustsModels { get; init; }

    /// <summary>Whether the first goal, or the first output where there is none, is to be maximized.</summary>
    internal bool SeeksHighest => Goals.Count > 0 ? Goals[0].IsMaximum : Maximize;
}

/// <summary>Where to simulate next, and how often.</summary>
/// <param name="Inputs">In the order of the data's inputs.</param>
/// <param name="Replications">The runs to make there.</param>
/// <param name="IsNew">False for a design point, and for a point that came earlier in the batch.</param>
/// <param name="Score">The criterion's value, given the batch's earlier points; for a log response, on the log scale.</param>
public sealed record ProposedPoint(IReadOnlyList<double> Inputs, int Replications, bool IsNew, double Score)
{
    /// <summary>The runs' level of fidelity, as a <see cref="FidelityLevel.Value"/>. Null for a model without levels.</summary>
    public double? Level { get; init; }
}

/// <summary>A batch of runs.</summary>
public sealed class Proposal
{
    internal Proposal(Criterion criterion, ProposedPoint[] points, IReadOnlyList<ModelWarning> warnings) =>
        (Criterion, Points, Warnings) = (criterion, Array.AsReadOnly(points), warnings);

    /// <summary>The one that chose them.</summary>
    public Criterion Criterion { get; }

    /// <summary>In the order chosen. Each allows for what the earlier ones will teach, and may repeat one of them.</summary>
    public IReadOnlyList<ProposedPoint> Points { get; }

    /// <summary>What the plan had to assume.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}
