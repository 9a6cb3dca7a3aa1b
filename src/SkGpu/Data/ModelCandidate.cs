namespace SkGpu;

/// <summary>One of the models that a fit compared.</summary>
/// <param name="Correlation">Its family.</param>
/// <param name="WarpedInputs">How many inputs it warps.</param>
/// <param name="LogLikelihood">The highest that it reached.</param>
/// <param name="ParameterCount">How many covariance parameters it estimates.</param>
/// <param name="Criterion">
/// Schwarz's: −2·log-likelihood + parameters · ln k, and 4 more for a Gaussian among other families. The lowest wins.
/// For an average: −2 times the logarithm of the evidence, by which the candidates are weighed.
/// </param>
public sealed record ModelCandidate(Correlation Correlation, int WarpedInputs,
    double LogLikelihood, int ParameterCount, double Criterion)
{
    /// <summary>Its link. Never the automatic one.</summary>
    public ResponseLink Link { get; init; } = ResponseLink.Identity;

    /// <summary>Its share in an average. Null where the fit chose one winner by likelihood.</summary>
    public double? Weight { get; init; }
}
