using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>Simple kriging of the sides that a <see cref="TrendFit"/> has combined. Thread-safe.</summary>
internal interface ISimpleKriging
{
    LikelihoodTerms Terms { get; }

    TrendFit Trend { get; }

    string? Approximation => null;

    double LogLikelihoodError => 0;

    /// <summary>How many points <see cref="Krige"/> takes at a time.</summary>
    int BatchSize { get; }

    /// <summary>
    /// With c a point's covariances with the observations, writes cᵀA⁻¹s to <paramref name="sides"/>[point·(p + 1) + s],
    /// and its own variance less cᵀA⁻¹c to <paramref name="variance"/>. Where that is empty, only the last side is wanted.
    /// </summary>
    void Krige(ReadOnlySpan<double> unitPoints, Span<double> sides, Span<double> variance, CancellationToken cancellation);

    InverseBlocks Inverse();
}

/// <summary>
/// What leaving design points out needs of A⁻¹. Each has m observations, or combinations of them, the response first.
/// </summary>
/// <param name="Solved">A⁻¹ times each combined side.</param>
/// <param name="Blocks">Each design point's m × m block of A⁻¹, of which the lower triangle is read.</param>
/// <param name="Noise">The part of A's diagonal that is noise or jitter, at each design point's first observation.</param>
internal sealed record InverseBlocks(double[][] Solved, double[] Blocks, double[] Noise);

/// <summary>Adds the trend, and the error of estimating it, to an <see cref="AxisSolver"/>'s simple kriging.</summary>
internal sealed class AxisPosterior : Posterior
{
    private readonly TrainingSet set;
    private readonly ISimpleKriging kriging;
    private readonly double[] weights;
    private readonly double variance;

    public AxisPosterior(TrainingSet set, ISimpleKriging kriging, double[] row)
    {
        if (kriging.Terms.Failed)
            throw Unfactorable();
        (this.set, this.kriging) = (set, kriging);
        weights = set.Trend.IsKnown ? [1] : [.. kriging.Trend.Coefficients.Select(weight => weight * set.Scale)];
        variance = row[Parameters.Variance] * set.Scale * set.Scale;
    }

    public override LikelihoodTerms Terms => kriging.Terms;

    public override string? Approximation => kriging.Approximation;

    public override double LogLikelihoodError => kriging.LogLikelihoodError;

    public override ReadOnlySpan<double> TrendWeights => weights;

    public override void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, ComputeDevice device,
        CancellationToken cancellation)
    {
        double[] all = points.ToArray(), means = new double[mean.Length], errors = new double[mse.Length];
        int inputs = set.Box.Inputs, size = kriging.BatchSize;
        Workers.ForEach(device.Host.Threads, (means.Length + size - 1) / size, batch =>
        {
            int first = batch * size, count = Math.Min(size, means.Length - first);
            PredictBatch(all.AsSpan(first * inputs, count * inputs), means.AsSpan(first, count),
                errors.Length == 0 ? [] : errors.AsSpan(first, count), cancellation);
        }, cancellation);
        means.CopyTo(mean);
        errors.CopyTo(mse);
    }

    /// <remarks>A design point's gradients leave with it.</remarks>
    private void PredictBatch(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, CancellationToken cancellation)
    {
        int inputs = set.Box.Inputs, terms = set.Trend.EstimatedCount;
        double[] units = new double[points.Length], sides = new double[mean.Length * (terms + 1)],
            features = new double[weights.Length];
        for (int at = 0; at < units.Length; at++)
            units[at] = set.Box.ToUnit(points[at], at % inputs);
        kriging.Krige(units, sides, mse, cancellation);
        for (int point = 0; point < mean.Length; point++)
        {
            ReadOnlySpan<double> kriged = sides.AsSpan(point * (terms + 1), terms + 1);
            if (features.Length > 0)
                set.Trend.Evaluate(points.Slice(point * inputs, inputs), features, 1);
            mean[point] = set.Offset + set.Scale * kriged[terms] + Vectors.Dot(weights, features);
            if (mse.IsEmpty)
                continue;
            for (int term = 0; term < terms; term++)
                mse[point] += Math.Pow(kriging.Trend.Whiten(term, features) - kriged[term], 2);
            mse[point] = variance * Math.Max(mse[point], 0);
        }
    }

    /// <summary>
    /// With P a point's block of A⁻¹ less what estimating β uses up, the others predict its observations with the error P⁻¹α,
    /// whose covariance is P⁻¹. Eliminating all observations but the first leaves that one's share of both.
    /// </summary>
    public override (double[] Mean, double[] Mse) LeaveOneOut()
    {
        (double[][] solved, double[] blocks, double[] noise) = kriging.Inverse();
        int size = set.Blocks.Size;
        double[] mean = new double[noise.Length], mse = new double[noise.Length], block = new double[size * size],
            alpha = new double[size];
        for (int point = 0; point < noise.Length; point++)
        {
            blocks.AsSpan(point * block.Length, block.Length).CopyTo(block);
            solved[^1].AsSpan(point * size, size).CopyTo(alpha);
            double whole = block[0];
            for (int term = 0; term < solved.Length - 1; term++)
            {
                ReadOnlySpan<double> used = solved[term].AsSpan(point * size, size);
                for (int a = 0; a < size; a++)
                    Vectors.AddScaled(block.AsSpan(a * size), -used[a], used[..(a + 1)]);
            }
            if (!(block[0] > 1e-11 * whole))
                throw Indispensable(set, point);
            for (int last = size - 1; last > 0; last--)
            {
                for (int a = 0; a < last && block[last * size + last] > 0; a++)
                {
                    double share = block[last * size + a] / block[last * size + last];
                    Vectors.AddScaled(block.AsSpan(a * size), -share, block.AsSpan(last * size, a + 1));
                    alpha[a] -= share * alpha[last];
                }
            }
            if (!(block[0] > 0))
                throw Indispensable(set, point);
            mean[point] = set.Responses[point] - set.Scale * alpha[0] / block[0];
            mse[point] = variance * Math.Max(1 / block[0] - noise[point], 0);
        }
        return (mean, mse);
    }
}
