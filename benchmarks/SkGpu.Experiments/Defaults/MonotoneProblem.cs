using SkGpu.Experiments.Harness;
using SkGpu.Experiments.Risk;
using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Defaults;

/// <summary>A problem, with the direction that is claimed for each input: + or −, or a blank for none.</summary>
internal sealed record MonotoneProblem(TestProblem Problem, string Signs)
{
    private const int TruthRuns = 500, TruthPoints = 100;

    /// <summary>The claims are true. The last ones are level over a part of the region, or over all of it.</summary>
    public static MonotoneProblem[] True { get; } =
    [
        new(Queue("M/M/1 number in system", SimulationCatalogue.Get("mm1"), 8, 2), "+"),
        new(Queue("M/M/1 wait, 100 customers", SimulationCatalogue.Get("mm1-wait").WithRunLength(100), 10, 2), "-"),
        new(CallCentre(12, 2), "-+-"),
        new(CallCentre(20, 1), "-+-"),
        Function("S-curve", "+", 12, 2, 0.25, x => 1 / (1 + Math.Exp(5 - 10 * x[0]))),
        Function("Two of three inputs", "+- ", 25, 2, 0.4, x => x[0] * x[0] - Math.Sqrt(x[1] + 0.1) + Math.Sin(5 * x[2])),
        Function("Eight inputs", "++++++++", 40, 2, 0.5, x => x.Select((u, i) => Math.Pow(u, 1 + i % 3) * 2 / (1 + i)).Sum()),
        Function("Level, then rising", "+", 15, 2, 0.15, x => 2 * Math.Max(x[0] - 0.6, 0)),
        Function("Level in a corner", "+++", 40, 2, 0.15, x => Math.Max(x[0] + x[1] + x[2] - 1.5, 0)),
        Function("Jump", "+", 30, 3, 0.1, x => x[0] > 0.4 ? 1 : 0),
        Function("Level", "+", 12, 2, 1, _ => 0),
        Function("Level in three of five inputs", " ++-+", 40, 2, 0.3, x => Math.Sin(5 * x[0]) + x[1]),
    ];

    /// <summary>The claims are false. The noise has a standard deviation of 1.</summary>
    public static MonotoneProblem[] False { get; } =
    [
        Function("Falls by 2", "+", 12, 2, 1, x => -2 * x[0]),
        Function("Falls by 4", "+", 12, 2, 1, x => -4 * x[0]),
        Function("Rises by 10, then falls by 4", "+", 15, 2, 1, x => Math.Min(x[0] / 0.06, 16 - 10 * x[0])),
        Function("One of three inputs falls by 3", "+++", 30, 2, 1, x => 5 * x[0] + 5 * x[1] * x[1] - 3 * x[2]),
        Function("Falls by 4 on one side alone", "+ ", 30, 2, 1, x => x[0] * (12 * x[1] - 4)),
    ];

    public FitOptions Options => new()
    {
        Monotone = Problem.Region.Zip(Signs).Where(each => each.Second != ' ')
            .ToDictionary(each => each.First.Name, each => each.Second == '+' ? Direction.Up : Direction.Down),
    };

    public string[] Cells => [Problem.Name, $"{Problem.Region.Length}", $"{Problem.Points} × {Problem.Replications}"];

    public Truth Truth()
    {
        double[][] points = Design.Create(Problem.Region, TruthPoints, new() { Kind = DesignKind.LowDiscrepancy });
        return new(points, Array.ConvertAll(points, point => Problem.Mean(point)));
    }

    private static TestProblem Queue(string name, Simulation simulation, int points, int replications) =>
        new(name, simulation.Region(), points, replications, x => simulation.ExactMean(x)!.Value,
            (x, random) => simulation.Run(x, random.NextSeed())[0]);

    private static TestProblem CallCentre(int points, int replications)
    {
        RiskProblem centre = RiskProblem.CallCentre;
        double Run(double[] x, RandomStream random) => centre.Run(x, RiskProblem.SystemRandom(random));
        double Mean(double[] x)
        {
            var random = new RandomStream(0, BitConverter.DoubleToInt64Bits(x[1]));
            return Enumerable.Range(0, TruthRuns).Average(_ => Run(x, random));
        }
        return new(centre.Name, centre.Region, points, replications, Mean, Run);
    }

    private static MonotoneProblem Function(string name, string signs, int points, int replications, double noise,
        Func<double[], double> mean) => new(TestProblem.Function(name, signs.Length, points, replications, noise, mean), signs);
}
