namespace SkGpu.Tests.Studies;

/// <summary>Unlike <see cref="Progress{T}"/>, it is called before the study goes on.</summary>
internal sealed class Watcher(Action<StudyProgress> watch) : IProgress<StudyProgress>
{
    public void Report(StudyProgress value) => watch(value);
}
