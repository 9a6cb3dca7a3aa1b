using SkGpu.Analysis;
using SkGpu.Validation;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>
    /// Predicts each design point's mean from all the others, in closed form. An average weighs its draws as if it had not seen
    /// the point. By maximum likelihood θ and τ² stay as fitted, which flatters the model. β is estimated anew each time.
    /// </summary>
    public ValidationResult LeaveOneOut() => Validator.LeaveOneOut(Metamodel, withRegression: true, Metamodel.Home);

    /// <summary>
    /// Predicts results that the fit did not see. Accuracy is over single replications, so it includes their noise.
    /// </summary>
    /// <param name="test">Its inputs are matched to the model's by position.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public ValidationResult Validate(Observations test, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(test);
        return Validator.OnTestData(Metamodel, test, RunContext.On(device, null, cancellationToken));
    }

    /// <summary>
    /// Draws plausible mean surfaces given the data, with the error of β included and no replication noise added.
    /// At a design point without noise, every path passes through its mean.
    /// </summary>
    /// <param name="points">Point after point; at most 10,000.</param>
    /// <param name="paths">How many surfaces to draw.</param>
    /// <param name="seed">One seed gives one answer, and more paths extend fewer.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>For each path, its value at each point.</returns>
    public double[][] Sample(ReadOnlySpan<double> points, int paths, long seed = 1,
        ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        Metamodel.Surface.DrawPaths(points, paths, seed, RunContext.On(device, null, cancellationToken));

    /// <summary>The weights W(x) = Σ(x, ·)[Σ + C]⁻¹ of each point's prediction.</summary>
    /// <param name="points">Point after point.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public IReadOnlyList<PredictionWeights> Weights(ReadOnlySpan<double> points,
        ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        PredictionWeights.At(Metamodel, points, RunContext.On(device, null, cancellationToken));

    /// <summary>
    /// Estimates the parameters again on resampled data, starting from this model's. The family and the variance model are kept.
    /// </summary>
    public ResampledModel Resample(ResamplingOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        new Resampler(Metamodel, options ?? new(), RunContext.On(device, progress, cancellationToken).Phase(0, 1, "Refitting"))
            .Run();

    /// <summary>Finds the setting with the best predicted mean. A mixture in the data keeps its total in the answer.</summary>
    /// <exception cref="BadInputException">A name is unknown, or no setting meets the constraints on the inputs.</exception>
    public Optimum Optimize(OptimizeOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        RobustSearch.Run([Metamodel], 0, options ?? new(),
            RunContext.On(device, progress, cancellationToken).Phase(0, 1, "Searching"));

    /// <summary>Sobol' indices and main effects of the predicted mean.</summary>
    /// <exception cref="BadInputException">
    /// The region names an unknown input or holds one point, or the samples are too few.
    /// </exception>
    public SensitivityResult Sensitivity(SensitivityOptions? options = null, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default) =>
        new SobolAnalysis(Metamodel, options ?? new(), RunContext.On(device, progress, cancellationToken)).Run();
}
