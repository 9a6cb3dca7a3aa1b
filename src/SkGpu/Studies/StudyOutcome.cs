using SkGpu.Fitting;

namespace SkGpu.Studies;

/// <summary>What a study found. <see cref="StudyResult"/> describes each part.</summary>
internal sealed record StudyOutcome(StudyRun[] Runs, int Resumed, int Retried, Metamodel[] Models, double? Error,
    Conclusion Conclusion, StudyEnding Ending, ModelWarning[] Warnings);
