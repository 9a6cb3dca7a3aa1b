using SkGpu.Experiments.Harness;
using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Defaults;

/// <summary>A response with a known mean, and the size of the experiment on it.</summary>
internal sealed record TestProblem(string Name, InputRange[] Region, int Points, int Replications,
    Func<double[], double> Mean, Func<double[], RandomStream, double> Run)
{
    /// <summary>
    /// Between them: skewed, discrete, uneven and no noise; idle inputs; a jump; and designs from 8 to 300 points.
    /// </summary>
    public static TestProblem[] All { get; } =
    [
        Simulated("M/M/1 number", "mm1", 8, 20),
        Simulated("M/M/1 number", "mm1", 60, 1),
        Simulated("M/M/1 number", "mm1", 40, 3),
        Simulated("M/M/1 number", "mm1", 250, 3),
        Simulated("Coin game", "coin", 15, 10),
        Simulated("(s, S) inventory", "inventory", 20, 5),
        Simulated("Griewank", "griewank", 100, 4),
        Function("Branin", 2, 20, 3, 5, x => Branin(15 * x[0] - 5, 15 * x[1])),
        Function("Branin, no noise", 2, 30, 1, 0, x => Branin(15 * x[0] - 5, 15 * x[1])),
        Function("Ishigami", 3, 60, 2, 0.5, x => Ishigami([.. x.Select(u => Math.PI * (2 * u - 1))])),
        Function("Ishigami", 3, 300, 1, 0.5, x => Ishigami([.. x.Select(u => Math.PI * (2 * u - 1))])),
        Function("Friedman, 5 idle inputs", 10, 80, 1, 1,
            x => 10 * Math.Sin(Math.PI * x[0] * x[1]) + 20 * Math.Pow(x[2] - 0.5, 2) + 10 * x[3] + 5 * x[4]),
        Function("Plane", 4, 15, 2, 0.5, x => x[0] + 2 * x[1] + 3 * x[2] + 4 * x[3]),
        Function("Jump", 1, 30, 3, 0.1, x => x[0] > 0.4 ? 1 : 0),
        Function("Steep corner", 3, 250, 2, 0.1, x => 1 / (0.1 + x[0]) + Math.Sin(4 * x[1]) / (0.2 + x[2])),
    ];

    public Truth Truth()
    {
        double[][] points = Design.Create(Region, 256, new() { Kind = DesignKind.LowDiscrepancy });
        return new(points, Array.ConvertAll(points, point => Mean(point)));
    }

    public Observations Draw(RandomStream random)
    {
        var builder = new ObservationsBuilder(Region.Select(input => input.Name), "y");
        foreach (double[] point in Design.Create(Region, Points, new() { Seed = random.NextSeed() }))
        {
            for (int replication = 0; replication < Replications; replication++)
                builder.Add(point, Run(point, random));
        }
        return builder.Build();
    }

    private static TestProblem Simulated(string name, string catalogueName, int points, int replications)
    {
        Simulation simulation = SimulationCatalogue.Get(catalogueName);
        return new(name, simulation.Region(), points, replications,
            x => simulation.ExactMean(x)!.Value, (x, random) => simulation.Run(x, random.NextSeed())[0]);
    }

    public static TestProblem Function(string name, int inputs, int points, int replications, double noise,
        Func<double[], double> mean) =>
        new(name, Sampling.UnitCube(inputs), points, replications, mean, (x, random) => mean(x) + noise * random.NextNormal());

    private static double Branin(double a, double b) =>
        Math.Pow(b - 5.1 * a * a / (4 * Math.PI * Math.PI) + 5 * a / Math.PI - 6, 2) +
            10 * (1 - 1 / (8 * Math.PI)) * Math.Cos(a) + 10;

    private static double Ishigami(double[] x) =>
        Math.Sin(x[0]) * (1 + 0.1 * Math.Pow(x[2], 4)) + 7 * Math.Pow(Math.Sin(x[1]), 2);
}
