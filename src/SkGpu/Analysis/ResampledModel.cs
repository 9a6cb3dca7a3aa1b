using SkGpu.Analysis;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Surfaces;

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
    private readonly Metamodel model;
    private readonly ResamplingMethod method;
    private readonly Refit[] refits;

    internal ResampledModel(Metamodel model, ResamplingMethod method, Refit[] refits, IReadOnlyList<ModelWarning> warnings) =>
        (this.model, this.method, this.refits, Warnings) = (model, method, refits, warnings);

    /// <summary>Where the method could not be followed to the letter.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }

    /// <inheritdoc cref="KrigingModel.Predict(ReadOnlySpan{double}, Span{double}, Span{double}, ComputeDevice?, CancellationToken)"/>
    public PredictionTally Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        if (mse.Length != mean.Length)
            throw new BadInputException($"There is room for {mean.Length} means and {mse.Length} MSEs. Give as many of each.");
        long outside = model.Surface.CheckPoints(points, mean.Length);
        var context = RunContext.On(device, null, cancellationToken);
        model.Latent.Predict(points, mean, mse, context);

        // The refits are of the leading member's own surface.
        bool isLeader = model.Latent == model.Leader.Latent;
        (double[] latent, double[] latentMse) = isLeader
            ? (mean.ToArray(), mse.ToArray())
            : model.Leader.Latent.Predict(points.ToArray(), context);
        double[]? stretch = model.Leader.Link.IsLinear ? null : model.Leader.Linearise(points, context).Stretch;
        (double[] sums, double[] squares) = Shifts(model.Coding.Encode(points), latent, context);
        double n = refits.Length;
        for (int i = 0; i < mean.Length; i++)
        {
            double plugIn = mse[i], factor = stretch is null ? 1 : stretch[i] * stretch[i];
            double spread = factor * Math.Max(squares[i] - sums[i] * sums[i] / n, 0);
            mse[i] = method switch
            {
                // The error at the true parameters is independent of what estimating them changes, and its variance is known.
                // An average allows for that already, in another way, so the larger of the two counts.
                ResamplingMethod.ParametricBootstrap => Math.Max(plugIn, factor * (latentMse[i] + squares[i] / n)),

                // The variance of the mean of the pseudo-values nŷ − (n − 1)ŷ₋ᵢ.
                ResamplingMethod.Jackknife => spread * (n - 1) / n,
                _ => spread / (n - 1),
            };
            mean[i] = model.Link.KeepMean(mean[i], plugIn, mse[i]);
        }
        model.Surface.ToResponse(points, mean, mse);
        return new(mean.Length, outside, 0);
    }

    /// <summary>At each point, the sum and the sum of squares of how far the refits move the mean.</summary>
    private (double[] Sums, double[] Squares) Shifts(ReadOnlySpan<double> points, ReadOnlySpan<double> mean, RunContext context)
    {
        double[] refitted = new double[mean.Length], reference = mean.ToArray();
        double[] sums = new double[mean.Length], squares = new double[mean.Length];
        foreach ((Posterior estimated, Posterior? atTruth) in refits)
        {
            estimated.Predict(points, refitted, [], context);
            atTruth?.Predict(points, reference, [], context);
            for (int i = 0; i < mean.Length; i++)
            {
                double shift = refitted[i] - reference[i];
                sums[i] += shift;
                squares[i] += shift * shift;
            }
        }
        return (sums, squares);
    }
}
