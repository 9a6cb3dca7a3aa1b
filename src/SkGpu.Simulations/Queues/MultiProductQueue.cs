using SkGpu.Numerics;

namespace SkGpu.Simulations.Queues;

/// <summary>
/// From Xie, Nelson and Staum, "The influence of correlation functions on stochastic kriging metamodels":
/// one server, at which product i takes an exponential time with mean i.
/// </summary>
internal sealed class MultiProductQueue(int products) : Simulation(
    "mg1",
    "Mean wait before service in an M/G/1 queue with a mix of products, from a steady-state start.",
    [Queueing.Utilisation(0.5, 0.9), .. Queueing.ProductMix(Numbered("product_", products))],
    ["waiting_time"], 10_000, "customers")
{
    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        RandomStream start = new(seed, 0), arrivals = new(seed, 1), services = new(seed, 2), kinds = new(seed, 3);
        double[] mix = Queueing.Shares(inputs[1..]), work = WorkPerArrival(mix), workShares = Queueing.Shares(work);
        double meanGap = work.Sum() / inputs[0];

        // The steady-state wait is a geometric number of residual service times (Pollaczek and Khinchine).
        double wait = 0, total = 0;
        for (int residuals = Queueing.SteadyStateCount(inputs[0], start); residuals > 0; residuals--)
            wait += MeanService(Queueing.Choose(workShares, start)) * start.NextExponential();
        for (int customer = 0; customer < RunLength; customer++)
        {
            total += wait;
            double service = MeanService(Queueing.Choose(mix, kinds)) * services.NextExponential();
            wait = Queueing.NextWait(wait, service, meanGap * arrivals.NextExponential());
        }
        return [total / RunLength];
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output)
    {
        double[] work = WorkPerArrival(Queueing.Shares(inputs[1..]));
        double meanResidual = work.Select((amount, product) => amount * MeanService(product)).Sum() / work.Sum();
        return inputs[0] / (1 - inputs[0]) * meanResidual;
    }

    private static double MeanService(int product) => product + 1;

    private static double[] WorkPerArrival(double[] mix) => [.. mix.Select((share, product) => share * MeanService(product))];
}
