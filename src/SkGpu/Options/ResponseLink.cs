namespace SkGpu;

/// <summary>How the mean response follows from a Gaussian surface f. The noise stays on the response's own scale.</summary>
public enum ResponseLink
{
    /// <summary>Those of the others that the runs allow, weighed by the data.</summary>
    Auto,

    /// <summary>f itself.</summary>
    Identity,

    /// <summary>eᶠ from a bound, for a response that spans decades. Far beyond the data it grows only linearly.</summary>
    Log,

    /// <summary>ln(1 + eᶠ) from a bound, for a response that is flat there and rises steadily away from it.</summary>
    Softplus,

    /// <summary>1/(1 + e⁻ᶠ) between two bounds, for a share or a probability.</summary>
    Logit,
}
