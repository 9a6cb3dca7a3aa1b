namespace SkGpu.Experiments.Harness;

/// <summary>A way to fit, under the name that Xie, Nelson and Staum give it.</summary>
internal sealed record Method(string Name, FitOptions Options)
{
    public static Method Default { get; } = new("Default fit", new());

    public static Method Kriging { get; } = Plain("K-exp", Correlation.Exponential, Noise.None);

    public static Method Exponential { get; } = Plain("SK-exp", Correlation.Exponential);

    public static Method Gaussian { get; } = Plain("SK-gau", Correlation.Gaussian);

    public static Method Cubic { get; } = Plain("SK-cub", Correlation.Cubic);

    public static Method Matern { get; } = Plain("SK-Matérn", Correlation.Matern);

    /// <summary>As in the papers: one family, a constant trend, no warp, and the full likelihood.</summary>
    public static Method Plain(string name, Correlation correlation, Noise noise = Noise.Sample) =>
        new(name, new() { Correlation = correlation, Noise = noise, Warp = InputWarp.None });

    public KrigingModel Fit(Observations data) => StochasticKriging.Fit(data, Options, Trials.Device);
}
