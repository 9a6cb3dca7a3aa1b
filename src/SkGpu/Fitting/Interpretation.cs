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
    };

    public static Link ToLink(this FitOptions options) => options.LogResponse ? Link.Log : Link.Identity;

    public static TrendRequest ToTrend(this FitOptions options) => new(options.Trend, options.Basis, options.Beta);

    public static GivenParameters ToGiven(this FitOptions options) => new(options.Theta, options.Tau2, options.Shape, options.Warps);

    /// <summary>The named family, or those that the automatic choice compares.</summary>
    public static Covariance[] ToFamilies(this FitOptions options) =>
        options.Correlation == Correlation.Auto ? Array.ConvertAll(Compared, Covariance.Of) : [Covariance.Of(options.Correlation)];
}
