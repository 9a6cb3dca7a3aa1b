using SkGpu.Analysis;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu;

/// <summary>
/// Ways to estimate a prediction's error that allow for θ and τ² having been estimated, after Kleijnen, "Kriging metamodeling in
/// simulation: a review".
/// </summary>
public enum ResamplingMethod
{
    /// <summary>
    /// Resamples each design point's replications. It measures the effect of noise alone, not of the gaps between design points.
    /// </summary>
    Bootstrap,

    /// <summary>
    /// Draws new surfaces and noise from the fitted model. It adds the cost of estimating the parameters to the plug-in MSE.
    /// </summary>
    ParametricBootstrap,

    /// <summary>
    /// Leaves out each design point in turn, or each of <see cref="ResamplingOptions.Samples"/> groups if there are more points.
    /// </summary>
    Jackknife,
}

/// <summary>How to resample a model.</summary>
public sealed record ResamplingOptions
{
    /// <summary>The parametric bootstrap by default.</summary>
    public ResamplingMethod Method { get; init; } = ResamplingMethod.ParametricBootstrap;

    /// <summary>The number of refits.</summary>
    public int Samples { get; init; } = 100;

    /// <summary>One seed gives one answer.</summary>
    public long Seed { get; init; } = 1;
}

/// <summary>
/// A model with its refits on resampled data. It predicts the model's own mean, with an MSE from the refits. Thread-safe.
/// </summary>
public sealed class ResampledModel
{
    private readonly KrigingModel model;
    private readonly ResamplingMethod method;
    private readonly Refit[] refits;

    internal ResampledModel(KrigingModel model, ResamplingMethod method, Refit[] refits, IReadOnlyList<ModelWarning> warnings) =>
        (this.model, this.method, this.refits, Warnings) = (model, method, refits, warnings);

    /// <summary>Where the method could not be followed to the letter.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <inheritdoc cref="KrigingModel.Predict(ReadOnlySpan{double}, Span{double}, Span{double}, ComputeDevice?, CancellationToken)"/>
    public PredictionTally Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        if (mse.Length != mean.Length)
            throw new BadInputException($"There is room for {mean.Length} means and {mse.Length} MSEs. Give as many of each.");
        long outside = model.CheckPoints(points, mean.Length);
        device ??= ComputeDevice.Default;
        int count = mean.Length;
        double[] refitted = new double[count], sums = new double[count], squares = new double[count];
        model.Posterior.Predict(points, mean, mse, device, cancellationToken);
        double[] reference = mean.ToArray();
        foreach ((DensePosterior estimated, DensePosterior? atTruth) in refits)
        {
            estimated.Predict(points, refitted, [], device, cancellationToken);
            atTruth?.Predict(points, reference, [], device, cancellationToken);
            for (int i = 0; i < count; i++)
            {
                (sums[i], squares[i]) = (sums[i] + refitted[i] - reference[i],
                    squares[i] + Math.Pow(refitted[i] - reference[i], 2));
            }
        }

        double n = refits.Length;
        for (int i = 0; i < count; i++)
        {
            double plugIn = mse[i], spread = Math.Max(squares[i] - sums[i] * sums[i] / n, 0);
            mse[i] = method switch
            {
                // The error at the true parameters is independent of what estimating them changes, and its variance is known.
                ResamplingMethod.ParametricBootstrap => plugIn + squares[i] / n,

                // The variance of the mean of the pseudo-values nŷ − (n − 1)ŷ₋ᵢ.
                ResamplingMethod.Jackknife => spread * (n - 1) / n,
                _ => spread / (n - 1),
            };

            // The back-transformed mean stays the model's own.
            if (model.Options.LogResponse)
                mean[i] += (plugIn - mse[i]) / 2;
        }
        model.Restore(points, mean, mse);
        return new(count, outside, 0);
    }
}

public sealed partial class KrigingModel
{
    /// <summary>
    /// Estimates the parameters again on resampled data, starting from this model's. The family and the variance model are kept.
    /// </summary>
    public ResampledModel Resample(ResamplingOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        new Resampler(this, options ?? new(), Work.On(device, progress, cancellationToken).Part(0, 1, "Refitting")).Run();
}
