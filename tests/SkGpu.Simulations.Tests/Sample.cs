using MathNet.Numerics.Statistics;

namespace SkGpu.Simulations.Tests;

internal static class Sample
{
    public static double[][] Runs(Simulation simulation, double[] inputs, int count) =>
        [.. Enumerable.Range(0, count).Select(seed => simulation.Run(inputs, seed))];

    public static double[] Column(this double[][] runs, int output) => Array.ConvertAll(runs, run => run[output]);

    /// <summary>The mean is within four standard errors, and those are small enough for that to say something.</summary>
    public static void AssertMean(double expected, double[] values, double largestRelativeError)
    {
        double error = values.StandardDeviation() / Math.Sqrt(values.Length);
        Assert.InRange(values.Mean(), expected - 4 * error, expected + 4 * error);
        Assert.InRange(error, 0, largestRelativeError * Math.Abs(expected));
    }

    public static void AssertClose(double expected, double? actual, double relative) =>
        Assert.Equal(expected, actual.Value, relative * Math.Abs(expected));
}
