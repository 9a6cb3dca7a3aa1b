using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>Adds the trend, and the error of estimating it, to an <see cref="AxisSolver"/>'s simple kriging.</summary>
internal class AxisPosterior : Posterior
{
    // The covariances of n points take about n² operations for each observation.
    private const double AffordableOperations = 3e11;

    private readonly ISimpleKriging kriging;
    private readonly double[] weights;

    public AxisPosterior(Problem problem, ParameterRow row, ISimpleKriging kriging) : base(problem, row)
    {
        if (kriging.Terms.Failed)
            throw Unfactorable();
        this.kriging = kriging;
        weights = problem.Trend.IsKnown ? [1] : [.. kriging.Trend.Coefficients.Select(weight => weight * problem.ResponseScale)];
    }

    private delegate void BatchAction(ReadOnlySpan<double> points, int first, int count);

    public override LikelihoodTerms Terms => kriging.Terms;

    public override string? Approximation => kriging.Approximation;

    public override double LogLikelihoodError => kriging.LogLikelihoodError;

    public override ReadOnlySpan<double> TrendWeights => weights;

    public override double Operations(bool withMse) => kriging.Operations(withMse) ?? base.Operations(withMse);

    public override void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        double[] means = new double[mean.Length], errors = new double[mse.Length];
        InBatches(points, context, (batch, first, count) =>
            PredictBatch(batch, means.AsSpan(first, count), errors.Length == 0 ? [] : errors.AsSpan(first, count), context));
        means.CopyTo(mean);
        errors.CopyTo(mse);
    }

    public override double[] MeanGradients(ReadOnlySpan<double> points, RunContext context)
    {
        int inputs = Problem.Inputs;
        var gradients = new double[points.Length];
        InBatches(points, context, (batch, first, count) =>
        {
            double[] units = Problem.Box.ToUnit(batch), kriged = new double[count];
            for (int input = 0; input < inputs; input++)
            {
                kriging.Differentiate(units, input, kriged);
                double toUserUnits = Problem.ResponseScale / Problem.Box.Widths[input];
                for (int point = 0; point < count; point++)
                {
                    double trend = Problem.Trend.Derivative(batch.Slice(point * inputs, inputs), input, weights);
                    gradients[(first + point) * inputs + input] = toUserUnits * kriged[point] + trend;
                }
            }
        });
        return gradients;
    }

    /// <summary>
    /// With P a point's block of A⁻¹ less what estimating β uses up, the others predict its observations with the error P⁻¹α,
    /// whose covariance is P⁻¹. Eliminating all observations but the first leaves that one's part of both.
    /// </summary>
    /// <remarks>A design point's gradients leave with it.</remarks>
    public override LeftOut LeaveOneOut(RunContext context)
    {
        if (kriging.Inverse(context) is not { } inverse)
            return LeftOut.Refused(LatticeKriging.NoConvergence);
        int count = Problem.Design.Count;
        double[] alpha = new double[count], precision = new double[count];
        for (int point = 0; point < count; point++)
        {
            (double ownAlpha, precision[point]) = OfResponse(inverse, point);
            alpha[point] = Problem.ResponseScale * ownAlpha;
            if (!(precision[point] > 0))
                return LeftOut.Indispensable(Problem, point);
        }
        if (Problem.Numbers.NoiseCovariance is not null)
            return LeftOut.WithSharedNoise(this, alpha, precision, inverse.Noise, BySolves(context).TimesPrecision);

        var result = new LeftOut(new double[count], new double[count]);
        for (int point = 0; point < count; point++)
        {
            result.Mean[point] = Problem.Responses[point] - alpha[point] / precision[point];
            result.Mse[point] = Variance * Math.Max(1 / precision[point] - inverse.Noise[point], 0);
        }
        return result;
    }

    public override bool CanAffordCovariances(int points) =>
        (double)points * points * Problem.ObservationCount <= AffordableOperations;

    public override JointPosterior Joint(RunContext context) => BySolves(context);

    private AxisJoint BySolves(RunContext context) => new(this, kriging.Trend, kriging.Solver(context), context);

    private void InBatches(ReadOnlySpan<double> points, RunContext context, BatchAction action)
    {
        double[] all = points.ToArray();
        int inputs = Problem.Inputs, total = all.Length / inputs, size = kriging.BatchSize;
        Workers.ForEach(context.Threads, (total + size - 1) / size, batch =>
        {
            int first = batch * size, count = Math.Min(size, total - first);
            action(all.AsSpan(first * inputs, count * inputs), first, count);
        }, context.Cancellation);
    }

    private void PredictBatch(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        int inputs = Problem.Inputs, terms = Problem.TrendCount;
        double[] all = new double[mean.Length * (terms + 1)], features = new double[weights.Length];
        kriging.Krige(Problem.Box.ToUnit(points), all, mse, context);
        for (int point = 0; point < mean.Length; point++)
        {
            ReadOnlySpan<double> kriged = all.AsSpan(point * (terms + 1), terms + 1);
            if (features.Length > 0)
                Problem.Trend.Evaluate(points.Slice(point * inputs, inputs), features, 1);
            mean[point] = Problem.Offset + Problem.ResponseScale * kriged[terms] + Vectors.Dot(weights, features);
            if (mse.IsEmpty)
                continue;
            for (int term = 0; term < terms; term++)
            {
                double missed = kriging.Trend.Whiten(term, features) - kriged[term];
                mse[point] += missed * missed;
            }
            mse[point] = Variance * Math.Max(mse[point], 0);
        }
    }

    /// <summary>
    /// α and P of one point's response, once its other observations are eliminated. P is zero if the trend needs it.
    /// </summary>
    private (double Alpha, double Precision) OfResponse(InverseBlocks inverse, int point)
    {
        int size = Problem.Pattern.Size;
        Span<double> block = size <= 16 ? stackalloc double[size * size] : new double[size * size];
        Span<double> alpha = stackalloc double[size];
        inverse.Blocks.AsSpan(point * block.Length, block.Length).CopyTo(block);
        inverse.Solved[^1].AsSpan(point * size, size).CopyTo(alpha);
        double whole = block[0];
        foreach (double[] ofTrend in inverse.Solved.AsSpan(..^1))
        {
            ReadOnlySpan<double> used = ofTrend.AsSpan(point * size, size);
            for (int a = 0; a < size; a++)
                Vectors.AddScaled(block[(a * size)..], -used[a], used[..(a + 1)]);
        }
        if (!(block[0] > 1e-11 * whole))
            return (0, 0);
        for (int last = size - 1; last > 0; last--)
        {
            double pivot = block[last * size + last];
            for (int a = 0; a < last && pivot > 0; a++)
            {
                double regression = block[last * size + a] / pivot;
                Vectors.AddScaled(block[(a * size)..], -regression, block.Slice(last * size, a + 1));
                alpha[a] -= regression * alpha[last];
            }
        }
        return (alpha[0], block[0]);
    }
}
