using System.Runtime.Intrinsics;
using SkGpu.Numerics;

namespace SkGpu.Simulations;

/// <summary>
/// The closed-loop flexible assembly system of Huo, Zhang and Zheng, "A scalable approach to enhancing stochastic kriging
/// with gradients": four pallets circle four stations, each with room for one to wait. A run starts with a pallet at each.
/// </summary>
internal sealed class AssemblySystem() : Simulation(
    "assembly",
    "Throughput of a four-station assembly loop whose machines jam, with its gradient by perturbation analysis.",
    [.. Numbered("cycle_time_", Stations).Select(name =>
        new SimulationInput(new(name, 1e-6, 1e6), 0.02, 0.1, "The time that the station takes over a part, jams apart."))],
    ["throughput", .. Numbered("gradient_", Stations)], 1000, "parts")
{
    private const int Stations = 4;
    private const double JamProbability = 0.005, ShortestJam = 0.05, LongestJam = 0.55;

    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        RandomStream[] jams = [new(seed, 0), new(seed, 1), new(seed, 2), new(seed, 3)];
        Span<Moment> released = stackalloc Moment[Stations], releasedNext = stackalloc Moment[Stations];
        Moment finished = default;
        for (int part = 0; part < RunLength; part++)
        {
            // A station's n-th pallet is the (n − 1)-th of the station before it and the (n + 1)-th of the station after.
            // So it arrives when the former releases its (n − 1)-th, and has room to leave when the latter does.
            for (int station = 0; station < Stations; station++)
            {
                Moment started = Later(released[station], released[(station + Stations - 1) % Stations]);
                finished = new(
                    started.Time + inputs[station] + JamTime(jams[station]),
                    started.Cycles - Vector128.Equals(Vector128<int>.Indices, Vector128.Create(station)));
                releasedNext[station] = Later(finished, released[(station + 1) % Stations]);
            }
            Span<Moment> spare = released;
            released = releasedNext;
            releasedNext = spare;
        }

        double throughput = RunLength / finished.Time;
        double[] outputs = new double[Stations + 1];
        outputs[0] = throughput;
        for (int station = 0; station < Stations; station++)
            outputs[station + 1] = -finished.Cycles[station] * throughput / finished.Time;
        return outputs;
    }

    private static Moment Later(Moment own, Moment other) => other.Time > own.Time ? other : own;

    // Given a jam, the draw is uniform below the jam probability, so it also serves for the duration.
    private static double JamTime(RandomStream jams)
    {
        double draw = jams.NextDouble();
        return draw < JamProbability ? ShortestJam + (LongestJam - ShortestJam) * draw / JamProbability : 0;
    }

    /// <summary>
    /// An event time, and the number of each station's cycles in the chain of operations that led to it, which is
    /// the time's derivative in that station's cycle time. A vector comparison gives −1, so subtracting one counts a cycle.
    /// </summary>
    private readonly record struct Moment(double Time, Vector128<int> Cycles);
}
