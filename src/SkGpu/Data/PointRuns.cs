namespace SkGpu.Data;

/// <summary>One design point and all that is known of its replications.</summary>
/// <param name="Inputs">Its coordinates.</param>
/// <param name="Summary">With standard errors: the mean, its squared standard error, and a count of 1.</param>
/// <param name="Values">Each replication, where they were given and kept: by label if there are labels, else ascending.</param>
/// <param name="Labels">The random-number stream of each value, ascending, for common random numbers.</param>
/// <param name="Gradients">The gradient estimates that came with the replications.</param>
internal sealed record PointRuns(double[] Inputs, PointSummary Summary, double[]? Values = null, string[]? Labels = null,
    GradientRuns? Gradients = null);
