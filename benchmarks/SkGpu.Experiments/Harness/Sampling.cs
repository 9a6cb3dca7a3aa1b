using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Harness;

/// <summary>Runs a simulation over a design, with independent replications.</summary>
internal static class Sampling
{
    public static InputRange[] Region(this Simulation simulation) => [.. simulation.Inputs.Select(input => input.DefaultRange)];

    public static InputRange[] UnitCube(int inputs) =>
        [.. Enumerable.Range(1, inputs).Select(input => new InputRange($"x{input}", 0, 1))];

    /// <summary>Evenly spaced over the default region, bounds included.</summary>
    public static double[][] Lattice(this Simulation simulation, int levels) =>
        Design.Lattice(simulation.Region(), [.. simulation.Inputs.Select(_ => levels)]);

    public static long NextSeed(this RandomStream random) => (long)random.NextBits();

    /// <summary>The main response.</summary>
    public static Observations Observe(this Simulation simulation, IEnumerable<(double[] Point, int Replications)> plan,
        RandomStream random) => Observe(plan.Select(step => (simulation, step.Point, step.Replications)), random)[0];

    /// <summary>One data set for each output. Each point has a simulation of its own, so that run lengths may differ.</summary>
    public static Observations[] Observe(IEnumerable<(Simulation Simulation, double[] Point, int Replications)> plan,
        RandomStream random)
    {
        ObservationsBuilder[]? builders = null;
        foreach ((Simulation simulation, double[] point, int replications) in plan)
        {
            builders ??= [.. simulation.Outputs.Select(output =>
                new ObservationsBuilder(simulation.Inputs.Select(input => input.Name), output))];
            for (int replication = 0; replication < replications; replication++)
            {
                foreach ((ObservationsBuilder builder, double response) in builders.Zip(simulation.Run(point, random.NextSeed())))
                    builder.Add(point, response);
            }
        }
        return [.. builders!.Select(builder => builder.Build())];
    }
}
