using static System.FormattableString;

namespace SkGpu.Kernels.Correlations;

/// <summary>The values of a family's shape parameter. It is searched by its logarithm, so it is always above zero.</summary>
/// <param name="Symbol">What the manual calls it.</param>
/// <param name="Smallest">The least that a user may give, or zero for any positive value.</param>
/// <param name="Largest">The most that a user may give.</param>
/// <param name="SearchFrom">The optimiser's lower bound.</param>
/// <param name="SearchTo">The optimiser's upper bound.</param>
internal sealed record ShapeRange(string Symbol, double Smallest, double Largest, double SearchFrom, double SearchTo)
{
    /// <summary>Where a search begins.</summary>
    public double Start => Clamp(1.5);

    /// <summary>Ends the sentence "It must be …".</summary>
    public string Requirement =>
        Smallest == 0 ? Invariant($"above 0 and at most {Largest}") : Invariant($"from {Smallest} to {Largest}");

    public bool Contains(double shape) => shape > 0 && shape >= Smallest && shape <= Largest;

    /// <summary>The nearest shape within the optimiser's bounds.</summary>
    public double Clamp(double shape) => Math.Clamp(shape, SearchFrom, SearchTo);
}
