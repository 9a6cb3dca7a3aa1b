namespace SkGpu.Analysis;

/// <summary>A distribution of one number.</summary>
/// <param name="Cdf">The probability of a finite value or less.</param>
/// <param name="Quantile">Its inverse, between 0 and 1.</param>
internal sealed record InputLaw(Func<double, double> Cdf, Func<double, double> Quantile)
{
    /// <summary>Set for a uniform one. On whole numbers it gives both ends as much as the others.</summary>
    public (double Lower, double Upper)? Ends { get; init; }

    /// <summary>Of the whole numbers from 0 to a largest one.</summary>
    public static InputLaw OfCounts(Func<double, double> cdf, double largest)
    {
        double Quantile(double share)
        {
            (double below, double enough) = (-1, Math.Ceiling(largest));
            while (enough - below > 1)
            {
                double middle = Math.Floor((below + enough) / 2);
                (below, enough) = cdf(middle) < share ? (middle, enough) : (below, middle);
            }
            return enough;
        }
        return new(value => value < 0 ? 0 : cdf(Math.Floor(Math.Min(value, largest))), Quantile);
    }

    /// <summary>Both ends are included. Null where too little is left to draw from.</summary>
    public InputLaw? Truncated(double lower, double upper)
    {
        if (!(lower <= upper))
            return null;
        double At(double value) => double.IsFinite(value) ? Cdf(value) : value > 0 ? 1 : 0;
        (double from, double to) = (At(Math.BitDecrement(lower)), At(upper));
        return to - from > 1e-9
            ? new(value => Math.Clamp((Cdf(value) - from) / (to - from), 0, 1),
                share => Math.Clamp(Quantile(Math.Min(double.Lerp(from, to, share), Math.BitDecrement(1.0))), lower, upper))
            : null;
    }
}
