using SkGpu.Numerics;

namespace SkGpu.Experiments.Related;

/// <summary>Single servers in a line, with Poisson arrivals and exponential services.</summary>
internal static class Tandem
{
    /// <summary>The steady-state mean of the total wait before service.</summary>
    public static double MeanWait(double arrivalRate, double[] serviceTimes) =>
        serviceTimes.Sum(time => arrivalRate * time * time / (1 - arrivalRate * time));

    /// <summary>Each customer's total wait, and total time in service, from an empty start.</summary>
    public static IEnumerable<(double Wait, double Service)> Customers(double arrivalRate, double[] serviceTimes,
        RandomStream random)
    {
        var freeAt = new double[serviceTimes.Length];
        for (double arrival = 0; ; arrival += random.NextExponential() / arrivalRate)
        {
            (double now, double service) = (arrival, 0);
            for (int station = 0; station < freeAt.Length; station++)
            {
                double own = serviceTimes[station] * random.NextExponential();
                now = freeAt[station] = Math.Max(now, freeAt[station]) + own;
                service += own;
            }
            yield return (now - arrival - service, service);
        }
    }
}
