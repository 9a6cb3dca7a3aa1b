using SkGpu.Kernels.Correlations;
using SkGpu.Models;
using static System.FormattableString;

namespace SkGpu;

/// <summary>
/// What to fit. A parameter that is given is fixed, and the others are estimated. Parameters are in the data's units.
/// </summary>
public sealed record FitOptions
{
    private const int MostStarts = 10_000, MostNeighbours = 1000;

    /// <summary>The correlation family.</summary>
    public Correlation Correlation { get; init; }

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

    /// <summary>One θ for each input. It needs a <see cref="Correlation"/>, and turns warps off.</summary>
    public IReadOnlyList<double>? Theta { get; init; }

    /// <summary>τ², the variance of the surface around its trend.</summary>
    public double? Tau2 { get; init; }

    /// <summary>The p of the power-exponential family, or the ν of the general Matérn.</summary>
    public double? Shape { get; init; }

    /// <summary>Maximises the restricted likelihood, which allows for the trend having been estimated.</summary>
    public bool Reml { get; init; }

    /// <summary>
    /// Models the logarithm of the mean response. Predictions come back in the original units;
    /// τ² and β are those of the logarithm.
    /// </summary>
    public bool LogResponse { get; init; }

    /// <summary>How many of the screened starting points the optimiser refines.</summary>
    public int Starts { get; init; } = 8;

    /// <summary>Chooses the starting points. One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;

    internal Estimation.StartShare StartShare { get; init; }

    internal static void CheckPositive(double value, string name)
    {
        if (!(value > 0 && double.IsFinite(value)))
            throw new BadInputException(Invariant($"{name} is {value}; it must be a positive number."));
    }

    internal void Check(Observations data)
    {
        if (!(Enum.IsDefined(Correlation) && Enum.IsDefined(Trend) && Enum.IsDefined(Noise) &&
            Enum.IsDefined(Warp) && Enum.IsDefined(Solver)))
        {
            throw new BadInputException("The correlation, trend, noise, warp or solver is not one of its named values.");
        }

        if (Starts is < 1 or > MostStarts)
            throw new BadInputException($"The number of starts is {Starts}; it must be from 1 to {MostStarts}.");
        if (Neighbours is < 1 or > MostNeighbours)
            throw new BadInputException($"The number of neighbours is {Neighbours}; it must be from 1 to {MostNeighbours}.");
        if (Basis is not null && Trend != Trend.Constant)
            throw new BadInputException("Give a polynomial trend or a basis of your own, not both.");
        if (Tau2 is { } tau2)
            CheckPositive(tau2, "tau2");
        if (Shape is { } shape)
            CheckShape(shape);
        if (!Enum.IsDefined(GradientMethod))
            throw new BadInputException("The gradient method is not one of its named values.");
        Gradients.GradientUse.Check(data, this);
        if (Correlation == Correlation.Bridge && Warp == InputWarp.Learned)
            throw new BadInputException("The bridge covariance takes no warps. The exponential correlation does.");
        if (Theta is null)
            return;
        if (Correlation == Correlation.Auto)
        {
            throw new BadInputException(
                "theta means something different in each family, so it needs a correlation (--correlation) too.");
        }

        if (Warp == InputWarp.Learned)
        {
            throw new BadInputException(
                "A given theta applies to inputs that are not warped, so it cannot go with learned warps.");
        }

        if (Theta.Count != data.InputCount)
        {
            throw new BadInputException(
                $"theta has {Theta.Count} values, and needs one for each input: {string.Join(", ", data.InputNames)}.");
        }

        for (int input = 0; input < Theta.Count; input++)
            CheckPositive(Theta[input], $"theta for '{data.InputNames[input]}'");
    }

    private void CheckShape(double shape)
    {
        string? problem = Correlation switch
        {
            Correlation.PowerExponential => shape is > 0 and <= 2 ? null : "it must be above 0 and at most 2",
            Correlation.Matern => shape is >= MaternMixture.SmallestOrder and <= MaternMixture.LargestOrder
                ? null
                : Invariant($"it must be from {MaternMixture.SmallestOrder} to {MaternMixture.LargestOrder}"),
            _ => "only power-exponential and matern take one",
        };
        if (problem is not null)
        {
            throw new BadInputException(
                Invariant($"The shape is {shape} and the correlation is {Names.Of(Correlation)}: {problem}."));
        }
    }
}

/// <summary>Writes the value of each trend function at a point. It must be thread-safe.</summary>
public delegate void TrendFunctions(ReadOnlySpan<double> point, Span<double> values);

/// <summary>Trend functions of your own. A model file keeps their names; pass the basis again to load it.</summary>
/// <param name="Names">One for each function.</param>
/// <param name="Evaluate">Computes them all.</param>
public sealed record TrendBasis(IReadOnlyList<string> Names, TrendFunctions Evaluate);

/// <summary>How far a long call has come.</summary>
/// <param name="Stage">What it is doing, in a few words.</param>
/// <param name="Fraction">From 0 to 1, for the whole call. An estimate where the amount of work is not known beforehand.</param>
public readonly record struct WorkProgress(string Stage, double Fraction);
