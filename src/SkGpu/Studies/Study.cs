using SkGpu.Models;
using SkGpu.Studies;

namespace SkGpu;

/// <summary>
/// Runs one replication and returns its response. An exception, or a result that is not finite, fails that run alone.
/// </summary>
/// <param name="inputs">In the order of the study's region.</param>
/// <param name="seed">Positive, and different for each run.</param>
/// <param name="cancellationToken">Set when the run has taken too long, or the study is stopped.</param>
public delegate double Simulator(double[] inputs, int seed, CancellationToken cancellationToken);

/// <summary>One finished run of a study.</summary>
/// <param name="Number">From 1, in the order planned.</param>
/// <param name="Round">From 1, which is the pilot.</param>
/// <param name="Seed">What the simulator was given.</param>
/// <param name="Inputs">In the order of the study's region.</param>
/// <param name="Response">Null if the run failed.</param>
/// <param name="Failure">Why it failed; null if it did not.</param>
public sealed record StudyRun(int Number, int Round, int Seed, IReadOnlyList<double> Inputs, double? Response, string? Failure);

/// <summary>Tells of a run that has just ended, and is in the log.</summary>
/// <param name="Run">That run.</param>
/// <param name="Finished">How many runs there are now.</param>
/// <param name="Error">The model's <see cref="StudyResult.Error"/> when this round was planned, if there was a model.</param>
public readonly record struct StudyProgress(StudyRun Run, int Finished, double? Error);

/// <summary>Why a study ended. Later releases may add reasons.</summary>
public enum StudyEnding
{
    /// <summary>It has made as many runs as it may.</summary>
    BudgetSpent,

    /// <summary>The model is as accurate as was asked.</summary>
    TargetReached,

    /// <summary>The criterion wants new points, and the region has no more.</summary>
    RegionExhausted,

    /// <summary>Every run has failed, so the rest of the budget was spared.</summary>
    AllRunsFailed,

    /// <summary>
    /// Runs began to fail one after another at settings that had worked, as when a licence server is down, so the rest of the
    /// budget was spared. Resume with <see cref="StudyOptions.RetryFailed"/>.
    /// </summary>
    SimulatorBroke,
}

/// <summary>What a study found.</summary>
public sealed class StudyResult
{
    internal StudyResult(StudyRun[] runs, int resumed, int retried, KrigingModel? model, double? error,
        StudyEnding ending, ModelWarning[] warnings) =>
        (Runs, Resumed, Retried, Model, Error, Ending, Warnings) =
            (runs.AsReadOnly(), resumed, retried, model, error, ending, warnings.AsReadOnly());

    /// <summary>Every run, by number.</summary>
    public IReadOnlyList<StudyRun> Runs { get; }

    /// <summary>How many of them were in the log already.</summary>
    public int Resumed { get; }

    /// <summary>How many of those had failed, and were made again for <see cref="StudyOptions.RetryFailed"/>.</summary>
    public int Retried { get; }

    /// <summary>Fitted to all the runs that succeeded. Null if they are too few.</summary>
    public KrigingModel? Model { get; }

    /// <summary>The root of the model's MSE, averaged over the region. For a log response it is a relative error.</summary>
    public double? Error { get; }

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
        options.Check();
        Work work = Work.On(device, null, cancellationToken);
        var planner = new RoundPlanner(options, work);
        using RunLog? log = options.LogPath is { } path ? new(path, planner.InputNames, options.ResponseName) : null;
        return new StudyLoop(options, planner, log, new RunPool(simulator, options, cancellationToken), progress).Run();
    }
}
