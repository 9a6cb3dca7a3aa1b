using SkGpu.Numerics;

namespace SkGpu.Simulations.Queues;

/// <summary>
/// From Xie, Nelson and Staum, "The influence of correlation functions on stochastic kriging metamodels". The paper gives
/// the expected visits δ, on which alone the mean depends, and no routes. Here a job takes the stations in order. It skips
/// one with probability 1 − δ where δ is below 1, and rejoins its queue with probability 1 − 1/δ where δ is above.
/// </summary>
internal sealed class JacksonNetwork() : Simulation(
    "jackson",
    "Cycle times of three products in a three-station Jackson network, from a steady-state start.",
    [Queueing.Utilisation(0.6, 0.8), .. Queueing.ProductMix(Numbered("product_", Products))],
    Numbered("cycle_time_", Products), 10_000, "jobs")
{
    private const int Products = 3, Stations = 3;

    private static readonly double[] ServiceRates = [1, 1.667, 0.667];

    // Expected visits, by product and then station.
    private static readonly double[][] Visits = [[1.05, 0.53, 1.13], [1, 1, 1], [1.11, 0.11, 0.61]];

    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        var traffic = new Traffic(inputs);
        double[] timeSpent = new Replication(traffic, seed).TimeAtStations(RunLength);

        // A visit to a station takes the same expected time for every product. Pooling the visits gives an unbiased
        // cycle time even for a product that is rare in the mix, or absent.
        return [.. Enumerable.Range(0, Products).Select(product =>
            CycleTime(product, station => timeSpent[station] / (RunLength * traffic.VisitsPerJob[station])))];
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output)
    {
        var traffic = new Traffic(inputs);
        return CycleTime(output, station => 1 / (ServiceRates[station] * (1 - traffic.Utilisation(station))));
    }

    private static double CycleTime(int product, Func<int, double> timePerVisit) =>
        Visits[product].Select((visits, station) => visits * timePerVisit(station)).Sum();

    private readonly record struct Job(double Joined, int Product, bool IsMeasured);

    /// <summary>The flows that bring the busiest station to the given utilisation.</summary>
    private sealed class Traffic
    {
        public Traffic(ReadOnlySpan<double> inputs)
        {
            Mix = Queueing.Shares(inputs[1..]);
            VisitsPerJob = [.. Enumerable.Range(0, Stations).Select(station => VisitsByProduct(station).Sum())];
            ArrivalRate = inputs[0] / VisitsPerJob.Zip(ServiceRates, (visits, rate) => visits / rate).Max();
        }

        public double[] Mix { get; }

        public double[] VisitsPerJob { get; }

        public double ArrivalRate { get; }

        public double[] VisitsByProduct(int station) => [.. Mix.Select((share, product) => share * Visits[product][station])];

        public double Utilisation(int station) => ArrivalRate * VisitsPerJob[station] / ServiceRates[station];
    }

    private sealed class Station(int index, long seed)
    {
        private readonly RandomStream services = new(seed, 3 + index);
        private readonly double meanService = 1 / ServiceRates[index];
        private readonly Queue<Job> jobs = new();

        public RandomStream Routing { get; } = new(seed, 3 + Stations + index);

        public double NextCompletion { get; private set; } = double.PositiveInfinity;

        public double MeasuredTime { get; private set; }

        public void Join(Job job)
        {
            jobs.Enqueue(job);
            if (jobs.Count == 1)
                NextCompletion = job.Joined + meanService * services.NextExponential();
        }

        /// <summary>Ends the service in progress, and returns its job stamped with the time.</summary>
        public Job Complete()
        {
            double now = NextCompletion;
            Job job = jobs.Dequeue();
            if (job.IsMeasured)
                MeasuredTime += now - job.Joined;
            NextCompletion = jobs.Count > 0 ? now + meanService * services.NextExponential() : double.PositiveInfinity;
            return job with { Joined = now };
        }
    }

    private sealed class Replication(Traffic traffic, long seed)
    {
        private readonly Station[] stations = [new(0, seed), new(1, seed), new(2, seed)];
        private int finished;

        /// <summary>
        /// The total time that the first arrivals spend at each station. Others keep arriving until those have left.
        /// </summary>
        public double[] TimeAtStations(int jobs)
        {
            RandomStream arrivals = new(seed, 1), kinds = new(seed, 2);
            StartInSteadyState(new RandomStream(seed, 0));

            // The first job arrives at time 0, so that it, and hence each later one, finds the steady state.
            double nextArrival = 0, meanGap = 1 / traffic.ArrivalRate;
            for (long arrived = 0; finished < jobs;)
            {
                int next = stations[1].NextCompletion < stations[0].NextCompletion ? 1 : 0;
                if (stations[2].NextCompletion < stations[next].NextCompletion)
                    next = 2;
                if (nextArrival < stations[next].NextCompletion)
                {
                    Forward(new(nextArrival, Queueing.Choose(traffic.Mix, kinds), arrived++ < jobs), 0);
                    nextArrival += meanGap * arrivals.NextExponential();
                    continue;
                }
                Job job = stations[next].Complete();
                if (stations[next].Routing.NextDouble() * Visits[job.Product][next] > 1)
                    stations[next].Join(job);
                else
                    Forward(job, next + 1);
            }
            return Array.ConvertAll(stations, station => station.MeasuredTime);
        }

        // The steady state has product form: independent geometric counts, of products in proportion to their visits.
        private void StartInSteadyState(RandomStream random)
        {
            int[] counts = [.. stations.Select((_, station) => Queueing.SteadyStateCount(traffic.Utilisation(station), random))];
            for (int station = 0; station < Stations; station++)
            {
                double[] shares = Queueing.Shares(traffic.VisitsByProduct(station));
                for (int job = 0; job < counts[station]; job++)
                    stations[station].Join(new(0, Queueing.Choose(shares, random), IsMeasured: false));
            }
        }

        private void Forward(Job job, int station)
        {
            while (station < Stations && stations[station].Routing.NextDouble() >= Visits[job.Product][station])
                station++;
            if (station < Stations)
                stations[station].Join(job);
            else if (job.IsMeasured)
                finished++;
        }
    }
}
