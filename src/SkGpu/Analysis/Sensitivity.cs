namespace SkGpu;

/// <summary>Choices for <see cref="KrigingModel.Sensitivity"/>.</summary>
public sealed record SensitivityOptions
{
    /// <summary>
    /// Ranges for any of the inputs, by name. The others take the range of the data. Each is uniform on its range.
    /// </summary>
    public IReadOnlyList<InputRange> Region { get; init; } = [];

    /// <summary>Distributions for any of the inputs, in place of a range.</summary>
    public IReadOnlyList<UncertainInput> Uncertain { get; init; } = [];

    /// <summary>Whether to give each pair of inputs an index too. A pair takes as many predictions as an input.</summary>
    public bool SecondOrder { get; init; }

    /// <summary>N, at least 64. The mean is predicted at N points for each input, and 2N more.</summary>
    public int Samples { get; init; } = 16_384;

    /// <summary>One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;
}

/// <summary>How much of the mean response's variance over the region is due to one input.</summary>
/// <param name="Input">
/// Its name. The fractions of a mixture cannot vary apart, so they share one index, named like <c>a+b+c</c>.
/// So do the inputs of one table of draws.
/// </param>
/// <param name="FirstOrder">The share that it explains alone.</param>
/// <param name="Total">The share that it has a part in, alone or with other inputs.</param>
/// <param name="FirstOrderError">The standard error of <paramref name="FirstOrder"/>.</param>
/// <param name="TotalError">The standard error of <paramref name="Total"/>.</param>
public sealed record SobolIndex(string Input, double FirstOrder, double Total, double FirstOrderError, double TotalError);

/// <summary>The share of the variance that two inputs explain together, beyond what each does alone.</summary>
/// <param name="First">One input's name.</param>
/// <param name="Second">The other's.</param>
/// <param name="SecondOrder">The share.</param>
/// <param name="Error">Its standard error.</param>
public sealed record InteractionIndex(string First, string Second, double SecondOrder, double Error);

/// <summary>The mean response along one input, averaged over all the others.</summary>
/// <param name="Input">Its name.</param>
/// <param name="Values">Evenly spaced over its range, on its own scale. For a category, the indices of its levels.</param>
/// <param name="Means">One for each value.</param>
public sealed record MainEffect(string Input, IReadOnlyList<double> Values, IReadOnlyList<double> Means)
{
    /// <summary>For a category, the name of each value. Otherwise empty.</summary>
    public IReadOnlyList<string> Levels { get; init; } = [];
}

/// <summary>Which inputs matter, and how.</summary>
public sealed class SensitivityResult
{
    internal SensitivityResult(
        SobolIndex[] indices, MainEffect[] effects, double mean, double variance,
        bool includesModelError, ModelWarning[] warnings) =>
        (Indices, MainEffects, Mean, Variance, IncludesModelError, Warnings) =
            (indices, effects, mean, variance, includesModelError, warnings);

    /// <summary>In the order of the data's inputs, with those that share an index last.</summary>
    public IReadOnlyList<SobolIndex> Indices { get; }

    /// <summary>One for each pair of inputs that vary, if <see cref="SensitivityOptions.SecondOrder"/> asked for them.</summary>
    public IReadOnlyList<InteractionIndex> Interactions { get; internal init; } = [];

    /// <summary>One for each input that varies on its own.</summary>
    public IReadOnlyList<MainEffect> MainEffects { get; }

    /// <summary>The mean response, averaged over the region.</summary>
    public double Mean { get; }

    /// <summary>The variance of the mean response over the region. The noise of replications is no part of it.</summary>
    public double Variance { get; }

    /// <summary>Whether the errors hold the model's own uncertainty, as well as that of sampling its surface.</summary>
    public bool IncludesModelError { get; }

    /// <summary>Reasons to doubt the indices.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}
