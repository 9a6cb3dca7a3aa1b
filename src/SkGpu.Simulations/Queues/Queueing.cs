using SkGpu.Numerics;

namespace SkGpu.Simulations.Queues;

/// <summary>Inputs and draws that the queues share.</summary>
internal static class Queueing
{
    // A steady-state start holds about 1/(1 − utilisation) customers, so the upper limit bounds its cost.
    public static SimulationInput Utilisation(double lower, double upper) => new(
        new("utilisation", 0.0001, 0.9999), lower, upper,
        "The share of time that the busiest server works; at 1 or more the queue is unstable.");

    public static IEnumerable<SimulationInput> ProductMix(string[] names) =>
        names.Select(name =>
            new SimulationInput(new(name, 0, 1), 0, 1, "The product's share of arrivals.") { IsFraction = true });

    /// <summary>A draw from P(N = n) = (1 − ρ)ρⁿ, the steady-state number at an exponential server.</summary>
    public static int SteadyStateCount(double utilisation, RandomStream random) =>
        (int)(random.NextExponential() / -Math.Log(utilisation));

    /// <summary>The weights, scaled to sum to one.</summary>
    public static double[] Shares(ReadOnlySpan<double> weights)
    {
        double[] shares = weights.ToArray();
        double total = shares.Sum();
        return Array.ConvertAll(shares, share => share / total);
    }

    /// <summary>An index drawn with these probabilities, by inversion and with no branch to mispredict.</summary>
    public static int Choose(ReadOnlySpan<double> probabilities, RandomStream random)
    {
        double remaining = random.NextDouble();
        int index = 0;
        foreach (double probability in probabilities[..^1])
        {
            remaining -= probability;
            index += remaining >= 0 ? 1 : 0;
        }
        return index;
    }

    /// <summary>
    /// Lindley's recursion: the next customer's wait, from this one's wait and service and the gap between them.
    /// </summary>
    public static double NextWait(double wait, double service, double gap) => double.MaxNative(wait + (service - gap), 0);
}
