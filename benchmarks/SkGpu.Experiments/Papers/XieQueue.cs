using SkGpu.Experiments.Harness;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Papers;

/// <summary>
/// Table 1 of Xie, Nelson and Staum, "The influence of correlation functions on stochastic kriging metamodels":
/// the wait in an M/M/1 queue, as a function of the service rate.
/// </summary>
internal static class XieQueue
{
    private static readonly Simulation Queue = SimulationCatalogue.Get("mm1-wait");
    private static readonly Truth Truth = Truth.Of(Queue, Queue.Lattice(1000));

    /// <summary>The paper's rows, in order.</summary>
    public static Method[] Methods { get; } = [Method.Kriging, Method.Exponential, Method.Gaussian, Method.Cubic, Method.Matern];

    public static Cell[] Cells { get; } =
    [
        new(4, 60, [1.879, 1.851, 0.438, 0.499, 0.605]),
        new(6, 40, [0.152, 0.146, 0.162, 0.175, 0.141]),
        new(12, 20, [0.070, 0.068, 0.070, 0.079, 0.070]),
        new(6, 60, [0.146, 0.144, 0.161, 0.174, 0.141]),
        new(12, 40, [0.055, 0.053, 0.054, 0.066, 0.054]),
        new(24, 20, [0.060, 0.058, 0.051, 0.059, 0.051]),
        new(16, 60, [0.039, 0.038, 0.037, 0.045, 0.037]),
        new(24, 40, [0.044, 0.043, 0.037, 0.046, 0.038]),
        new(48, 20, [0.058, 0.054, 0.042, 0.049, 0.043]),
        new(32, 60, [0.036, 0.035]),
        new(48, 40, [0.042, 0.040]),
        new(96, 20, [0.058, 0.049]),
    ];

    public static IEnumerable<Table> Report(Trials trials)
    {
        Method[] methods = [.. Methods, Method.Default];
        yield return new("Root average relative MSE: ours / the paper's.", ["k", "n̄", .. methods.Select(method => method.Name)],
        [
            .. Cells.Select(cell => (string[])[$"{cell.Points}", $"{cell.Replications}", .. Measure(cell, methods, trials)
                .Select((ours, i) =>
                    ours.Format(3) + (i < cell.Published.Length ? $" / {Table.Number(cell.Published[i], 3)}" : ""))]),
        ]);
    }

    /// <summary>The root average relative MSE of each method, all on the same simulated data.</summary>
    public static Estimate[] Measure(Cell cell, Method[] methods, Trials trials)
    {
        double[][] design = Queue.Lattice(cell.Points);

        // In proportion to the heavy-traffic standard deviation, √(4x/(1 − x)⁴) at utilisation x.
        double[] deviations = [.. design.Select(point => 1 / point[0]).Select(x => Math.Sqrt(4 * x / Math.Pow(1 - x, 4)))];
        int[] replications =
            [.. deviations.Select(deviation => (int)Math.Round(cell.Replications * deviation / deviations.Average()))];
        double[][] errors = trials.Repeat(random =>
        {
            Observations data = Queue.Observe(design.Zip(replications), random);
            return Array.ConvertAll(methods, method => Truth.RelativeSquaredError(method.Fit(data)));
        });
        return [.. methods.Select((_, i) => Estimate.Mean(errors.Select(run => run[i])).Root())];
    }

    /// <summary>
    /// k design points with n̄ replications on average, and the paper's figure for each of <see cref="Methods"/>.
    /// </summary>
    internal sealed record Cell(int Points, int Replications, double[] Published);
}
