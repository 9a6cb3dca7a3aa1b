namespace SkGpu.Data;

/// <summary>How a table of runs was read. A model keeps it, so that later tables are read in the same way.</summary>
internal sealed record SourceColumns
{
    public string? Variance { get; init; }

    public string? StandardDeviation { get; init; }

    public string? Replications { get; init; }

    public string? StandardError { get; init; }

    public string? CommonRandomNumbers { get; init; }

    /// <summary>One for each input; empty for an input without a gradient.</summary>
    public string[]? Gradients { get; init; }

    public string[]? Where { get; init; }

    /// <summary>The value of --reduce, if it was given.</summary>
    public string? Reduce { get; init; }

    /// <summary>The columns that were left out for having one value.</summary>
    public (string Name, string Value)[]? Constants { get; init; }

    public static SourceColumns None { get; } = new();
}
