namespace SkGpu;

/// <summary>
/// Runs one replication and returns its response. An exception, or a result that is not finite, fails that run alone.
/// </summary>
/// <param name="inputs">In the order of the study's region. A category is the index of its level.</param>
/// <param name="seed">Positive, and different for each run; with common random numbers, for each run at one setting.</param>
/// <param name="cancellationToken">Set when the run has taken too long, or the study is stopped.</param>
public delegate double Simulator(double[] inputs, int seed, CancellationToken cancellationToken);

/// <summary>
/// A <see cref="Simulator"/> that returns several numbers: the <see cref="StudyOptions.Responses"/>, and then the derivatives
/// that <see cref="StudyOptions.Gradients"/> names. Another count of numbers fails that run.
/// </summary>
/// <inheritdoc cref="Simulator" path="/param"/>
public delegate double[] VectorSimulator(double[] inputs, int seed, CancellationToken cancellationToken);

/// <summary>One finished run of a study.</summary>
/// <param name="Number">From 1, in the order planned.</param>
/// <param name="Round">From 1, which is the pilot.</param>
/// <param name="Seed">What the simulator was given.</param>
/// <param name="Inputs">In the order of the study's region.</param>
/// <param name="Response">Null if the run failed. In a joint study, a response that the run left out is NaN.</param>
/// <param name="Failure">Why it failed; null if it did not.</param>
public sealed record StudyRun(int Number, int Round, int Seed, IReadOnlyList<double> Inputs, double? Response, string? Failure)
{
    /// <summary>What a <see cref="VectorSimulator"/> returned after the first response. Empty if the run failed.</summary>
    public IReadOnlyList<double> ExtraOutputs { get; internal init; } = [];

    /// <summary>One of the responses, by its place. NaN where the run failed or left it out.</summary>
    internal double Output(int response) =>
        Response is not { } first ? double.NaN : response == 0 ? first : ExtraOutputs[response - 1];
}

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
