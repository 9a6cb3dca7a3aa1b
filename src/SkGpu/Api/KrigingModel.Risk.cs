using SkGpu.Analysis;

namespace SkGpu;

public sealed partial class KrigingModel
{
    private Deferred<RunDistribution> Runs => field ??= new(context => RunDistribution.Of(Metamodel, context));

    /// <summary>
    /// Predicts quantiles of one new replication at many points. They follow the shape of the runs that the model was fitted to,
    /// with their skew, bounds and any mass at zero, and they include the model's own error.
    /// </summary>
    /// <param name="points">Point after point.</param>
    /// <param name="levels">Each between 0 and 1, such as 0.05 and 0.95.</param>
    /// <param name="quantiles">Receives, point after point, one for each level.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>Reasons to doubt them, such as a tail that the runs cannot speak for.</returns>
    /// <exception cref="BadInputException">A level is out of range, or the spans' lengths do not agree.</exception>
    public IReadOnlyList<ModelWarning> PredictQuantiles(ReadOnlySpan<double> points, ReadOnlySpan<double> levels,
        Span<double> quantiles, ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        Answer(points, [.. levels], [], quantiles, RunContext.On(device, null, cancellationToken));

    /// <summary>
    /// Predicts the probability that one new replication is above a threshold. It is the inverse of
    /// <see cref="PredictQuantiles"/>.
    /// </summary>
    /// <param name="points">Point after point.</param>
    /// <param name="thresholds">One or more.</param>
    /// <param name="probabilities">Receives, point after point, one for each threshold.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>Reasons to doubt them, such as a tail that the runs cannot speak for.</returns>
    /// <exception cref="BadInputException">A threshold is not finite, or the spans' lengths do not agree.</exception>
    public IReadOnlyList<ModelWarning> PredictExceedance(ReadOnlySpan<double> points, ReadOnlySpan<double> thresholds,
        Span<double> probabilities, ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        Answer(points, [], [.. thresholds], probabilities, RunContext.On(device, null, cancellationToken));

    /// <summary>The output's distribution when some inputs are uncertain, and how much of it is due to what.</summary>
    /// <exception cref="BadInputException">
    /// An input is unknown or given twice, or a distribution does not suit its kind.
    /// </exception>
    public PropagationResult Propagate(PropagationOptions options, ComputeDevice? device = null,
        IProgress<WorkProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        RunContext context = RunContext.On(device, progress, cancellationToken);
        return new Propagator(Metamodel, options)
            .Run(options.IncludesNoise ? Runs.Get(context) : RunDistribution.OfMean(Metamodel), context);
    }

    /// <summary>For a caller that predicts batch after batch itself.</summary>
    internal RunQuestions AskOfRuns(double[] levels, double[] thresholds, RunContext context) =>
        new(Metamodel, Runs.Get(context), levels, thresholds);

    private ModelWarning[] Answer(ReadOnlySpan<double> points, double[] levels, double[] thresholds, Span<double> answers,
        RunContext context)
    {
        RunQuestions questions = AskOfRuns(levels, thresholds, context);
        int count = points.Length / Data.InputCount;
        if (answers.Length != (long)count * questions.Count)
        {
            throw new BadInputException(
                $"There is room for {answers.Length} results, and there are {questions.Count} at each of {count} points.");
        }
        double[] mean = new double[count], mse = new double[count];
        PredictionTally tally = Metamodel.Surface.Predict(points, mean, mse, context);
        questions.Answer([questions.Moments(points, mean, mse, context)], context).CopyTo(answers);
        return [.. tally.Warnings, .. questions.Warnings];
    }
}
