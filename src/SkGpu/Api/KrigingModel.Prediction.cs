using SkGpu.Numerics;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>What this model's tolerance has done so far. Null for an exact model.</summary>
    public ToleranceReport? ToleranceReport => Metamodel.Approximator?.Report;

    /// <summary>
    /// The same model for one large job, which it may predict many times faster. Grids, sensitivity analyses and searches that
    /// are given it gain too. It learns the job's region as it goes, so a result can depend on the batches before it; it never
    /// depends on the number of threads. Saving or updating it gives an exact model.
    /// </summary>
    /// <param name="tolerance">
    /// From 0 to 0.5, such as 0.02. Each mean is within so many standard errors of the exact one, and each standard error within
    /// this share of its own.
    /// </param>
    /// <param name="points">How many points the job has in all, if that is known and they come in several calls.</param>
    public KrigingModel WithTolerance(double tolerance, long points = 0) => new(Metamodel.WithTolerance(tolerance, points));

    /// <summary>Predicts the mean response at many points.</summary>
    /// <param name="points">Point after point, each in the order of the data's inputs.</param>
    /// <param name="mean">Receives one prediction for each point.</param>
    /// <param name="mse">
    /// Receives each prediction's mean squared error. Leave it empty for the means alone, which without a link is much faster.
    /// </param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>How many of the points deserve doubt.</returns>
    /// <exception cref="BadInputException">A coordinate is not finite, or the spans' lengths do not agree.</exception>
    public PredictionTally Predict(ReadOnlySpan<double> points, Span<double> mean,
        Span<double> mse = default, ComputeDevice? device = null,
        CancellationToken cancellationToken = default) =>
        Metamodel.Surface.Predict(points, mean, mse, RunContext.On(device, null, cancellationToken));

    /// <summary>Predicts at one point.</summary>
    public Prediction Predict(params ReadOnlySpan<double> point)
    {
        double mean = 0, mse = 0;
        Predict(point, new Span<double>(ref mean), new Span<double>(ref mse));
        return new(mean, mse);
    }

    /// <summary>
    /// V(x), the variance of one replication at each point. For data given with standard errors, that of one such mean.
    /// </summary>
    public void PredictNoiseVariance(ReadOnlySpan<double> points, Span<double> variance, ComputeDevice? device = null,
        CancellationToken cancellationToken = default) =>
        Metamodel.NoiseVariances(points, variance, RunContext.On(device, null, cancellationToken));

    /// <summary>
    /// The derivatives of the predicted mean by each input, in the data's units. Where the correlation has a corner, as the
    /// exponential does at a design point's coordinate, it is the average of both sides.
    /// </summary>
    /// <param name="points">Point after point.</param>
    /// <param name="gradient">Receives one derivative for each coordinate, in the same order.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void PredictGradient(ReadOnlySpan<double> points, Span<double> gradient,
        ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        Metamodel.Surface.Gradients(points, gradient, RunContext.On(device, null, cancellationToken));

    /// <summary>This model's average over the levels of some categories, for points that leave those inputs out.</summary>
    /// <exception cref="BadInputException">A name is not that of a category, or no input would be left.</exception>
    public LevelAverage AverageOver(params IEnumerable<string> categories)
    {
        ArgumentNullException.ThrowIfNull(categories);
        return new(this, [.. categories]);
    }

    /// <summary>An interval for the mean response, from a prediction: normal, or skewed away from a bound under a link.</summary>
    public (double Lower, double Upper) Interval(Prediction prediction, double level = 0.95) =>
        Bounds(prediction, Special.TwoSidedQuantile(level));

    internal (double Lower, double Upper) Bounds(Prediction prediction, double quantile) =>
        Metamodel.Link.Interval(prediction, quantile);
}
