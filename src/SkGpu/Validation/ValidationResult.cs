namespace SkGpu;

/// <summary>How well predictions matched results that they did not see. With s the predictive variance, noise included:</summary>
/// <param name="Rmse">The root of the mean squared error.</param>
/// <param name="Q2">
/// One less the squared error as a share of the results' variance. 1 is perfect, and 0 is no better than their mean.
/// </param>
/// <param name="Score">
/// The mean of −error²/s − ln s. Higher is better. It rewards honest variances as well as small errors.
/// </param>
/// <param name="Coverage">The share of results inside their 95% intervals.</param>
public sealed record Accuracy(double Rmse, double Q2, double Score, double Coverage);

/// <summary>The prediction at one checked point.</summary>
/// <param name="Observed">The mean of the point's replications.</param>
/// <param name="Mean">The prediction.</param>
/// <param name="Mse">Its mean squared error.</param>
/// <param name="NoiseVariance">The variance of the observed mean.</param>
/// <param name="StandardisedResidual">
/// The error over the root of both variances, on the modelled scale. It should look standard normal.
/// </param>
public readonly record struct ValidationPoint(double Observed, double Mean, double Mse,
    double NoiseVariance, double StandardisedResidual);

/// <summary>A model's accuracy, beside that of two polynomial regressions on the same data.</summary>
public sealed class ValidationResult
{
    internal ValidationResult(Observations data, IReadOnlyList<ValidationPoint> points, Accuracy kriging, Trend regressionTrend,
        (Accuracy Ordinary, Accuracy Weighted)? regressions, IReadOnlyList<ModelWarning> warnings)
    {
        (Data, Points, Kriging, RegressionTrend, Warnings) = (data, points, kriging, regressionTrend, warnings);
        (OrdinaryRegression, WeightedRegression) = (regressions?.Ordinary, regressions?.Weighted);
    }

    /// <summary>What was predicted.</summary>
    public Observations Data { get; }

    /// <summary>One for each design point of <see cref="Data"/>.</summary>
    public IReadOnlyList<ValidationPoint> Points { get; }

    /// <summary>The model's accuracy.</summary>
    public Accuracy Kriging { get; }

    /// <summary>
    /// The regressions' polynomial: the richest that has at most half as many terms as there are design points.
    /// </summary>
    public Trend RegressionTrend { get; }

    /// <summary>Least squares on the design points' means. Null where there are too few.</summary>
    public Accuracy? OrdinaryRegression { get; }

    /// <summary>
    /// Least squares weighted by the model's noise variances, which takes the polynomial as true. Null where there are too few
    /// points.
    /// </summary>
    public Accuracy? WeightedRegression { get; }

    /// <summary>Reasons for doubt that the check has shown.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    internal ValidationResult With(IEnumerable<ModelWarning> first) => new(Data, Points, Kriging, RegressionTrend,
        (OrdinaryRegression, WeightedRegression) is ({ } ordinary, { } weighted) ? (ordinary, weighted) : null,
        [.. first, .. Warnings]);
}
