namespace SkGpu;

/// <summary>Choices for <see cref="KrigingModel.Optimize"/>.</summary>
public sealed record OptimizeOptions
{
    /// <summary>Whether a higher response is better. By default a lower one is.</summary>
    public bool Maximize { get; init; }

    /// <summary>Ranges for any of the inputs, by name. The others take the range of the data.</summary>
    public IReadOnlyList<InputRange> Region { get; init; } = [];

    /// <summary>The level of the result's intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;
}

/// <summary>The setting with the best predicted mean.</summary>
public sealed class Optimum
{
    internal Optimum(
        double[] point, Prediction prediction, (double, double) interval,
        InputRange[] contenders, IReadOnlyList<ModelWarning> warnings) =>
        (Point, Prediction, Interval, Contenders, Warnings) = (point, prediction, interval, contenders, warnings);

    /// <summary>The setting, in the order of the data's inputs.</summary>
    public IReadOnlyList<double> Point { get; }

    /// <summary>The model's answer there.</summary>
    public Prediction Prediction { get; }

    /// <summary>An interval for the mean response there.</summary>
    public (double Lower, double Upper) Interval { get; }

    /// <summary>
    /// For each input, the range of the searched settings whose interval reaches the best predicted mean.
    /// The data cannot rule them out, so this is where more runs would sharpen the answer.
    /// </summary>
    public IReadOnlyList<InputRange> Contenders { get; }

    /// <summary>Reasons to doubt the answer.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}
