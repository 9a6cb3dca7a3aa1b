namespace SkGpu;

/// <summary>Choices for <see cref="ModelSet.TradeOff"/>.</summary>
public sealed record TradeOffOptions
{
    /// <inheritdoc cref="OptimizeOptions.Region"/>
    public IReadOnlyList<InputRange> Region { get; init; } = [];

    /// <inheritdoc cref="OptimizeOptions.Constraints"/>
    public IReadOnlyList<Constraint> Constraints { get; init; } = [];

    /// <inheritdoc cref="OptimizeOptions.Confidence"/>
    public double Confidence { get; init; } = Constraint.DefaultConfidence;

    /// <summary>The most settings to list, up to 200. They are spread over the whole front.</summary>
    public int Points { get; init; } = 20;

    /// <inheritdoc cref="OptimizeOptions.Level"/>
    public double Level { get; init; } = 0.95;

    /// <inheritdoc cref="OptimizeOptions.Seed"/>
    public long Seed { get; init; } = 1;
}

/// <summary>The Pareto set: the settings at which no goal can gain unless another loses.</summary>
public sealed class TradeOff
{
    internal TradeOff(Goal[] goals, InputRange[] region, ParetoPoint[] points, double level, ModelWarning[] warnings) =>
        (Goals, Region, Points, Level, Warnings) = (goals, region, points, level, warnings);

    /// <summary>The outputs that are traded.</summary>
    public IReadOnlyList<Goal> Goals { get; }

    /// <summary>The name, kind and searched range of each input, in the order of a point.</summary>
    public IReadOnlyList<InputRange> Region { get; }

    /// <summary>From the best in the first goal to the worst. Where nothing is feasible, only the nearest setting.</summary>
    public IReadOnlyList<ParetoPoint> Points { get; }

    /// <summary>The level of the intervals.</summary>
    public double Level { get; }

    /// <summary>Reasons to doubt the answer.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}

/// <summary>One setting of a <see cref="TradeOff"/>.</summary>
public sealed class ParetoPoint
{
    internal ParetoPoint(Setting setting, double probability) => (Setting, ProbabilityNotDominated) = (setting, probability);

    /// <summary>The setting, with all its outputs and their intervals.</summary>
    public Setting Setting { get; }

    /// <summary>That none of the listed settings, or of their discrete neighbours, is truly better in every goal.</summary>
    public double ProbabilityNotDominated { get; }
}
