using SkGpu.Structure;

namespace SkGpu.Analysis;

/// <summary>
/// Between a run's value and its residual. The value is first freed of its bounds, as ln(y − lower) − ln(upper − y), and then
/// standardised. So a residual is standard normal if the run is normal with no bound, or lognormal with one; and moving a
/// residual to another point can never cross a bound.
/// </summary>
internal readonly struct RunScale
{
    // In standard errors: a mean that is held at a bound counts as this far inside.
    private const double LeastGap = 0.1;

    private readonly double lower, upper;

    public RunScale(RunMoments moments, RunSupport support)
    {
        // A lattice's value stands for a cell around it, over which it is spread evenly.
        (lower, upper) = (support.Lower - support.Step / 2, support.Upper + support.Step / 2);
        double variance = moments.Variance + support.Step * support.Step / 12;
        double margin = Math.Min(LeastGap * Math.Sqrt(moments.Mse) + 1e-6 * Math.Sqrt(variance), (upper - lower) / 4);
        double mean = Math.Clamp(moments.Mean, lower + margin, upper - margin);
        (double fromLower, double fromUpper) = (1 / (mean - lower), 1 / (upper - mean));
        double slope = fromLower + fromUpper;
        if (slope is 0 or double.PositiveInfinity || variance == 0)
        {
            (lower, upper) = (double.NegativeInfinity, double.PositiveInfinity);
            (Centre, Spread) = (mean, slope == 0 ? Math.Sqrt(variance) : 0);
            return;
        }
        double freedVariance = Link.Log.LatentVariance(1 / slope, variance);
        Centre = Free(mean) - (fromLower - fromUpper) / slope * freedVariance / 2;
        Spread = Math.Sqrt(freedVariance);
    }

    /// <summary>Of the freed value.</summary>
    public double Centre { get; }

    /// <summary>Of the freed value. Zero for a run that is certain.</summary>
    public double Spread { get; }

    public double Residual(double value) => (Free(value) - Centre) / Spread;

    public double Value(double residual)
    {
        double freed = Centre + Spread * residual;
        return (double.IsFinite(lower), double.IsFinite(upper)) switch
        {
            (true, true) => lower + (upper - lower) / (1 + Math.Exp(-freed)),
            (true, false) => lower + Math.Exp(Math.Min(freed, 600)),
            (false, true) => upper - Math.Exp(Math.Min(-freed, 600)),
            _ => freed,
        };
    }

    private double Free(double value) => (double.IsFinite(lower), double.IsFinite(upper)) switch
    {
        (true, true) => Math.Log((value - lower) / (upper - value)),
        (true, false) => Math.Log(value - lower),
        (false, true) => -Math.Log(upper - value),
        _ => value,
    };
}
