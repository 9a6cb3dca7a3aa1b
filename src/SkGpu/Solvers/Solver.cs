using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>Draws every observation of a problem from its prior, with noise and without the trend, in scaled units.</summary>
internal delegate double[] PriorSampler(RandomStream random);

/// <summary>
/// The likelihood, its gradient and the posterior of a <see cref="Problem"/>. Other code asks for results and traits, and does
/// not know how the matrix is held. Thread-safe.
/// </summary>
internal abstract class Solver
{
    /// <summary>Never <see cref="SolverKind.Auto"/>.</summary>
    public abstract SolverKind Kind { get; }

    /// <summary>Whether the work runs on the device that the caller names. If not, it runs on the host.</summary>
    public virtual bool UsesDevice => true;

    /// <summary>
    /// Whether the likelihood rests on each point's neighbours. It then sees short distances best, and the neighbours move with
    /// the parameters: see <see cref="HeldAt"/>.
    /// </summary>
    public virtual bool UsesNeighbours => false;

    /// <summary>Whether the weights of thousands of points take one product of matrices.</summary>
    public virtual bool HasQuickWeights => true;

    /// <summary>Whether a posterior offers <see cref="JointPosterior.Integrate"/>.</summary>
    public virtual bool HasWeightMoments => false;

    /// <summary>Why the problem's design or size rules this solver out, as a message for the user; or null.</summary>
    public abstract string? Obstacle(Problem problem);

    /// <summary>What to tell the user before a fit that is known to take minutes; or null.</summary>
    public virtual string? Forewarning(Problem problem) => null;

    /// <summary>What to tell the user when the likelihood has failed at every start.</summary>
    public virtual string FailureOf(Problem problem) => problem.Pattern.HasGradients
        ? "The covariance matrix of the responses and gradients is too near singular to estimate its parameters. " +
            "Use a longer step, or a rougher correlation such as the exponential."
        : "The covariance matrix cannot be factored at any parameters that were tried, even with jitter.";

    /// <summary>Whether means and MSEs are those of another model than the problem's.</summary>
    public virtual bool IsApproximate(Problem problem) => false;

    /// <summary>The least gain in log-likelihood that a climb can tell from the error of an estimate.</summary>
    public virtual double Resolution(Problem problem) => 0;

    /// <summary>Whether the automatic choice of a family may try this one.</summary>
    public virtual bool Takes(Problem problem, Covariance covariance) => true;

    /// <inheritdoc cref="Freedom.SmallestScale"/>
    public virtual double SmallestScale(Problem problem) => 0;

    /// <summary>
    /// A solver whose likelihood is smooth enough to climb, as it keeps the neighbours of one row of parameters. With no row,
    /// those of the unit cube.
    /// </summary>
    public virtual Solver HeldAt(ParameterRow? row, int inputs) => this;

    /// <summary>Whether what <see cref="HeldAt"/> keeps would be about the same at this row.</summary>
    public virtual bool IsHeldNear(ParameterRow row) => true;

    /// <summary>About how many MSEs take a quarter of a minute, where each needs a solve of its own. Else no limit.</summary>
    public virtual int AffordableMses(Problem problem) => int.MaxValue;

    /// <summary>The solver by which the parameters are estimated from real data.</summary>
    public Solver ForEstimating(Problem problem) => ConditionedSolver.For(problem, this);

    /// <inheritdoc cref="IBackend.Evaluate"/>
    public abstract void Evaluate(Problem problem, ReadOnlySpan<double> rows, Span<LikelihoodTerms> results, RunContext context);

    /// <inheritdoc cref="IBackend.Differentiate"/>
    public abstract void Differentiate(IReadOnlyList<LikelihoodTask> tasks, RunContext context);

    /// <summary>
    /// The surface given the data. One for <paramref name="meanOnly"/> keeps little memory, and predicts means alone.
    /// </summary>
    public abstract Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false);

    /// <summary>The same, from an earlier posterior's <see cref="Posterior.Solution"/> if there is one.</summary>
    public virtual Posterior Restore(Problem problem, ParameterRow row, AnchorSolution? solved, RunContext context) =>
        Condition(problem, row, context);

    public abstract PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context);
}

/// <summary>One request for a likelihood and its gradient, and the answer.</summary>
internal sealed class LikelihoodTask(Problem problem, bool needsShape)
{
    public Problem Problem => problem;

    /// <summary>The same, as the backend reads and fills it.</summary>
    public GradientTask Request { get; } = new(problem.Numbers) { NeedsShapeGradient = needsShape };

    public bool NeedsShape => needsShape;

    public ParameterRow Row => new(Request.Parameters);

    /// <summary>By the logarithms of τ², the noise scale and each scale; and by the shape and each bend themselves.</summary>
    public ParameterRow Gradient => new(Request.Gradient);

    public LikelihoodTerms Terms
    {
        get => Request.Terms;
        set => Request.Terms = value;
    }

    public double LogLikelihood => problem.LogLikelihood(Terms, Row.Variance);
}
