using SkGpu.Numerics;

namespace SkGpu.Simulations.Tests;

public class AssemblyTests
{
    private static readonly Simulation Assembly = SimulationCatalogue.Get("assembly");

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Gradients_match_finite_differences_under_common_random_numbers(int seed)
    {
        const double step = 1e-8;
        double[] point = RandomPoint(seed), outputs = Assembly.Run(point, seed);
        for (int r = 0; r < 4; r++)
        {
            double Shifted(double by) => Assembly.Run([.. point.Select((x, i) => i == r ? x + by : x)], seed)[0];
            Assert.Equal((Shifted(step) - Shifted(-step)) / (2 * step), outputs[r + 1], 1e-4);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Throughput_matches_a_simulation_that_moves_each_pallet(int seed)
    {
        double[] point = RandomPoint(seed);
        Sample.AssertClose(MovePallets(point, seed), Assembly.Run(point, seed)[0], 1e-11);
    }

    [Fact]
    public void One_slow_station_sets_the_pace()
    {
        // No jam elsewhere is long enough to starve or block it. Its own add 0.005 × 0.3 to a cycle.
        double[][] runs = Sample.Runs(Assembly, [0.02, 0.02, 0.02, 2], 500);
        Sample.AssertMean(2.0015, [.. runs.Select(run => 1 / run[0])], 2e-5);
        Assert.Null(Assembly.ExactMean([0.02, 0.02, 0.02, 2]));
    }

    private static double[] RandomPoint(int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, 4).Select(_ => 0.02 + 0.08 * random.NextDouble())];
    }

    private static double MovePallets(double[] cycleTimes, long seed)
    {
        RandomStream[] jams = [.. Enumerable.Range(0, 4).Select(station => new RandomStream(seed, station))];
        int[] pallets = [1, 1, 1, 1];
        double[] due = [.. Enumerable.Repeat(double.PositiveInfinity, 4)];
        bool[] done = new bool[4];
        double now = 0;
        for (int parts = 0; parts < 1000;)
        {
            for (int s = 0; s < 4; s++)
            {
                if (pallets[s] > 0 && !done[s] && double.IsInfinity(due[s]))
                {
                    double draw = jams[s].NextDouble();
                    due[s] = now + cycleTimes[s] + (draw < 0.005 ? 0.05 + 100 * draw : 0);
                }
            }
            int station = Array.IndexOf(due, now = due.Min());
            (due[station], done[station]) = (double.PositiveInfinity, true);
            parts += station == 3 ? 1 : 0;

            // A pallet that moves on may unblock the station behind it.
            for (int s = station; done[s] && pallets[(s + 1) % 4] < 2; s = (s + 3) % 4)
            {
                done[s] = false;
                pallets[s]--;
                pallets[(s + 1) % 4]++;
            }
        }
        return 1000 / now;
    }
}
