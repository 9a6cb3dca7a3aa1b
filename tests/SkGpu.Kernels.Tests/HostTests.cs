using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests;

/// <summary>A width that the processor lacks gives way to the next that it has.</summary>
public abstract class HostContract(int bits) : BackendContract
{
    private static readonly LikelihoodProblem Large = Cases.Problem(Family.Matern32, 1029, 2, 3);

    // Its inverse takes seconds, so every vector width shares it.
    private static readonly Lazy<Func<double[], double[], (double, double)>> LargeTextbook =
        new(() => Textbook.Predictor(Large, Cases.Parameters(Large, 3)));

    private readonly HostKernels kernels = HostKernels.OfWidth(HostKernels.Widths.First(width => width <= bits));

    internal override IBackend Backend => new HostBackend(2, kernels);

    protected override int[] Sizes =>
        [1, 2, 7, 8, 9, 15, 16, 17, 22, 23, 24, 25, 47, 48, 49, 56, 57, 63, 64, 71, 72, 95, 96, 97, 121];

    [Fact]
    public void A_model_that_outgrows_the_cache_is_predicted_patch_by_patch() =>
        CheckPrediction(Large, points: 192 + 24 + 5, LargeTextbook.Value);

    [Fact]
    public void The_number_of_threads_changes_no_bit()
    {
        LikelihoodProblem problem = Cases.Problem(Family.Matern32, 333, 3, 4) with { IsWarped = true };
        double[] Run(int threads)
        {
            var task = new GradientTask(problem);
            Cases.Parameters(problem, 1).CopyTo(task.Parameters, 0);
            new HostBackend(threads, kernels).Differentiate([task], default);
            return [problem.LogLikelihood(task.Terms, task.Parameters[0]), .. task.Gradient];
        }
        double[] alone = Run(1);
        Cases.AssertClose(Textbook.LogLikelihood(problem, Cases.Parameters(problem, 1)), alone[0], 1e-10);
        Assert.All([2, 3, 8], threads => Assert.Equal(alone, Run(threads)));
    }
}

public sealed class Host512Tests() : HostContract(512);

public sealed class Host256Tests() : HostContract(256);

public sealed class Host128Tests() : HostContract(128);
