namespace SkGpu;

/// <summary>Where further runs may go, and where the model should be accurate.</summary>
public abstract record PlanningOptions
{
    private protected PlanningOptions()
    {
    }

    /// <summary>
    /// Ranges for some or all inputs, matched by name. Any other input keeps the range that it has in the data.
    /// </summary>
    public IReadOnlyList<InputRange> Region { get; init; } = [];

    /// <summary>The points to choose from, each in the order of the data's inputs. By default, the whole region.</summary>
    public IReadOnlyList<double[]>? Candidates { get; init; }

    /// <summary>Limits on linear forms of the inputs, and on the means of outputs.</summary>
    public IReadOnlyList<Constraint> Constraints { get; init; } = [];

    /// <summary>The probability with which each limit on an output must hold.</summary>
    public double Confidence { get; init; } = Constraint.DefaultConfidence;

    /// <summary>One seed gives one plan.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The inputs that must sum to one. By default, those that do so at every design point.</summary>
    internal IReadOnlyList<string>? Mixture { get; init; }

    /// <summary>Narrows the region to the points that pass.</summary>
    internal Predicate<double[]>? Allows { get; init; }
}
