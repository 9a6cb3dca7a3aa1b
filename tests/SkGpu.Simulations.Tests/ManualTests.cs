namespace SkGpu.Simulations.Tests;

/// <summary>The code of docs/simulations.md.</summary>
public class ManualTests
{
    [Fact]
    public void The_example_runs()
    {
        Simulation queue = SimulationCatalogue.Get("mm1").WithRunLength(2000);
        double[][] points = Design.Create([.. queue.Inputs.Select(input => input.DefaultRange)], 10);
        double[] results = [.. points.Select((point, i) => queue.Run(point, seed: i)[0])];
        double? truth = queue.ExactMean(points[0]);

        Assert.Equal(points[0][0] / (1 - points[0][0]), truth.Value, 1e-12);
        Assert.All(points.Zip(results), run =>
            Assert.Equal(queue.ExactMean(run.First).Value, run.Second, 4 * Math.Sqrt(queue.ExactVariance(run.First).Value)));
    }
}
