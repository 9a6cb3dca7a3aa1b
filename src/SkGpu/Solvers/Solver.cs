using SkGpu.Kernels;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>The algebra under a model. Estimation and the model itself ask for results, and do not know how the matrix is held.</summary>
internal abstract class Solver
{
    /// <summary>The solver for this data. Refuses at once what cannot fit in memory.</summary>
    public static Solver For(TrainingSet set) => SolverChoice.For(set);

    /// <summary>Never <see cref="SolverKind.Auto"/>.</summary>
    public abstract SolverKind Kind { get; }

    /// <inheritdoc cref="IBackend.Evaluate"/>
    public abstract void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results, Work work);

    /// <inheritdoc cref="IBackend.Differentiate"/>
    public abstract void Differentiate(IReadOnlyList<GradientTask> tasks, Work work);

    /// <summary>The surface given the data, at one row of parameters.</summary>
    public abstract Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work);
}

/// <summary>The surface given the data. Its results are in the modelled response's units: logarithms, for a log response.</summary>
internal abstract class Posterior
{
    public abstract LikelihoodTerms Terms { get; }

    /// <summary>What is approximated, in a few words for the user. Null where the algebra is exact.</summary>
    public virtual string? Approximation => null;

    /// <summary>The coefficients of the trend's features.</summary>
    public abstract ReadOnlySpan<double> TrendWeights { get; }

    /// <summary>An empty <paramref name="mse"/> asks for the mean alone.</summary>
    public abstract void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, ComputeDevice device, CancellationToken cancellation);

    /// <summary>The surface at each design point, predicted from all the others at the same θ and τ², with β estimated anew.</summary>
    public abstract (double[] Mean, double[] Mse) LeaveOneOut();
}
