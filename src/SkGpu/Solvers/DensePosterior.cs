using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// The posterior from a Cholesky factor of A = Σ/τ². With W the whitening matrix and S its rows' signs (+ for the first k,
/// − for the trend's), P = WᵀSW on the design points is A⁻¹ less the part that estimating β uses up.
/// </summary>
internal sealed class DensePosterior : Posterior
{
    private readonly TrainingSet set;

    /// <param name="set">Gives the units and the trend.</param>
    /// <param name="problem">The set's problem, or a resampled one.</param>
    /// <param name="parameters">One row.</param>
    /// <param name="work">The host factors the matrix, whatever the device.</param>
    /// <param name="meanOnly">Frees the factor at once.</param>
    public DensePosterior(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work, bool meanOnly = false)
    {
        (this.set, Problem, Row) = (set, problem, parameters);
        DenseLikelihood? likelihood = new(work.Device.Host.Kernels, problem, pooled: meanOnly);
        using DenseLikelihood? lent = meanOnly ? likelihood : null;
        Terms = likelihood.Evaluate(parameters, work.Threads, work.Cancellation);
        if (Terms.Failed)
            throw Unfactorable();

        int threads = work.Threads;
        PanelMatrix Whiten()
        {
            PanelMatrix inverse = likelihood!.Factor.Inverse(problem.Count + problem.TrendCount, threads);
            likelihood = null;
            return inverse;
        }
        Encoder = new PointEncoder(set.Box, set.Trend, parameters);
        Model = new PredictionModel(Whiten)
        {
            Function = problem.Function(parameters),
            Encoder = Encoder,
            Design = likelihood.Scaled.ToArray(),
            Weights = [.. likelihood.Factor.Weights().Select(weight => weight * set.Scale),
                .. set.Trend.IsKnown ? [1.0] : (double[])[]],
            Offset = set.Offset,
            Variance = parameters[Parameters.Variance] * set.Scale * set.Scale,
        };
        if (meanOnly)
            likelihood = null;
    }

    public LikelihoodProblem Problem { get; }

    public double[] Row { get; }

    public PointEncoder Encoder { get; }

    public PredictionModel Model { get; }

    public override LikelihoodTerms Terms { get; }

    public override ReadOnlySpan<double> TrendWeights => Model.Weights.AsSpan(Model.Count);

    public override void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        ComputeDevice device, CancellationToken cancellation) =>
        device.Predict(Model, points, mean, mse, cancellation);

    /// <remarks>
    /// With n the point's column of noise covariance, the fitted value is y − nᵀα, its variance is nᵢ − nᵀPn, and it moves with y
    /// at the rate h = 1 − (Pn)ᵢ. Leaving y out undoes a surprise of αᵢ/Pᵢᵢ, whose variance is 1/Pᵢᵢ.
    /// </remarks>
    public override (double[] Mean, double[] Mse) LeaveOneOut()
    {
        int count = Model.Count;
        double[] alpha = Model.Weights[..count], precision = PrecisionDiagonal(),
            mean = new double[count], mse = new double[count];
        double[] noise =
            [.. Problem.Noise.Select(variance => Parameters.NoiseRatio(Row) * variance * (1 + Terms.Jitter) + Terms.Jitter)];
        (double[] Shift, double[] Rate, double[] Explained)? shared = Problem.NoiseCovariance is null
            ? null
            : SharedNoiseTerms(alpha, noise);
        for (int i = 0; i < count; i++)
        {
            double rate = 1 - (shared?.Rate[i] ?? precision[i] * noise[i]);
            mean[i] = set.Responses[i] -
                (shared is { } s ? s.Shift[i] + rate * alpha[i] / precision[i] : alpha[i] / precision[i]);
            mse[i] = Model.Variance * Math.Max(0,
                shared is { } t ? noise[i] - t.Explained[i] + rate * rate / precision[i] : rate / precision[i]);
            if (!(precision[i] > 0))
                throw Indispensable(set, i);
        }
        return (mean, mse);
    }

    /// <summary>The whitening matrix, row after row, with zeros above the diagonal. Its order is k + p.</summary>
    public double[] WhiteningRows()
    {
        DenseSolver.CheckMemory(Model.Count, Problem.TrendCount, squares: 2);
        PanelMatrix whitening = Model.Whitening;
        var rows = new double[whitening.Order * whitening.Order];
        for (int row = 0; row < whitening.Order; row++)
            whitening.CopyRow(row, rows.AsSpan(row * whitening.Order));
        return rows;
    }

    /// <summary>Zero where the trend uses a point up.</summary>
    private double[] PrecisionDiagonal()
    {
        PanelMatrix whitening = Model.Whitening;
        int count = Model.Count;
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

    /// <summary>For each point's column n of the noise covariance: nᵀα, (Pn)ᵢ and nᵀPn.</summary>
    private (double[] Shift, double[] Rate, double[] Explained) SharedNoiseTerms(double[] alpha, double[] diagonal)
    {
        int count = Model.Count, order = Model.Whitening.Order;
        double[] whitening = WhiteningRows(), noise = new double[count * order];
        for (int a = 0; a < count; a++)
        {
            for (int b = 0; b < count; b++)
            {
                noise[a * order + b] = a == b
                    ? diagonal[a]
                    : Parameters.NoiseRatio(Row) * Problem.NoiseCovariance![a * count + b];
            }
        }
        double[] whitened = ComputeDevice.Default.Host.MultiplyTransposed(noise, whitening, order);
        double[] shift = new double[count], rate = new double[count], explained = new double[count];
        for (int i = 0; i < count; i++)
        {
            shift[i] = Vectors.Dot(alpha, noise.AsSpan(i * order, count));
            for (int row = 0; row < order; row++)
            {
                double value = whitened[i * order + row], signed = row < count ? value : -value;
                rate[i] += signed * whitening[row * order + i];
                explained[i] += signed * value;
            }
        }
        return (shift, rate, explained);
    }
}
