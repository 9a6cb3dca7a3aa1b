using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Regimes;

/// <summary>A response on the unit cube, with or without regimes.</summary>
/// <param name="Name">For the table.</param>
/// <param name="Inputs">Those that are numbers.</param>
/// <param name="Points">On a Latin hypercube, unless said otherwise.</param>
/// <param name="Replications">At each.</param>
/// <param name="Mean">The truth.</param>
/// <param name="Run">One replication, from the point and the mean there.</param>
internal sealed record RegimeProblem(string Name, int Inputs, int Points, int Replications, Func<double[], double> Mean,
    Func<double[], double, RandomStream, double> Run)
{
    /// <summary>How far a point is from the nearest boundary. Null where no number has one.</summary>
    public Func<double[], double>? Distance { get; init; }

    /// <summary>Those of a category, which is then the last input.</summary>
    public int Levels { get; init; }

    public bool IsLattice { get; init; }

    public static IReadOnlyList<RegimeProblem> WithRegimes { get; } =
    [
        new("Two regimes", 2, 60, 2, x => x[0] < 0.45 ? x[0] + x[1] * x[1] : 2.5 + Wave(x) / 2, Normal(0.1))
        {
            Distance = From(0.45),
        },
        new("A jump", 1, 40, 1, x => Math.Sin(4 * x[0]) + Step(x[0] - 0.6), Normal(0.05)) { Distance = From(0.6) },
        new("A kink", 1, 40, 2, x => 3 * Math.Abs(x[0] - 0.4), Normal(0.02)) { Distance = From(0.4) },
        new("Smooth beside wiggly", 1, 60, 1, x => x[0] < 0.5 ? Math.Sin(16 * Math.PI * x[0]) / 2 : x[0] - 0.5, Normal(0.05))
        {
            Distance = From(0.5),
        },
        new("Quiet beside 20 times as noisy", 1, 60, 3, x => Math.Sin(6 * x[0]), Stepped(0.02, 0.4)) { Distance = From(0.55) },
        new("Quiet beside 120 times as noisy", 1, 60, 3, x => Math.Sin(6 * x[0]), Stepped(0.005, 0.6)) { Distance = From(0.55) },
        new("A jump, and 20 times the noise", 2, 60, 3, x => x[0] < 0.55 ? x[1] : 2 + Math.Sin(5 * x[1]), Stepped(0.02, 0.4))
        {
            Distance = From(0.55),
        },
        new("Three regimes", 1, 60, 1, x => x[0] + 1.5 * Step(x[0] - 0.3) - Step(x[0] - 0.7), Normal(0.05))
        {
            Distance = From(0.3, 0.7),
        },
        new("One level of four is wiggly", 1, 80, 1, x => x[1] == 2 ? Math.Sin(16 * x[0]) : x[0] * x[0] + 0.3 * x[1],
            Normal(0.05))
        {
            Levels = 4,
        },
        new("A jump in one input of five", 5, 100, 1, x => Wave(x[1..]) + x[3] * x[4] + 2 * Step(x[0] - 0.6), Normal(0.1))
        {
            Distance = From(0.6),
        },
        new("A jump on a lattice", 2, 81, 2, x => Wave(x) + 2 * Step(x[0] - 0.42), Normal(0.1))
        {
            Distance = From(0.42),
            IsLattice = true,
        },
        new("A part that is all zeros", 2, 60, 2, x => Step(x[0] - 0.4) * (1 + x[0] * x[1]), (_, mean, random) =>
            mean * (1 + 0.1 * random.NextNormal())) { Distance = From(0.4) },
        new("A corner", 2, 100, 1, x => x[0] - x[1] + 2 * Step(Math.Min(x[0], x[1]) - 0.5), Normal(0.1))
        {
            Distance = x => Math.Abs(Math.Min(x[0], x[1]) - 0.5),
        },
        new("A slanted boundary", 2, 80, 1, x => x[0] - x[1] + 2 * Step(x[0] + 0.6 * x[1] - 0.8), Normal(0.1))
        {
            Distance = x => Math.Abs(x[0] + 0.6 * x[1] - 0.8) / double.Hypot(1, 0.6),
        },
    ];

    public static IReadOnlyList<RegimeProblem> Smooth { get; } =
    [
        new("A wave", 2, 60, 2, Wave, Normal(0.1)),
        new("The same without noise", 2, 40, 1, Wave, Normal(0)),
        new("The same on a lattice", 2, 81, 2, Wave, Normal(0.1)) { IsLattice = true },
        new("A steep ramp", 1, 50, 3, x => Math.Tanh(20 * (x[0] - 0.5)), Normal(0.05)),
        new("A queue near saturation", 1, 40, 5, Queue, (_, mean, random) =>
            mean * Math.Exp(0.08 * Math.Sqrt(mean) * random.NextNormal() - 0.0032 * mean)),
        new("Exponential single runs", 2, 80, 1, x => 2.5 + Wave(x), (_, mean, random) => mean * random.NextExponential()),
        new("One run in 30 is wild", 2, 60, 1, Wave, (_, mean, random) =>
            mean + random.NextNormal() * (random.NextInt(30) == 0 ? 3 : 0.1)),
        new("True or false", 2, 100, 1, x => 1 / (1 + Math.Exp(6 - 8 * x[0] - 3 * x[1])), (_, mean, random) =>
            random.NextDouble() < mean ? 1 : 0),
    ];

    public Observations Observe(RandomStream random)
    {
        int side = (int)Math.Round(Math.Pow(Points, 1.0 / Inputs));
        double[][] design = IsLattice
            ? Design.Lattice(Sampling.UnitCube(Inputs), [.. Enumerable.Repeat(side, Inputs)])
            : Spread(Points, DesignKind.LatinHypercube, random);
        double[][] rows = [.. design.SelectMany(point => Enumerable.Repeat(point, Replications))];
        var data = Observations.FromReplications(rows, [.. rows.Select(point => Run(point, Mean(point), random))]);
        return Levels == 0 ? data : data.WithKinds(
            [.. data.InputKinds.SkipLast(1), InputKind.Category(Enumerable.Range(0, Levels).Select(level => $"level {level}"))]);
    }

    /// <summary>Each level gets a design of its own.</summary>
    public double[][] Spread(int count, DesignKind kind, RandomStream random)
    {
        double[][] Create(int size) =>
            Design.Create(Sampling.UnitCube(Inputs), size, new() { Kind = kind, Seed = random.NextSeed() });
        return Levels == 0 ? Create(count)
            : [.. Enumerable.Range(0, Levels).SelectMany(level => Create(count / Levels).Select(x => (double[])[.. x, level]))];
    }

    private static double Wave(double[] x) => Math.Sin(5 * x[0]) + 1.5 * x[1] * Math.Cos(2 * x[0] + 2 * x[1]);

    /// <summary>The number in an M/M/1 system, at loads from 0.3 to 0.97.</summary>
    private static double Queue(double[] x) => 1 / (0.7 - 0.67 * x[0]) - 1;

    private static double Step(double beyond) => beyond < 0 ? 0 : 1;

    private static Func<double[], double> From(params double[] places) => x => places.Min(place => Math.Abs(x[0] - place));

    private static Func<double[], double, RandomStream, double> Normal(double deviation) =>
        (_, mean, random) => mean + deviation * random.NextNormal();

    private static Func<double[], double, RandomStream, double> Stepped(double quiet, double noisy) =>
        (x, mean, random) => mean + (x[0] < 0.55 ? quiet : noisy) * random.NextNormal();
}
