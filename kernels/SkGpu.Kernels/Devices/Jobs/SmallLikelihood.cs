using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels.Devices;

/// <summary>Which problems <see cref="SmallLikelihoodJob"/> takes. It stands apart so that asking does not load ILGPU.</summary>
internal static class SmallLikelihood
{
    /// <summary>Whether one group can take a whole matrix, and end in good time at any shape.</summary>
    public static bool Suits(LikelihoodProblem problem) => problem.Count <= FactorKernel.LargestOrder
        && Cost.Triangle(new(problem.Family, MaternMixture.SmallestOrder, problem.Inputs), problem.Count)
            <= DeviceLimits.OperationsPerMultiprocessor;
}
