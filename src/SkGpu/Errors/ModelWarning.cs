namespace SkGpu;

/// <summary>What a <see cref="ModelWarning"/> is about. Later releases may add kinds.</summary>
public enum WarningKind
{
    /// <summary>The data could not be used quite as asked.</summary>
    Data,

    /// <summary>Points lie outside the range of the data.</summary>
    Extrapolation,

    /// <summary>Away from the design points, predictions fall back to the trend.</summary>
    ReversionToMean,

    /// <summary>Most of the variation among the design points is noise.</summary>
    NoiseSwampsSignal,

    /// <summary>An estimate ended at the edge of what was searched.</summary>
    ParameterOnBound,

    /// <summary>The covariance matrix needed a larger diagonal to be factored.</summary>
    Jitter,

    /// <summary>Intervals cover fewer results than they claim.</summary>
    PoorCoverage,

    /// <summary>
    /// Predictions of design points that are left out are biased, or worse than the data's average or a regression.
    /// </summary>
    PoorPrediction,

    /// <summary>The noise may be much larger than the model takes it to be.</summary>
    DoubtfulNoise,

    /// <summary>A run is far out of line with the rest.</summary>
    Outlier,

    /// <summary>No setting meets the constraints with the confidence that was asked for.</summary>
    Infeasible,

    /// <summary>A quantile or a probability lies further out in a tail than the runs can show.</summary>
    ThinTail,

    /// <summary>The data is against a direction that the mean was made to follow.</summary>
    Contradiction,

    /// <summary>The mean could not be made monotone, or only by moving it beyond its intervals.</summary>
    Monotone,
}

/// <summary>A reason to doubt a result, in plain words, with what to do about it.</summary>
public sealed record ModelWarning(WarningKind Kind, string Message)
{
    /// <summary>The message.</summary>
    public override string ToString() => Message;
}
