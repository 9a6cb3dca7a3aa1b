namespace SkGpu;

/// <summary>Choices for <see cref="KrigingModel.Optimize"/> and <see cref="ModelSet.Optimize"/>.</summary>
public sealed record OptimizeOptions
{
    /// <summary>Whether a higher response is better. By default a lower one is.</summary>
    public bool Maximize { get; init; }

    /// <summary>
    /// Ranges for any of the inputs, by name. The others take the range and the kind that they have in the data.
    /// </summary>
    public IReadOnlyList<InputRange> Region { get; init; } = [];

    /// <summary>Limits on linear forms of the inputs, and on the means of outputs.</summary>
    public IReadOnlyList<Constraint> Constraints { get; init; } = [];

    /// <summary>The probability with which each limit on an output must hold.</summary>
    public double Confidence { get; init; } = Constraint.DefaultConfidence;

    /// <summary>
    /// Inputs that cannot be chosen. Every output is then its average over them, and the answer's point has their medians.
    /// </summary>
    public IReadOnlyList<UncertainInput> Uncertain { get; init; } = [];

    /// <summary>Where it is set, such as to 0.9, that quantile of one run takes the place of the objective's mean.</summary>
    public double? Quantile { get; init; }

    /// <summary>Whether <see cref="Quantile"/> is of one run. Otherwise it is of the mean response at the drawn inputs.</summary>
    public bool IncludesNoise { get; init; } = true;

    /// <summary>The level of the result's intervals.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;
}

/// <summary>The setting with the best predicted mean, among those that meet the constraints.</summary>
public sealed class Optimum
{
    internal Optimum(Analysis.DecisionProblem problem, Goal goal, Setting setting, RunnerUp[] runnersUp, InputRange[] contenders,
        ModelWarning[] warnings)
    {
        (Region, Level, Confidence) = (problem.Region.Ranges, problem.Level, problem.Confidence);
        (Goal, Setting, RunnersUp, Contenders, Warnings) = (goal, setting, runnersUp, contenders, warnings);
    }

    /// <summary>What was sought.</summary>
    public Goal Goal { get; }

    /// <summary>The answer, with all its outputs. Where nothing is feasible, it is the setting that comes nearest.</summary>
    public Setting Setting { get; }

    /// <summary>The setting, in the order of the data's inputs.</summary>
    public IReadOnlyList<double> Point => Setting.Point;

    /// <summary>The model's answer there.</summary>
    public Prediction Prediction => Setting[Goal.Response].Prediction;

    /// <summary>An interval for the mean response there.</summary>
    public (double Lower, double Upper) Interval => Setting[Goal.Response].Interval;

    /// <summary>Up to five materially different settings that the data cannot rule out, the likeliest first.</summary>
    public IReadOnlyList<RunnerUp> RunnersUp { get; }

    /// <summary>
    /// For each input, the range of the searched settings whose interval reaches the best predicted mean, and which may meet the
    /// constraints. This is where more runs would sharpen the answer.
    /// </summary>
    public IReadOnlyList<InputRange> Contenders { get; }

    /// <summary>Reasons to doubt the answer.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; private set; }

    /// <summary>The ranges that were searched.</summary>
    internal InputRange[] Region { get; }

    internal double Level { get; }

    internal double Confidence { get; }

    /// <summary>The inputs that were drawn, and not chosen.</summary>
    internal int[] Uncertain { get; private set; } = [];

    /// <inheritdoc cref="OptimizeOptions.Quantile"/>
    internal double? Quantile { get; private set; }

    /// <summary>The same answer, with what it was found under.</summary>
    internal Optimum Under(int[] uncertain, double? quantile, ModelWarning[] warnings)
    {
        var copy = (Optimum)MemberwiseClone();
        (copy.Uncertain, copy.Quantile, copy.Warnings) = (uncertain, quantile, [.. Warnings, .. warnings]);
        return copy;
    }
}

/// <summary>A setting that may truly be better than an <see cref="Optimum"/>.</summary>
public sealed class RunnerUp
{
    internal RunnerUp(Setting setting, Prediction difference, (double, double) interval, double probabilityBetter) =>
        (Setting, Difference, DifferenceInterval, ProbabilityBetter) = (setting, difference, interval, probabilityBetter);

    /// <summary>The setting, with all its outputs.</summary>
    public Setting Setting { get; }

    /// <summary>Its objective less the answer's. The MSE leaves out the error that the two predictions share.</summary>
    public Prediction Difference { get; }

    /// <summary>An interval for that difference.</summary>
    public (double Lower, double Upper) DifferenceInterval { get; }

    /// <summary>That it truly meets every constraint, and beats the answer.</summary>
    public double ProbabilityBetter { get; }
}
