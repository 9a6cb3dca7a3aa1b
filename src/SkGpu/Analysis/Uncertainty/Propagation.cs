namespace SkGpu;

/// <summary>Choices for <see cref="KrigingModel.Propagate"/>.</summary>
public sealed record PropagationOptions
{
    /// <summary>The inputs that are drawn.</summary>
    public IReadOnlyList<UncertainInput> Uncertain { get; init; } = [];

    /// <summary>
    /// Where the other inputs are held, by name. One that is left out gets a warning: a number is held in the middle of the
    /// data's range, and a category takes each level equally often.
    /// </summary>
    public IReadOnlyDictionary<string, double> At { get; init; } = new Dictionary<string, double>();

    /// <summary>The levels of the quantiles, each between 0 and 1.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [0.05, 0.5, 0.95];

    /// <summary>Values for which to give the probability that the output is above them.</summary>
    public IReadOnlyList<double> Thresholds { get; init; } = [];

    /// <summary>Whether the output is one run, noise included. Otherwise it is the mean response at the drawn inputs.</summary>
    public bool IncludesNoise { get; init; } = true;

    /// <summary>How many times the inputs are drawn: from 64 to a million.</summary>
    public int Samples { get; init; } = 16_384;

    /// <summary>One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;
}

/// <summary>A figure of an output's distribution.</summary>
/// <param name="Value">Its estimate.</param>
/// <param name="StandardError">How far off that may be, for want of runs and of draws.</param>
public readonly record struct OutputStatistic(double Value, double StandardError);

/// <summary>One draw of the uncertain inputs.</summary>
/// <param name="Point">All the inputs, in the data's order.</param>
/// <param name="Prediction">Of the mean response there.</param>
/// <param name="Output">A random output there.</param>
public sealed record PropagatedDraw(IReadOnlyList<double> Point, Prediction Prediction, double Output);

/// <summary>The distribution of an output whose inputs are uncertain. Its variance is the sum of three parts.</summary>
public sealed class PropagationResult
{
    internal PropagationResult()
    {
    }

    /// <summary>The output's mean.</summary>
    public OutputStatistic Mean { get; internal init; }

    /// <summary>The output's standard deviation.</summary>
    public OutputStatistic StandardDeviation { get; internal init; }

    /// <summary>One for each of <see cref="PropagationOptions.Quantiles"/>.</summary>
    public IReadOnlyList<OutputStatistic> Quantiles { get; internal init; } = [];

    /// <summary>One for each of <see cref="PropagationOptions.Thresholds"/>.</summary>
    public IReadOnlyList<OutputStatistic> Probabilities { get; internal init; } = [];

    /// <summary>The part that comes from the inputs: the variance of the predicted mean over the draws.</summary>
    public double InputVariance { get; internal init; }

    /// <summary>The part that comes from the noise: the average variance of one replication.</summary>
    public double NoiseVariance { get; internal init; }

    /// <summary>The part that comes from the model, which more runs would remove: the average MSE.</summary>
    public double ModelVariance { get; internal init; }

    /// <summary>The draws behind the figures.</summary>
    public IReadOnlyList<PropagatedDraw> Draws { get; internal init; } = [];

    /// <summary>Reasons to doubt the figures.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; internal init; } = [];
}
