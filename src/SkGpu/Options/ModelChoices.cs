namespace SkGpu;

/// <summary>The correlation R(h) of the surface at two points h apart in one input. Inputs multiply.</summary>
public enum Correlation
{
    /// <summary>Matérn 5/2, Gaussian, Matérn 3/2 and exponential: an average over them, or the likeliest.</summary>
    Auto,

    /// <summary>exp(−θh²).</summary>
    Gaussian,

    /// <summary>exp(−θh).</summary>
    Exponential,

    /// <summary>max(1 − θh, 0).</summary>
    Triangular,

    /// <summary>With u = h/θ: 1 − 6u² + 6u³ up to ½, then 2(1 − u)³ up to 1, then 0.</summary>
    Cubic,

    /// <summary>exp(−(h/θ)ᵖ), with the shape p in (0, 2].</summary>
    PowerExponential,

    /// <summary>aᵛKᵥ(a) / (Γ(ν)2ᵛ⁻¹), with a = 2√ν h/θ and the shape ν from 0.1 to 100.</summary>
    Matern,

    /// <summary>Matérn at ν = 3/2.</summary>
    Matern32,

    /// <summary>Matérn at ν = 5/2.</summary>
    Matern52,

    /// <summary>
    /// The sine, Brownian bridge and sinh covariances of Huo, Zhang and Zheng, as θ is below, at or above π over twice the
    /// input's span. Their variance is τ² in the middle of the data, and falls to zero half a span beyond each end.
    /// </summary>
    Bridge,
}

/// <summary>The polynomial that the surface varies around.</summary>
public enum Trend
{
    /// <summary>One level.</summary>
    Constant,

    /// <summary>A level, and a slope for each input.</summary>
    Linear,

    /// <summary>Those, and every square and product of two inputs.</summary>
    Quadratic,
}

/// <summary>Where the variance of each design point's mean comes from.</summary>
public enum Noise
{
    /// <summary>One of the others, chosen from the data.</summary>
    Auto,

    /// <summary>s²/n. A point with one replication takes the variance model's value.</summary>
    Sample,

    /// <summary>V(x)/n, from a model of ln V.</summary>
    Smoothed,

    /// <summary>One variance for all replications: pooled, or estimated by likelihood where nothing is replicated.</summary>
    Constant,

    /// <summary>Zero: the model passes through every mean.</summary>
    None,
}

/// <summary>
/// Whether inputs are stretched, so that the surface may change faster at one end of an input than at the other.
/// </summary>
public enum InputWarp
{
    /// <summary>As far as the data bears it out.</summary>
    Auto,

    /// <summary>Never.</summary>
    None,

    /// <summary>Every input, by a monotone function that is fitted with θ.</summary>
    Learned,
}
