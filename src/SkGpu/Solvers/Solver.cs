using SkGpu.Kernels;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>
/// The algebra under a model. Estimation and the model itself ask for results, and do not know how the matrix is held.
/// </summary>
internal abstract class Solver
{
    /// <summary>Never <see cref="SolverKind.Auto"/>.</summary>
    public abstract SolverKind Kind { get; }

    /// <summary>The least gain in log-likelihood that a climb can tell from the error of an estimate.</summary>
    public virtual double Resolution => 0;

    /// <summary>Whether the automatic choice of a correlation may try this one.</summary>
    public virtual bool Takes(Correlation correlation) => true;

    /// <inheritdoc cref="IBackend.Evaluate"/>
    public abstract void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters,
        Span<LikelihoodTerms> results, Work work);

    /// <inheritdoc cref="IBackend.Differentiate"/>
    public abstract void Differentiate(IReadOnlyList<GradientTask> tasks, Work work);

    /// <summary>The surface given the data, at one row of parameters.</summary>
    public abstract Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work);
}

/// <summary>
/// The surface given the data. Its results are in the modelled response's units: logarithms, for a log response.
/// </summary>
internal abstract class Posterior
{
    public abstract LikelihoodTerms Terms { get; }

    /// <summary>What is approximated, in a few words for the user. Null where the algebra is exact.</summary>
    public virtual string? Approximation => null;

    /// <summary>The standard error of a log-likelihood that was estimated from random vectors.</summary>
    public virtual double LogLikelihoodError => 0;

    /// <summary>The coefficients of the trend's features.</summary>
    public abstract ReadOnlySpan<double> TrendWeights { get; }

    /// <summary>An empty <paramref name="mse"/> asks for the mean alone.</summary>
    public abstract void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        ComputeDevice device, CancellationToken cancellation);

    /// <summary>
    /// The surface at each design point, predicted from all the others at the same θ and τ², with β estimated anew.
    /// </summary>
    public abstract (double[] Mean, double[] Mse) LeaveOneOut();

    protected static BadInputException Unfactorable() =>
        new("The covariance matrix cannot be factored at these parameters, even with jitter.");

    protected static BadInputException Indispensable(TrainingSet set, int point) => new(
        "The trend cannot be estimated without the design point at " +
        $"{Observations.Describe(set.Data.InputNames, set.Data.Points[point].Inputs)}, so it cannot be left out. " +
        "Use a simpler trend.");
}
