using SkGpu.Studies;

namespace SkGpu;

/// <summary>What a study found.</summary>
public sealed class StudyResult
{
    internal StudyResult(StudyOutcome outcome)
    {
        Runs = outcome.Runs.AsReadOnly();
        Resumed = outcome.Resumed;
        Retried = outcome.Retried;
        Models = [.. outcome.Models.Select(model => new KrigingModel(model))];
        Error = outcome.Error;
        (Best, Answer, TradeOff) = outcome.Conclusion;
        Ending = outcome.Ending;
        Warnings = outcome.Warnings.AsReadOnly();
    }

    /// <summary>Every run, by number.</summary>
    public IReadOnlyList<StudyRun> Runs { get; }

    /// <summary>How many of them were in the log already.</summary>
    public int Resumed { get; }

    /// <summary>How many of those had failed, and were made again for <see cref="StudyOptions.RetryFailed"/>.</summary>
    public int Retried { get; }

    /// <summary>The first of <see cref="Models"/>, or null if there is none.</summary>
    public KrigingModel? Model => Models.Count > 0 ? Models[0] : null;

    /// <summary>One for each response, fitted to all the runs that succeeded. Empty if they are too few.</summary>
    public IReadOnlyList<KrigingModel> Models { get; }

    /// <summary>The root of the model's MSE, averaged over the region. For a log response it is a relative error.</summary>
    public double? Error { get; }

    /// <summary>
    /// For <see cref="Criterion.ExpectedImprovement"/>: the best setting that was simulated and meets the constraints. Null for
    /// another criterion, or where there is none.
    /// </summary>
    public Recommendation? Best { get; }

    /// <summary>
    /// For that criterion: <see cref="Best"/> with all its outputs, and its runners-up. Where there is no such setting, it is the
    /// models' own optimum, or the setting that comes nearest to the constraints. Null where there is no model.
    /// </summary>
    public Optimum? Answer { get; }

    /// <summary>For <see cref="Criterion.Pareto"/>: the Pareto set of the final models.</summary>
    public TradeOff? TradeOff { get; }

    /// <summary>Why no more runs were made.</summary>
    public StudyEnding Ending { get; }

    /// <summary>About the runs and the log. The model has warnings of its own.</summary>
    public IReadOnlyList<ModelWarning> Warnings { get; }
}

/// <summary>Sequential experiments on a simulator of your own.</summary>
public static class Study
{
    /// <summary>
    /// Runs a pilot; then fits, chooses points and simulates, until the budget is spent or the target is reached.
    /// </summary>
    /// <param name="simulator">Must be thread-safe if <see cref="StudyOptions.Jobs"/> is above 1.</param>
    /// <param name="options">The region, the budget and the aim.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="progress">Told of each run, one at a time.</param>
    /// <param name="cancellationToken">Stops the study. The runs that had ended stay in the log.</param>
    /// <exception cref="BadInputException">The options cannot be used, or the log is damaged or of another study.</exception>
    /// <exception cref="IOException">The log cannot be written, or another study is using it.</exception>
    public static StudyResult Run(Simulator simulator, StudyOptions options, ComputeDevice? device = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(options);
        if (options.Gradients is not null || options.Responses.Count > 1)
        {
            throw new BadInputException(
                $"A study with gradients or several responses needs a simulator that returns them. Call {nameof(RunVector)}.");
        }
        return RunVector((inputs, seed, stop) => [simulator(inputs, seed, stop)], options, device, progress, cancellationToken);
    }

    /// <summary>The same as <see cref="Run"/>, for a simulator that returns several numbers.</summary>
    /// <inheritdoc cref="Run" path="/*[not(self::summary)]"/>
    public static StudyResult RunVector(VectorSimulator simulator, StudyOptions options, ComputeDevice? device = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(simulator);
        ArgumentNullException.ThrowIfNull(options);
        options.Check();
        RunContext context = RunContext.On(device, null, cancellationToken);
        var planner = new RoundPlanner(options, context);
        using RunLog? log = options.LogPath is { } path ? new(path, planner.Columns, options.FirstResponse) : null;
        var pool = new RunPool(simulator, planner.Columns, options, cancellationToken);
        return new(new StudyLoop(options, planner, log, pool, progress).Run());
    }
}
