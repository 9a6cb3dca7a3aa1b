namespace SkGpu;

/// <summary>What a model with a tolerance has done so far. Points that were neither interpolated nor rounded are exact.</summary>
public sealed record ToleranceReport
{
    internal ToleranceReport(double tolerance) => Tolerance = tolerance;

    /// <summary>How far a mean may be off, in standard errors; and by what share a standard error may be.</summary>
    public double Tolerance { get; }

    /// <summary>All that were predicted.</summary>
    public long Points { get; internal init; }

    /// <summary>Those that came from a table of exact values.</summary>
    public long Interpolated { get; internal init; }

    /// <summary>Those that were computed in single precision. For a model of several members, the average over them.</summary>
    public long InSinglePrecision { get; internal init; }

    /// <summary>How many results were compared with exact ones.</summary>
    public long Checked { get; internal init; }

    /// <summary>The largest error among those, in the terms of the tolerance.</summary>
    public double LargestError { get; internal init; }
}
