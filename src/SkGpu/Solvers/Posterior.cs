using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The surface given the data, at one row of parameters. Points are in the user's units, one after another, and results in the
/// modelled response's. Thread-safe.
/// </summary>
internal abstract class Posterior(Problem problem, ParameterRow row)
{
    private Tuple<InputMap, double>? ruler;

    public Problem Problem => problem;

    public ParameterRow Row => row;

    /// <summary>τ².</summary>
    public double Variance { get; } = problem.ToTau2(row.Variance);

    public abstract LikelihoodTerms Terms { get; }

    /// <summary>What is approximated, in a few words for the user. Null where the algebra is exact.</summary>
    public virtual string? Approximation => null;

    /// <summary>Whether the mean and the MSE change without jumps.</summary>
    public virtual bool IsContinuous => true;

    /// <summary>The standard error of a log-likelihood that was estimated from random vectors.</summary>
    public virtual double LogLikelihoodError => 0;

    /// <summary>The coefficients of the trend's features.</summary>
    public abstract ReadOnlySpan<double> TrendWeights { get; }

    /// <summary>The whole mean as a weighted sum of correlations and trend features, where it is one.</summary>
    public virtual KernelSum? Sum => null;

    /// <summary>Whether that sum's model has the whitening matrix for the MSE too.</summary>
    public virtual bool SumGivesMse => false;

    /// <summary>What a file can keep so that building this posterior again is quick. Null where that would be too much.</summary>
    public virtual AnchorSolution? Solution => null;

    /// <summary>About what a point's prediction costs, in the operations of a matrix product.</summary>
    public virtual double Operations(bool withMse) =>
        (double)problem.ObservationCount * (6 * problem.Inputs + 40 + (withMse ? problem.ObservationCount : 0));

    /// <summary>The distance between two values of an input, in units of the one at which the correlation halves.</summary>
    public double Reaches(int input, double from, double to)
    {
        (InputMap map, double reach) =
            ruler ??= Tuple.Create(new InputMap(problem.Box, row), problem.Covariance.HalfDistance(row.Shape));
        double ofTaper = TaperedCovariance.HalfShare * problem.Covariance.TaperRanges?[input] ?? double.PositiveInfinity;
        return Math.Max(Math.Abs(map.Place(to, input) - map.Place(from, input)) / reach, Math.Abs(to - from) / ofTaper);
    }

    /// <summary>An empty <paramref name="mse"/> asks for the mean alone.</summary>
    public abstract void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context);

    /// <summary>The mean and the MSE at each design point.</summary>
    public virtual void PredictDesign(Span<double> mean, Span<double> mse, RunContext context) =>
        Predict(problem.Design.Coordinates, mean, mse, context);

    /// <summary>
    /// Does now, on this call's threads and open to its cancellation, what the first MSE of <see cref="Sum"/> needs.
    /// </summary>
    public virtual void PrepareMse(RunContext context)
    {
    }

    /// <summary>The derivatives of the mean, one for each coordinate. At a corner, the average of both sides.</summary>
    public abstract double[] MeanGradients(ReadOnlySpan<double> points, RunContext context);

    /// <summary>
    /// The surface at each design point, predicted from all the others at the same θ and τ², with β estimated anew.
    /// </summary>
    public abstract LeftOut LeaveOneOut(RunContext context);

    /// <summary>Whether the covariances of so many points take no more than seconds, and fit in memory.</summary>
    public abstract bool CanAffordCovariances(int points);

    /// <summary>Sets up the algebra for more than a mean and an MSE. It may hold much memory, so it is not kept.</summary>
    public abstract JointPosterior Joint(RunContext context);

    /// <summary><see cref="JointPosterior.Between"/>, with the work on its second set of points done once.</summary>
    public virtual CrossCovariances Against(double[] points, RunContext context) =>
        (others, caller) => Joint(caller).Between(others, points);

    protected static NumericalException Unfactorable() =>
        new("The covariance matrix cannot be factored at these parameters, even with jitter.");
}

/// <summary>The covariance of each of these points with each of some that were fixed beforehand. Thread-safe.</summary>
internal delegate double[] CrossCovariances(double[] points, RunContext context);

/// <summary>How a posterior's points depend on each other, and on the observations.</summary>
internal abstract class JointPosterior
{
    /// <summary>The covariance of each point of <paramref name="a"/> with each of <paramref name="b"/>, over τ².</summary>
    public abstract double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b);

    /// <summary>
    /// For each point, the weight that its prediction gives each observation. With <paramref name="knownTrend"/>, those of the
    /// residuals from the trend, which leave out the estimation of β.
    /// </summary>
    public abstract double[] Weights(ReadOnlySpan<double> points, bool knownTrend);

    /// <summary>The same for each of some weighted sums of predictions. A solver may need one solve for each.</summary>
    public virtual double[] Weights(IReadOnlyList<PointSum> sums, bool knownTrend) => Vectors.Flatten(
        [.. sums.Select(sum => sum.Combine(Weights(sum.Points, knownTrend)))]);

    /// <summary>The derivatives of the MSE, one for each coordinate.</summary>
    public abstract double[] MseGradients(ReadOnlySpan<double> points);

    /// <summary>Sums over some points, each with its mass. Null where the solver cannot hold such matrices.</summary>
    public virtual WeightMoments? Integrate(double[] points, double[] masses) => null;
}

/// <summary>What gives the integral of the MSE at any other noise. Matrices are k × k, and variances over τ².</summary>
/// <param name="Precision">The inverse of the observations' covariance, less the part that estimating β uses up.</param>
/// <param name="Products">The integral of λλᵀ, for the weights λ that a prediction gives the observations.</param>
/// <param name="Mse">The integral of the MSE.</param>
internal sealed record WeightMoments(double[] Precision, double[] Products, double Mse);
