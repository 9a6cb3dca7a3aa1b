using SkGpu.Numerics;

namespace SkGpu.Simulations.Queues;

/// <summary>The mean wait before service in an M/M/1 queue. One rate is the input, and the other is 1.</summary>
internal sealed class MM1WaitingTime : Simulation
{
    private readonly Func<double, (double Arrival, double Service)> rates;

    private MM1WaitingTime(string name, string fixedRate, SimulationInput input, Func<double, (double, double)> rates)
        : base(name, $"Mean wait before service in an M/M/1 queue with {fixedRate} rate 1, from a steady-state start.",
            [input], ["waiting_time"], 1000, "customers")
    {
        this.rates = rates;
    }

    /// <summary>As in Xie, Nelson and Staum, "The influence of correlation functions on stochastic kriging metamodels".</summary>
    public static MM1WaitingTime ByServiceRate() => new("mm1-wait", "arrival",
        new(new("service_rate", 1.0001, 10_000), 1 / 0.9, 2, "Services in a unit of time; at 1 or less the queue is unstable."),
        serviceRate => (1, serviceRate));

    /// <summary>Over the range in Kleijnen, "Kriging metamodeling in simulation: a review".</summary>
    public static MM1WaitingTime ByUtilisation() =>
        new("mm1-wait-utilisation", "service", Queueing.Utilisation(0.1, 0.9), utilisation => (utilisation, 1));

    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        RandomStream start = new(seed, 0), arrivals = new(seed, 1), services = new(seed, 2);
        (double arrival, double service) = rates(inputs[0]);
        double meanGap = 1 / arrival, meanService = 1 / service;

        // In steady state P(wait > t) = ρ exp(−(μ − λ)t).
        double wait = Math.Max(start.NextExponential() + Math.Log(arrival / service), 0) / (service - arrival), total = 0;
        for (int customer = 0; customer < RunLength; customer++)
        {
            total += wait;
            wait = Queueing.NextWait(wait, meanService * services.NextExponential(), meanGap * arrivals.NextExponential());
        }
        return [total / RunLength];
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output)
    {
        (double arrival, double service) = rates(inputs[0]);
        return arrival / (service * (service - arrival));
    }

    private protected override double? Variance(ReadOnlySpan<double> inputs, int output)
    {
        (double arrival, double service) = rates(inputs[0]);
        return MM1Variance.OfMeanWait(arrival / service, RunLength) / (service * service);
    }
}
