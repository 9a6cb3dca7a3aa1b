namespace SkGpu;

/// <summary>
/// What to fit. A parameter that is given is fixed, and the others are estimated. Parameters are in the data's units.
/// </summary>
public sealed record FitOptions
{
    /// <summary>The correlation family.</summary>
    public Correlation Correlation { get; init; }

    /// <summary>Whether the model is an average over likely parameters, or takes the likeliest as true.</summary>
    public EstimationMethod Estimation { get; init; }

    /// <summary>How the mean response follows from a Gaussian surface.</summary>
    public ResponseLink Link { get; init; }

    /// <summary>
    /// A value that the response is known never to fall below. Means, intervals and sample paths stay above it.
    /// </summary>
    public double? LowerBound { get; init; }

    /// <summary>A value that the response is known never to exceed. Means, intervals and sample paths stay below it.</summary>
    public double? UpperBound { get; init; }

    /// <summary>The polynomial trend, unless there is a <see cref="Basis"/>.</summary>
    public Trend Trend { get; init; }

    /// <summary>Trend functions of your own. Include a constant if you want one.</summary>
    public TrendBasis? Basis { get; init; }

    /// <summary>The trend's coefficients, where they are known. The MSE then has no term for estimating them.</summary>
    public IReadOnlyList<double>? Beta { get; init; }

    /// <summary>The noise model.</summary>
    public Noise Noise { get; init; }

    /// <summary>Whether to warp the inputs.</summary>
    public InputWarp Warp { get; init; }

    /// <summary>How the covariance matrix is held and solved.</summary>
    public SolverKind Solver { get; init; }

    /// <summary>
    /// How many of its nearest design points the Vecchia solver conditions a point on. Time grows up to their cube.
    /// </summary>
    public int Neighbours { get; init; } = 30;

    /// <summary>How the data's gradients are used, if it has any.</summary>
    public GradientMethod GradientMethod { get; init; }

    /// <summary>GESK's step: one for all inputs that have a gradient, or one for each. By default it is chosen.</summary>
    public IReadOnlyList<double>? Step { get; init; }

    /// <summary>One θ for each input. It needs a <see cref="Correlation"/>, and turns automatic warps off.</summary>
    public IReadOnlyList<double>? Theta { get; init; }

    /// <summary>One bend for each input, as in <see cref="KrigingModel.Warps"/>. Zero is no warp.</summary>
    public IReadOnlyList<double>? Warps { get; init; }

    /// <summary>τ², the variance of the surface around its trend.</summary>
    public double? Tau2 { get; init; }

    /// <summary>The p of the power-exponential family, or the ν of the general Matérn.</summary>
    public double? Shape { get; init; }

    /// <summary>Maximises the restricted likelihood, which allows for the trend having been estimated.</summary>
    public bool Reml { get; init; }

    /// <summary>
    /// Models the logarithm of the mean response. Predictions come back in the original units;
    /// τ² and β are those of the logarithm. It keeps to maximum likelihood, unless an average is asked for.
    /// </summary>
    public bool LogResponse { get; init; }

    /// <summary>How many of the screened starting points the optimiser refines.</summary>
    public int Starts { get; init; } = 8;

    /// <summary>Chooses the starting points and the draws of an average. One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The inputs in which the mean response is known to be monotone, by name.</summary>
    public IReadOnlyDictionary<string, Direction>? Monotone { get; init; }

    /// <summary>Whether the region may be split, for a response with regimes or jumps.</summary>
    public Partition Partition { get; init; }

    /// <summary>The distance beyond which the correlation is zero: one for all inputs, or one for each.</summary>
    public IReadOnlyList<double>? Taper { get; init; }

    /// <summary>
    /// The input that gives each run's level of fidelity. The model is that of its highest value, which the other levels inform,
    /// and its points leave this input out.
    /// </summary>
    public string? Fidelity { get; init; }

    internal StartShare StartShare { get; init; }
}

/// <summary>Writes the value of each trend function at a point. It must be thread-safe.</summary>
public delegate void TrendFunctions(ReadOnlySpan<double> point, Span<double> values);

/// <summary>Trend functions of your own. A model file keeps their names; pass the basis again to load it.</summary>
/// <param name="Names">One for each function.</param>
/// <param name="Evaluate">Computes them all.</param>
public sealed record TrendBasis(IReadOnlyList<string> Names, TrendFunctions Evaluate);
