using System.Runtime.CompilerServices;

namespace SkGpu.Structure;

/// <summary>A value that no run of the response has passed.</summary>
/// <param name="Value">Where it lies.</param>
/// <param name="Inward">1 for a lower bound, and −1 for an upper one.</param>
/// <param name="IsPiled">Whether many runs equal it, as counts do zero.</param>
/// <param name="IsKnown">Whether it was given, or runs pile up on it. Otherwise it is only a possible bound.</param>
/// <param name="TypicalGap">The average distance of the design points' means from it.</param>
/// <param name="SmallGap">A distance that is as good as none.</param>
internal sealed record Bound(double Value, int Inward, bool IsPiled, bool IsKnown, double TypicalGap, double SmallGap)
{
    public double Gap(double response) => Inward * (response - Value);

    /// <summary>The response itself, or the nearest one that is this far inside.</summary>
    public double KeepInside(double response, double margin) => Gap(response) >= margin ? response : Value + Inward * margin;
}

/// <summary>
/// The link of a surface that is on the response's own scale already, and has bounds. Intervals stay within them.
/// </summary>
/// <param name="bounds">The lower one first.</param>
/// <param name="skewedAt">
/// Those toward which errors shrink, as they do under a curved link. Such a bound holds, even if it was only a possible one.
/// </param>
internal sealed class ResponseRange(Bound[] bounds, Bound[] skewedAt) : Link
{
    public Bound[] SkewedAt => skewedAt;

    public bool IsSkewed => skewedAt.Length > 0;

    /// <summary>Results are held at or above this.</summary>
    public double Lower { get; } = Limit(bounds, skewedAt, inward: 1);

    public double Upper { get; } = Limit(bounds, skewedAt, inward: -1);

    /// <summary>Bounds that only hold results in. Null with neither.</summary>
    public static ResponseRange? Given(double? lower, double? upper)
    {
        static Bound[] At(double? value, int inward) => value is { } given ? [new(given, inward, false, true, 1, 1)] : [];
        return (lower ?? upper) is null ? null : new([.. At(lower, 1), .. At(upper, -1)], skewedAt: []);
    }

    /// <summary>Without the bounds that were only possible, and that something speaks against.</summary>
    public ResponseRange Without(Predicate<Bound> isDoubted) =>
        new(bounds, Array.FindAll(skewedAt, bound => bound.IsKnown || !isDoubted(bound)));

    public double Clamp(double response) => Math.Clamp(response, Lower, Upper);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Clamp(Span<double> mean)
    {
        for (int i = 0; i < mean.Length && (double.IsFinite(Lower) || double.IsFinite(Upper)); i++)
            mean[i] = Clamp(mean[i]);
    }

    public override double ToResponse(double latent) => Clamp(latent);

    /// <summary>If skewed, the distance to the nearer bound is taken as gamma, by the cube root of Wilson and Hilferty.</summary>
    public override (double Lower, double Upper) Interval(Prediction prediction, double quantile)
    {
        (double lower, double upper) = base.Interval(prediction, quantile);
        if (Nearest(prediction.Mean) is { } bound)
        {
            double gap = bound.Gap(prediction.Mean);
            double spread = Math.Min(Math.Sqrt(prediction.Mse) / (3 * gap), quantile / 2);

            // From the mean, as (1 + shift)³ − 1, since a bound may be too far away to keep the interval's digits.
            double At(double z) => (z - spread) * spread is var shift and > -1
                ? prediction.Mean + bound.Inward * gap * shift * (3 + shift * (3 + shift))
                : bound.Value;
            (lower, upper) = (At(-bound.Inward * quantile), At(bound.Inward * quantile));
        }
        return (Clamp(lower), Clamp(upper));
    }

    private static double Limit(Bound[] bounds, Bound[] skewedAt, int inward) =>
        Array.Find(bounds, bound => bound.Inward == inward && (bound.IsKnown || skewedAt.Contains(bound)))?.Value
        ?? -inward * double.PositiveInfinity;

    /// <summary>Null where none is skewed, and for a mean that lies on a bound, where there is no distance to scale by.</summary>
    private Bound? Nearest(double mean)
    {
        Bound? nearest = null;
        foreach (Bound bound in skewedAt)
            nearest = nearest is null || bound.Gap(mean) < nearest.Gap(mean) ? bound : nearest;
        return nearest?.Gap(mean) > 0 ? nearest : null;
    }
}
