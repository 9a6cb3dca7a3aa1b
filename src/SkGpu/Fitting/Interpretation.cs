using SkGpu.Data;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>From the user's options to the types that the layers below work with.</summary>
internal static class Interpretation
{
    private static readonly Correlation[] Compared =
        [Correlation.Matern52, Correlation.Gaussian, Correlation.Matern32, Correlation.Exponential];

    /// <summary>A copy that the caller's later changes to its lists cannot reach.</summary>
    public static FitOptions Frozen(this FitOptions options) => options with
    {
        Theta = options.Theta?.ToArray(),
        Warps = options.Warps?.ToArray(),
        Beta = options.Beta?.ToArray(),
        Step = options.Step?.ToArray(),
        Taper = options.Taper?.ToArray(),
        Monotone = options.Monotone?.ToDictionary(),
    };

    /// <summary>For a plug-in model. The members of any other have their own.</summary>
    public static Link ToLink(this FitOptions options) =>
        options.LogResponse && !options.AsksForMembers() ? Link.Log : Link.Identity;

    public static ResponseLink ToMemberLink(this FitOptions options) => options.LogResponse ? ResponseLink.Log : options.Link;

    /// <summary>Whether the options name something that a plug-in model does not have.</summary>
    public static bool AsksForMembers(this FitOptions options) => options.Estimation == EstimationMethod.Average
        || options.Link is not (ResponseLink.Auto or ResponseLink.Identity)
            || (options.LowerBound ?? options.UpperBound) is not null;

    public static bool Averages(this FitOptions options, Observations data) => options.Estimation == EstimationMethod.Average
        || (options is { Estimation: EstimationMethod.Auto, Correlation: Correlation.Auto, LogResponse: false }
            && data.GradientInputs.Count == 0);

    public static TrendRequest ToTrend(this FitOptions options) => new(options.Trend, options.Basis, options.Beta);

    public static GivenParameters ToGiven(this FitOptions options) =>
        new(options.Theta, options.Tau2, options.Shape, options.Warps);

    /// <summary>The taper's range for each coordinate. A category's levels have no distance, and it leaves them alone.</summary>
    public static double[]? ToRanges(this FitOptions options, InputBox box) => options.Taper is not { } ranges ? null
        : [.. Enumerable.Range(0, box.Inputs)
            .Select(input => box.CategoryOf(input) >= 0 ? double.PositiveInfinity : ranges[ranges.Count == 1 ? 0 : input])];

    /// <summary>The named family, or those that the automatic choice compares.</summary>
    public static Covariance[] ToFamilies(this FitOptions options) =>
        options.Correlation != Correlation.Auto ? [Covariance.Of(options.Correlation)]
        // A surface without derivatives is monotone with probability zero.
        : options.IsMonotone() ? [.. Compared.Select(Covariance.Of).Where(family => family.IsDifferentiable(null))]
        : Array.ConvertAll(Compared, Covariance.Of);
}
