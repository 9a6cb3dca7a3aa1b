namespace SkGpu;

/// <summary>How a design spreads its points.</summary>
public enum DesignKind
{
    /// <summary>A Latin hypercube that reaches the bounds, searched for a large distance between its nearest points.</summary>
    MaximinLatinHypercube,

    /// <summary>Each input's range is cut into as many slices as there are points, and each slice holds one at random.</summary>
    LatinHypercube,

    /// <summary>A scrambled Sobol' sequence, most even at powers of two. A larger design extends a smaller one.</summary>
    LowDiscrepancy,

    /// <summary>
    /// Every combination of evenly spaced levels, about as many for each input. It may have fewer points than asked.
    /// </summary>
    Lattice,
}

/// <summary>Choices for <see cref="Design.Create"/>.</summary>
public sealed record DesignOptions
{
    /// <summary>How the points are spread.</summary>
    public DesignKind Kind { get; init; } = DesignKind.MaximinLatinHypercube;

    /// <summary>One seed gives one design.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// The names of the inputs that are fractions of a whole. They sum to one at every point, and cover evenly
    /// all the mixtures that their bounds allow.
    /// </summary>
    public IReadOnlyList<string> Mixture { get; init; } = [];

    /// <summary>Linear equalities and inequalities that every point meets. A lattice keeps those of its points that do.</summary>
    public IReadOnlyList<Constraint> Constraints { get; init; } = [];
}
