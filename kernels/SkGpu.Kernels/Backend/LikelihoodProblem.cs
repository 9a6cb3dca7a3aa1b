using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels;

/// <summary>The data of a Gaussian likelihood, scaled to about unit size. Σ = τ²R + (noise scale)·N.</summary>
internal sealed record LikelihoodProblem
{
    public required Family Family { get; init; }

    /// <summary>d.</summary>
    public required int Inputs { get; init; }

    /// <summary>k × d, point after point. Warps bend the unit interval.</summary>
    public required double[] Coordinates { get; init; }

    /// <summary>The diagonal of N.</summary>
    public required double[] Noise { get; init; }

    /// <summary>With common random numbers, all of N: k × k, of which the part below the diagonal is read.</summary>
    public double[]? NoiseCovariance { get; init; }

    /// <summary>p + 1 rows of k: the p independent trend functions, then the response.</summary>
    public required double[] TrendAndResponse { get; init; }

    /// <summary>Whether the bends of <see cref="Parameters"/> apply.</summary>
    public bool IsWarped { get; init; }

    /// <summary>Whether the likelihood is the restricted one (REML).</summary>
    public bool IsRestricted { get; init; }

    /// <summary>k.</summary>
    public int Count => Noise.Length;

    /// <summary>p.</summary>
    public int TrendCount => TrendAndResponse.Length / Count - 1;

    /// <summary>The length of a row of <see cref="Parameters"/>.</summary>
    public int ParameterCount => Parameters.Count(Inputs);

    public int DegreesOfFreedom => IsRestricted ? Count - TrendCount : Count;

    public CorrelationFunction Function(ReadOnlySpan<double> parameters) => new(Family, parameters[Parameters.Shape], Inputs);

    /// <summary>Writes z = scale · warp(u), k × d. If <paramref name="bendGradients"/> is not empty, it gets ∂z/∂bend.</summary>
    public void Place(ReadOnlySpan<double> parameters, Span<double> scaled, Span<double> bendGradients = default)
    {
        for (int input = 0; input < Inputs; input++)
        {
            double scale = parameters[Parameters.Scale(input)];
            var warp = new Warp(IsWarped ? parameters[Parameters.Bend(input, Inputs)] : 0);
            for (int at = input; at < Coordinates.Length; at += Inputs)
            {
                scaled[at] = scale * warp.Apply(Coordinates[at]);
                if (!bendGradients.IsEmpty)
                    bendGradients[at] = scale * warp.BendGradient(Coordinates[at]);
            }
        }
    }

    /// <summary>Equation 16 of Ankenman, Nelson and Staum, or its restricted form, at τ² = <paramref name="variance"/>.</summary>
    public double LogLikelihood(in LikelihoodTerms terms, double variance) => terms.Failed
        ? double.NegativeInfinity
        : -0.5 * (DegreesOfFreedom * Math.Log(2 * Math.PI * variance) + terms.LogDeterminant + terms.QuadraticForm / variance
            + (IsRestricted ? terms.TrendLogDeterminant : 0));
}

/// <summary>Where each parameter stands in a row: τ², the noise scale, the shape, d scales and d bends.</summary>
internal static class Parameters
{
    public const int Variance = 0, NoiseScale = 1, Shape = 2;

    public static int Scale(int input) => 3 + input;

    public static int Bend(int input, int inputs) => 3 + inputs + input;

    public static int Count(int inputs) => 3 + 2 * inputs;

    /// <summary>ρ in A = Σ/τ² = R + ρN, the matrix that is factored.</summary>
    public static double NoiseRatio(ReadOnlySpan<double> parameters) => parameters[NoiseScale] / parameters[Variance];
}

/// <summary>What one factorisation of A = Σ/τ² yields.</summary>
/// <param name="LogDeterminant">ln |A|.</param>
/// <param name="QuadraticForm">rᵀA⁻¹r, for the residual r of generalised least squares.</param>
/// <param name="TrendLogDeterminant">ln |FᵀA⁻¹F|.</param>
/// <param name="Jitter">The share by which A's diagonal was raised.</param>
internal readonly record struct LikelihoodTerms(double LogDeterminant,
    double QuadraticForm, double TrendLogDeterminant, double Jitter)
{
    public static LikelihoodTerms Failure => new(double.NaN, double.NaN, double.NaN, Kernels.Jitter.Largest);

    public bool Failed => !double.IsFinite(LogDeterminant + QuadraticForm + TrendLogDeterminant);
}

/// <summary>When a factorisation counts as failed, and what is added to the diagonal then.</summary>
internal static class Jitter
{
    /// <summary>A pivot of A at or below this is mostly rounding error, since A's diagonal is at least 1.</summary>
    public const double SmallestPivot = 1e-12;

    public const double Largest = 1e-2;

    public static ReadOnlySpan<double> Steps => [0, 1e-10, 1e-8, 1e-6, 1e-4, Largest];

    /// <summary>A point's noise in A, once its diagonal has been raised.</summary>
    public static double Raise(double noise, double jitter) => noise * (1 + jitter) + jitter;
}

/// <summary>One request to <see cref="IBackend.Differentiate"/>, and its answer.</summary>
internal sealed class GradientTask(LikelihoodProblem problem)
{
    public LikelihoodProblem Problem { get; } = problem;

    public double[] Parameters { get; } = new double[problem.ParameterCount];

    /// <summary>Whether the shape's entry of the gradient is wanted. It is left at zero otherwise.</summary>
    public bool NeedsShapeGradient { get; init; }

    public LikelihoodTerms Terms { get; set; }

    /// <summary>The log-likelihood's derivatives by ln τ², ln noise scale, the shape, each ln scale and each bend.</summary>
    public double[] Gradient { get; } = new double[problem.ParameterCount];

    /// <summary>From the terms and the noise scale's gradient: raising τ² and the noise together scales all of Σ.</summary>
    public void SetVarianceGradient() => Gradient[Kernels.Parameters.Variance] =
        (Terms.QuadraticForm / Parameters[Kernels.Parameters.Variance] - Problem.DegreesOfFreedom) / 2
        - Gradient[Kernels.Parameters.NoiseScale];
}
