using SkGpu.Numerics;

namespace SkGpu.Simulations.Queues;

/// <summary>The illustration in Ankenman, Nelson and Staum, "Stochastic kriging for simulation metamodeling".</summary>
internal sealed class MM1NumberInSystem() : Simulation(
    "mm1",
    "Time-average number in an M/M/1 system with service rate 1, from a steady-state start.",
    [Queueing.Utilisation(0.3, 0.9)], ["number_in_system"], 1000, "time units")
{
    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        RandomStream start = new(seed, 0), arrivals = new(seed, 1), services = new(seed, 2);
        double meanGap = 1 / inputs[0], end = RunLength;

        // The area under the number in system is the sum of the customers' stays before the end.
        double area = 0, departure = 0;
        for (int present = Queueing.SteadyStateCount(inputs[0], start); present > 0; present--)
        {
            departure += start.NextExponential();
            area += Math.Min(departure, end);
        }
        for (double arrival = meanGap * arrivals.NextExponential(); arrival < end;
            arrival += meanGap * arrivals.NextExponential())
        {
            departure = double.MaxNative(departure, arrival) + services.NextExponential();
            area += double.MinNative(departure, end) - arrival;
        }
        return [area / end];
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output) => inputs[0] / (1 - inputs[0]);

    private protected override double? Variance(ReadOnlySpan<double> inputs, int output) =>
        MM1Variance.OfTimeAverage(inputs[0], RunLength);
}
