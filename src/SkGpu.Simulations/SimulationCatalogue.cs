using SkGpu.Simulations.Inventory;
using SkGpu.Simulations.Queues;
using static System.FormattableString;

namespace SkGpu.Simulations;

/// <summary>The test problems of the stochastic kriging literature.</summary>
public static class SimulationCatalogue
{
    private const int LargestSize = 1000;

    /// <summary>Every simulation, with its default size and run length.</summary>
    public static IReadOnlyList<Simulation> All { get; } =
    [
        new MM1NumberInSystem(),
        MM1WaitingTime.ByServiceRate(),
        MM1WaitingTime.ByUtilisation(),
        MultiProductQueue(3),
        new JacksonNetwork(),
        new InventorySystem(),
        new CoinGame(),
        Griewank(4),
        new AssemblySystem(),
    ];

    /// <summary>The simulation of this name, in any case.</summary>
    /// <exception cref="BadInputException">There is none. The message lists the names.</exception>
    public static Simulation Get(string name) =>
        All.FirstOrDefault(simulation => simulation.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"There is no simulation '{name}'. Choose from {string.Join(", ", All)}.");

    /// <summary>The M/G/1 queue with any number of products.</summary>
    public static Simulation MultiProductQueue(int products) => new MultiProductQueue(Size(products, "products"));

    /// <summary>The noisy Griewank function with any number of inputs.</summary>
    public static Simulation Griewank(int inputs) => new NoisyGriewank(Size(inputs, "inputs"));

    private static int Size(int count, string what) => count is >= 1 and <= LargestSize
        ? count
        : throw new BadInputException(Invariant($"The number of {what} is {count}; it must be from 1 to {LargestSize}."));
}
