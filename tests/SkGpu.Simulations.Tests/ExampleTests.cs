using static System.FormattableString;

namespace SkGpu.Simulations.Tests;

public class ExampleTests
{
    private const int Points = 13, Replications = 30;

    [Fact]
    public void The_example_file_is_what_the_simulation_gives()
    {
        Simulation queue = SimulationCatalogue.Get("mm1");
        List<string> lines = ["utilisation,replication,number_in_system"];
        for (int row = 0; row < Points * Replications; row++)
        {
            // Each row's number is its seed, so all rows are independent.
            double utilisation = (30 + 5 * (row / Replications)) / 100.0;
            lines.Add(Invariant($"{utilisation},{row % Replications + 1},{queue.Run([utilisation], row + 1)[0]:F5}"));
        }

        // After a deliberate change to the simulation, copy this file from the build folder over examples/mm1.csv.
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "mm1.regenerated.csv"), lines);
        Assert.Equal(lines, File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "mm1.csv")));
    }
}
