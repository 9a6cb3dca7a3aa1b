using SkGpu.Structure;
using static System.FormattableString;

namespace SkGpu.Fitting;

/// <summary>The bounds that a response has or may have, and the links that they make possible.</summary>
internal static class LinkChoice
{
    // Runs pile up on a value if at least this share of them, and two, equal it.
    private const double PiledShare = 0.05;

    // Runs from 0 to 1 may be shares. Unless one is above this, a bound at 1 would change little.
    private const double NearOne = 0.8;

    // Softplus bends at this share of the average distance from the bound, and the log link at this multiple of the largest.
    private const double SoftplusBend = 0.35, LogBend = 8;

    // So many standard deviations from its bound, a link is straight over the data; and then it rounds the data away.
    private const double StraightBeyond = 1e4, RoundedBeyond = 1e13;

    /// <summary>
    /// The given bounds; zero, if no run crosses it; and one, if runs come near it from below or a logit is asked for.
    /// The lower one comes first.
    /// </summary>
    public static Bound[] Bounds(Replicates runs, FitOptions options)
    {
        double[] values = [.. Replicates.RunsOf(runs.Data).Select(run => run.Value)];
        bool isTrueOrFalse = values.All(value => value is 0 or 1);
        bool IsPiled(double bound) =>
            isTrueOrFalse || values.Count(value => value == bound) >= Math.Max(2, PiledShare * values.Length);
        bool isShare = values.All(value => value is >= 0 and <= 1)
            && (values.Max() > NearOne || options.ToMemberLink() == ResponseLink.Logit);
        double? lower = options.LowerBound ?? (values.Min() >= 0 ? 0 : null);
        double? upper = options.UpperBound ?? (isShare ? 1 : values.Max() <= 0 ? 0 : null);
        bool isNamed = options.ToMemberLink() is not (ResponseLink.Auto or ResponseLink.Identity);
        Bound Describe(double value, int inward, bool isGiven)
        {
            double[] gaps = Array.ConvertAll(runs.Means, mean => inward * (mean - value));
            double small = Math.Min(0.01 * gaps.Average(), Numerics.Vectors.Quantile(gaps.Where(gap => gap > 0), 0.1));

            // With the identity asked for, only what is given holds.
            bool isKnown = isGiven || isNamed || (IsPiled(value) && options.ToMemberLink() == ResponseLink.Auto);
            return new(value, inward, IsPiled(value), isKnown, gaps.Average(), small);
        }
        return
        [
            .. lower is { } low ? [Describe(low, 1, options.LowerBound is not null)] : (Bound[])[],
            .. upper is { } high ? [Describe(high, -1, options.UpperBound is not null)] : (Bound[])[],
        ];
    }

    /// <summary>Names the first run that lies beyond a bound, if any does.</summary>
    public static string? Obstacle(Observations data, double? lower, double? upper)
    {
        if ((lower ?? upper) is null)
            return null;
        foreach ((int point, double value) in Replicates.RunsOf(data).Where(run => run.Value < lower || run.Value > upper))
        {
            return Invariant(
                $"'{data.ResponseName}' is {value} at {data.Describe(data.Points[point].Inputs)}, ") +
                Invariant($"which is outside its range {lower}:{upper}.");
        }
        return null;
    }

    public static bool HasNoise(Replicates runs, FitOptions options) => options.Noise != Noise.None && !runs.IsDeterministic;

    /// <summary>The named link, or all that the bounds allow.</summary>
    public static MemberLink[] Links(Replicates runs, Bound[] bounds, FitOptions options)
    {
        // With no noise, a curved link can never reach a mean that lies on its bound.
        bool isReachable = HasNoise(runs, options) || !bounds.Any(bound => runs.Means.Contains(bound.Value));
        double reach = Math.Sqrt(runs.Variance) * (options.ToMemberLink() == ResponseLink.Auto ? StraightBeyond : RoundedBeyond);
        Bound[] near = Array.FindAll(bounds, bound => bound.TypicalGap < reach);
        MemberLink[] curved = isReachable ? [.. Curved(runs, near)] : [];
        if (options.ToMemberLink() == ResponseLink.Auto)
        {
            // Given coefficients and a given τ² are in the response's own units, as is a basis that was written for it.
            bool isTiedToUnits = options.Beta is not null || options.Basis is not null || options.Tau2 is not null;
            return [MemberLink.Identity, .. isTiedToUnits ? [] : curved];
        }
        if (options.ToMemberLink() == ResponseLink.Identity)
            return [MemberLink.Identity];
        if (Array.Find(curved, link => link.Kind == options.ToMemberLink()) is { } named)
            return [named];
        string name = Names.Of(options.ToMemberLink());
        throw new BadInputException(
            !isReachable ? $"The {name} link never reaches its bound, and a mean lies on it with no noise. Use the identity link."
            : near.Length < bounds.Length
                ? $"The {name} link's bound is too far from the runs to bend them. Use the identity link."
            : options.ToMemberLink() == ResponseLink.Logit
                ? "The logit link needs a response from 0 to 1, or both of its bounds (--range LOW:HIGH)."
            : $"The {name} link needs a response that is never negative, or a bound (--range LOW:).");
    }

    private static IEnumerable<MemberLink> Curved(Replicates runs, Bound[] bounds)
    {
        if (bounds.Length == 0)
            yield break;
        Bound bound = bounds[0];
        yield return Create(ResponseLink.Softplus, bound.Value, bound.Inward * SoftplusBend * bound.TypicalGap, runs);
        yield return Create(ResponseLink.Log, bound.Value, bound.Inward * LogBend * runs.Means.Max(bound.Gap), runs);
        if (bounds.Length == 2)
            yield return Create(ResponseLink.Logit, bound.Value, bounds[1].Value - bound.Value, runs);
    }

    private static MemberLink Create(ResponseLink kind, double origin, double size, Replicates runs) =>
        MemberLink.Create(kind, origin, size, runs.Average, Math.Sqrt(runs.Variance));
}
