using SkGpu.Kernels;

namespace SkGpu;

/// <summary>Answers for a backend with likelihoods that are known already, and asks it for the others.</summary>
internal interface ILikelihoodStore
{
    void Evaluate(IBackend backend, LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results,
        CancellationToken cancellation);

    void Differentiate(IBackend backend, IReadOnlyList<GradientTask> tasks, CancellationToken cancellation);
}
