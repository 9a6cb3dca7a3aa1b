using MathNet.Numerics.Statistics;
using SkGpu.Experiments.Harness;
using SkGpu.Experiments.Papers;

namespace SkGpu.Simulations.Tests.Experiments;

public class HarnessTests
{
    [Fact]
    public void The_standard_error_of_a_ratio_of_RMSEs_is_its_scatter_over_repeats()
    {
        Estimate[] ratios = new Trials(1000).Repeat(random =>
        {
            double[] below = [.. Enumerable.Range(0, 200).Select(_ => random.NextExponential())];
            return Estimate.Ratio([.. below.Select(square => square + 3 * random.NextExponential())], below).Root();
        });
        Assert.Equal(2, ratios.Average(ratio => ratio.Value), 0.01);
        Assert.Equal(1, ratios.Average(ratio => ratio.Error) / ratios.Select(ratio => ratio.Value).StandardDeviation(), 0.1);
    }

    [Fact]
    public void A_report_depends_on_the_seed_and_not_on_the_threads()
    {
        static string Report(long seed, int threads) => string.Concat(AnkenmanTwoStage.Report(new(3, seed, threads)));
        Assert.Equal(Report(1, 1), Report(1, 3));
        Assert.NotEqual(Report(1, 1), Report(2, 1));
    }
}
