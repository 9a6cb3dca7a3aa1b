namespace SkGpu;

/// <summary>How the covariance's parameters are found.</summary>
public enum EstimationMethod
{
    /// <summary>
    /// An average where the correlation is automatic. Maximum likelihood for a named one, for a log response and for gradients.
    /// </summary>
    Auto,

    /// <summary>Maximum likelihood. The MSE takes the estimates as true.</summary>
    Ml,

    /// <summary>
    /// An average over parameters, families and links, by their posterior. The MSE includes their disagreement.
    /// </summary>
    Average,
}
