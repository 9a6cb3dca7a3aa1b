using MathNet.Numerics.Distributions;
using SkGpu.Experiments.Harness;
using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Risk;

/// <summary>A simulation whose single runs are not normal.</summary>
internal sealed record RiskProblem(string Name, InputRange[] Region, Func<double[], Random, double> Run)
{
    private static readonly Simulation Queue = SimulationCatalogue.Get("mm1-wait").WithRunLength(100);

    public static RiskProblem CallCentre { get; } = new("Call centre's wait",
        [new("staff", 8, 18, isInteger: true), new("rate", 1.5, 2.5), new("speed", 0.8, 1.3)],
        (x, random) => Wait((int)x[0], x[1], x[2], random));

    public static RiskProblem LogNormalNoise { get; } = new("Lognormal", Sampling.UnitCube(2),
        (x, random) => Hill(x) * LogNormal.Sample(random, 0, 0.8));

    public static RiskProblem[] All { get; } =
    [
        CallCentre,
        new("M/M/1, 100 customers", Queue.Region(), (x, random) => Queue.Run(x, random.NextInt64())[0]),
        LogNormalNoise,
        new("Zero-inflated", Sampling.UnitCube(2),
            (x, random) => random.NextDouble() < 1 / (1 + Hill(x)) ? 0 : Gamma.Sample(random, 2, 1 / Math.Sqrt(Hill(x)))),
        new("Poisson", Sampling.UnitCube(2), (x, random) => Poisson.Sample(random, Hill(x))),
        new("Skewed, no bound", Sampling.UnitCube(2), (x, random) => Hill(x) - (1 + x[1]) * Exponential.Sample(random, 1)),
        new("Normal", Sampling.UnitCube(2), (x, random) => Hill(x) + Normal.Sample(random, 3, 1)),
    ];

    /// <summary>The default fit to a Latin hypercube.</summary>
    public KrigingModel Fit(int points, int replications, RandomStream stream)
    {
        Random random = SystemRandom(stream);
        var builder = new ObservationsBuilder(Region.Select(range => range.Name), "y");
        foreach (double[] point in Design.Create(Region, points, new() { Seed = stream.NextSeed() }))
        {
            for (int replication = 0; replication < replications; replication++)
                builder.Add(point, Run(point, random));
        }
        return Method.Default.Fit(builder.Build());
    }

    public static Random SystemRandom(RandomStream stream) => new(stream.NextInt(int.MaxValue));

    /// <summary>From about 0.3 to 12.</summary>
    private static double Hill(double[] x) => Math.Exp(2.5 * x[0] + 0.6 * Math.Sin(5 * x[1]) - 0.6);

    /// <summary>
    /// A call's average wait in an 8-hour day. Calls take 2 minutes or, three in ten, 12, and callers give up after about 30.
    /// </summary>
    private static double Wait(int staff, double rate, double speed, Random random)
    {
        var free = new double[staff];
        double waited = 0, calls = 0;
        for (double now = Exponential.Sample(random, rate); now < 480; now += Exponential.Sample(random, rate), calls++)
        {
            int agent = Array.IndexOf(free, free.Min());
            double wait = Math.Max(free[agent] - now, 0), patience = Exponential.Sample(random, 1.0 / 30);
            waited += Math.Min(wait, patience);
            if (wait <= patience)
                free[agent] = now + wait + Exponential.Sample(random, speed / (random.NextDouble() < 0.3 ? 12 : 2));
        }
        return waited / calls;
    }
}
