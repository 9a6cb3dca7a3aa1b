using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The posterior from a Cholesky factor of A = Σ/τ². With W the whitening matrix and S its rows' signs (+ for the first k,
/// − for the trend's), P = WᵀSW on the design points is A⁻¹ less the part that estimating β uses up.
/// </summary>
internal class DensePosterior : Posterior
{
    // The mean alone never needs this, and it costs as much as the factorisation.
    private readonly Deferred<PanelMatrix> whitening;

    /// <summary>The host factors the matrix, whatever the device.</summary>
    public DensePosterior(Problem problem, ParameterRow row, RunContext context, bool meanOnly) : base(problem, row)
    {
        var likelihood = new DenseLikelihood(context.Device.Host.Kernels, problem.Numbers, pooled: meanOnly);
        using DenseLikelihood? lent = meanOnly ? likelihood : null;
        Terms = likelihood.Evaluate(row.Values, context.Threads, context.Cancellation);
        if (Terms.Failed)
            throw Unfactorable();
        whitening = meanOnly
            ? new(static _ => throw new InvalidOperationException("This posterior gives means alone."))
            : Inverse(likelihood.Factor, problem.ObservationCount + problem.TrendCount);
        RunContext home = context.Detached;
        Sum = new(problem, row, likelihood.Scaled.ToArray(), likelihood.Factor.Weights(), () => whitening.Get(home));
    }

    /// <summary>From a sum that was worked out elsewhere.</summary>
    protected DensePosterior(Problem problem, ParameterRow row, LikelihoodTerms terms, KernelSum sum,
        Deferred<PanelMatrix> whitening) : base(problem, row) => (Terms, Sum, this.whitening) = (terms, sum, whitening);

    public override KernelSum Sum { get; }

    public override bool SumGivesMse => true;

    public override LikelihoodTerms Terms { get; }

    public override ReadOnlySpan<double> TrendWeights => Sum.TrendWeights;

    public override void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        if (!mse.IsEmpty)
            PrepareMse(context);
        if (context.Single is { } single)
            single.Predict(Sum.Model, points, mean, mse, context);
        else
            context.Device.Predict(Sum.Model, points, mean, mse, context.Cancellation);
    }

    public override void PrepareMse(RunContext context) => whitening.Get(context);

    public override double[] MeanGradients(ReadOnlySpan<double> points, RunContext context) => Sum.Gradients(points, context);

    public override LeftOut LeaveOneOut(RunContext context) => LeaveOneOut(Sum.Model.Weights, this, context);

    /// <summary>Leaving a response out undoes a surprise of αᵢ/Pᵢᵢ, whose variance 1/Pᵢᵢ includes the noise.</summary>
    /// <param name="weights">They start with α.</param>
    /// <param name="whole">Gives P. It may have further observations after this posterior's, and they stay.</param>
    /// <param name="context">Gives the threads.</param>
    public LeftOut LeaveOneOut(double[] weights, DensePosterior whole, RunContext context)
    {
        int count = Problem.ObservationCount;
        double[] alpha = weights[..count], precision = whole.PrecisionDiagonal(context)[..count];
        if (Array.FindIndex(precision, value => !(value > 0)) is >= 0 and int needed)
            return LeftOut.Indispensable(Problem, needed);
        double Raised(double variance) => Jitter.Raise(Row.NoiseRatio * variance, Terms.Jitter);
        double[] noise = Array.ConvertAll(Problem.Numbers.Noise, Raised);
        if (Problem.Numbers.NoiseCovariance is not null)
        {
            return JointObstacle() is { } obstacle
                ? LeftOut.Refused(obstacle)
                : LeftOut.WithSharedNoise(this, alpha, precision, noise,
                    rows => whole.Joint(context).TimesPrecision(rows, count));
        }

        var result = new LeftOut(new double[count], new double[count]);
        for (int i = 0; i < count; i++)
        {
            result.Mean[i] = Problem.Responses[i] - alpha[i] / precision[i];
            result.Mse[i] = Variance * Math.Max(0, (1 - precision[i] * noise[i]) / precision[i]);
        }
        return result;
    }

    public override bool CanAffordCovariances(int points) => JointObstacle() is null;

    public override DenseJoint Joint(RunContext context)
    {
        Require.NoObstacle(JointObstacle());
        return new(Sum, new(whitening.Get(context), context), context);
    }

    public override CrossCovariances Against(double[] points, RunContext context)
    {
        DenseJoint joint = Joint(context);
        double[] solved = joint.Solve(joint.Whiten(points));
        return (others, caller) => Joint(caller).Between(others, points, solved);
    }

    /// <summary>Of P. Zero where the trend uses a point up.</summary>
    public double[] PrecisionDiagonal(RunContext context) => PrecisionDiagonal(whitening.Get(context), Problem.ObservationCount);

    private static Deferred<PanelMatrix> Inverse(CholeskyFactor factor, int order) =>
        new(context => factor.Inverse(order, context.Threads, context.Cancellation));

    private static double[] PrecisionDiagonal(PanelMatrix whitening, int count)
    {
        double[] inverse = new double[count], trend = new double[count], values = new double[whitening.Order];
        for (int row = 0; row < whitening.Order; row++)
        {
            whitening.CopyRow(row, values);
            double[] sums = row < count ? inverse : trend;
            for (int i = 0; i < Math.Min(row + 1, count); i++)
                sums[i] += values[i] * values[i];
        }
        return [.. inverse.Zip(trend, (whole, used) => whole - used > 1e-11 * whole ? whole - used : 0)];
    }

    private string? JointObstacle() => DenseMemory.Obstacle(Problem.ObservationCount, Problem.TrendCount, squares: 2);
}
