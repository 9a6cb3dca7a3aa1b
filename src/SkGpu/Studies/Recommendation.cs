namespace SkGpu;

/// <summary>The best setting that a study has simulated.</summary>
public sealed class Recommendation
{
    internal Recommendation(double[] point, PointSummary runs, Prediction prediction, (double, double) interval) =>
        (Point, Runs, Prediction, Interval) = (Array.AsReadOnly(point), runs, prediction, interval);

    /// <summary>The setting, in the order of the study's region.</summary>
    public IReadOnlyList<double> Point { get; }

    /// <summary>The runs that were made there.</summary>
    public PointSummary Runs { get; }

    /// <summary>The model's answer there, which draws on the other runs too.</summary>
    public Prediction Prediction { get; }

    /// <summary>The model's 95% interval for the mean response there.</summary>
    public (double Lower, double Upper) Interval { get; }
}
