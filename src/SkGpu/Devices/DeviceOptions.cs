namespace SkGpu;

/// <summary>The arithmetic of the MSE's matrix product. Means and likelihoods are always in doubles.</summary>
public enum Precision
{
    /// <summary>Doubles throughout.</summary>
    Full,

    /// <summary>The product in single precision, checked against doubles on a sample.</summary>
    Mixed,
}

/// <summary>How a <see cref="ComputeDevice"/> works.</summary>
public sealed record DeviceOptions
{
    /// <summary>
    /// The most host threads to use. By default, one for each processor. It changes no device's results, but auto turns to a GPU
    /// sooner with fewer.
    /// </summary>
    public int? Threads { get; init; }

    /// <summary>Doubles by default.</summary>
    public Precision Precision { get; init; }
}
