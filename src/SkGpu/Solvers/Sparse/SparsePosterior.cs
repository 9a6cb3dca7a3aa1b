using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>An <see cref="AxisPosterior"/> that takes the shortcuts which a sparse factor allows.</summary>
/// <param name="problem">Its covariance is compact.</param>
/// <param name="row">The parameters.</param>
/// <param name="kriging">Null where the matrix cannot be factored.</param>
internal sealed class SparsePosterior(Problem problem, ParameterRow row, SparseKriging? kriging)
    : AxisPosterior(problem, row, kriging ?? throw Unfactorable())
{
    // The covariances of n points take n solves, and n² numbers.
    private const double AffordableOperations = 5e11;
    private const int MostCovariedPoints = 5000;

    public override bool CanAffordCovariances(int points) => base.CanAffordCovariances(points)
        || (points <= MostCovariedPoints && points * Operations(withMse: true) <= AffordableOperations);

    public override JointPosterior Joint(RunContext context) =>
        new SparseJoint(this, kriging!, new(() => base.Joint(context)), context);

    /// <summary>
    /// The selected inverse gives all of them for the cost of two factorisations. With n a point's noise and P as in
    /// <see cref="LeftOut.WithSharedNoise"/>, the mean is y − nα and its variance n − n²P.
    /// </summary>
    public override void PredictDesign(Span<double> mean, Span<double> mse, RunContext context)
    {
        InverseBlocks inverse = kriging!.Inverse(context);
        for (int point = 0; point < mean.Length; point++)
        {
            double noise = inverse.Noise[point], precision = inverse.Blocks[point];
            foreach (double[] ofTrend in inverse.Solved.AsSpan(..^1))
                precision -= ofTrend[point] * ofTrend[point];
            mean[point] = Problem.Responses[point] - Problem.ResponseScale * noise * inverse.Solved[^1][point];
            mse[point] = Variance * Math.Max(noise * (1 - noise * precision), 0);
        }
    }
}
