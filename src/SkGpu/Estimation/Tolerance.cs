namespace SkGpu.Estimation;

/// <summary>Gains in log-likelihood at which a climb ends.</summary>
internal static class Tolerance
{
    /// <summary>For the parameters that a model keeps.</summary>
    public const double Fine = 1e-6;

    /// <summary>Enough to compare models, or to fit one that only serves another.</summary>
    public const double Rough = 1e-2;

    /// <summary>Enough for a first guess.</summary>
    public const double Coarse = 10 * Rough;
}
