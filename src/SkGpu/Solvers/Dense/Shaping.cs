namespace SkGpu.Solvers;

/// <summary>
/// Gaussian stand-ins for the knowledge that a surface is no lower at the second point of some pairs than at the first. Values
/// are in units of τ.
/// </summary>
/// <param name="Points">Pair after pair.</param>
/// <param name="Precisions">Of each pair's virtual observation of its difference.</param>
/// <param name="Pulls">The mean moves by each pull times the free posterior's covariance with that pair's difference.</param>
internal sealed record Sites(double[] Points, double[] Precisions, double[] Pulls)
{
    /// <summary>Beyond this, the rounding of a difference's variance would count.</summary>
    public const double LargestPrecision = 1e12;
}

/// <summary>A change of the mean alone, in units of τ.</summary>
/// <param name="Points">Pair after pair.</param>
/// <param name="Pulls">As those of <see cref="Sites"/>.</param>
/// <param name="PriorShare">
/// This much of the prior's covariance is added to the posterior's, so that the mean can leave data that has no noise.
/// </param>
/// <param name="Tilts">For each input, how far a straight line along it rises over the box.</param>
internal sealed record Correction(double[] Points, double[] Pulls, double PriorShare, double[] Tilts)
{
    public bool IsNone => Pulls.Length == 0 && Tilts.All(tilt => tilt == 0);

    public static Correction None(int inputs) => new([], [], 0, new double[inputs]);
}

/// <summary>All that makes one member monotone, as plain values.</summary>
internal sealed record Shaping(Sites Sites, Correction Correction);
