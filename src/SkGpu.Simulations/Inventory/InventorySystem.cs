using SkGpu.Numerics;
using SkGpu.Simulations.Queues;
using static System.FormattableString;

namespace SkGpu.Simulations.Inventory;

/// <summary>
/// An (s, S) inventory with monthly reviews and backorders. Kleijnen's "Kriging metamodeling in simulation: a review"
/// gives no parameters for it, so these are those of Law and Kelton's textbook example.
/// </summary>
internal sealed class InventorySystem() : Simulation(
    "inventory",
    "Monthly cost of ordering, holding and shortage under an (s, S) inventory policy.",
    [
        new(new("reorder_point", 0, 1000, isInteger: true), 0, 50,
            "s: a review that finds less stock than this places an order."),
        new(new("order_up_to", 0, 1000, isInteger: true), 50, 100, "S: the level to which an order restores the stock."),
    ],
    ["cost"], 120, "months")
{
    public const int InitialLevel = 60;
    public const double CustomersPerMonth = 10;

    // Lead times are uniform from this to one month, so an order arrives before the next review.
    public const double ShortestLead = 0.5;

    /// <summary>The probabilities that a customer wants 1, 2, 3 or 4 items.</summary>
    public static ReadOnlySpan<double> SizeProbabilities => [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0];

    public static double OrderCost(int items) => 32 + 3 * items;

    /// <summary>The cost of a month at this level: 1 for each item held, and 5 for each one owed.</summary>
    public static double StockCost(int level) => Math.Max(level, -5 * level);

    private protected override double[] Simulate(ReadOnlySpan<double> inputs, long seed)
    {
        RandomStream arrivals = new(seed, 0), sizes = new(seed, 1), leads = new(seed, 2);
        int reorderPoint = (int)inputs[0], orderUpTo = (int)inputs[1], level = InitialLevel;
        double cost = 0, now = 0, nextCustomer = arrivals.NextExponential() / CustomersPerMonth;
        for (int month = 0; month < RunLength; month++)
        {
            // Drawn whether or not it is used, so that all policies meet the same lead time in the same month.
            double lead = ShortestLead + (1 - ShortestLead) * leads.NextDouble();
            if (level < reorderPoint)
            {
                int order = orderUpTo - level;
                cost += OrderCost(order);
                ServeUntil(month + lead);
                level += order;
            }
            ServeUntil(month + 1);
        }
        return [cost / RunLength];

        void ServeUntil(double end)
        {
            while (nextCustomer < end)
            {
                cost += StockCost(level) * (nextCustomer - now);
                level -= 1 + Queueing.Choose(SizeProbabilities, sizes);
                now = nextCustomer;
                nextCustomer += arrivals.NextExponential() / CustomersPerMonth;
            }
            cost += StockCost(level) * (end - now);
            now = end;
        }
    }

    private protected override double? Mean(ReadOnlySpan<double> inputs, int output) =>
        InventoryChain.MeanCost((int)inputs[0], (int)inputs[1], RunLength);

    private protected override void ValidateTogether(ReadOnlySpan<double> inputs)
    {
        if (inputs[0] > inputs[1])
        {
            throw new BadInputException(Invariant(
                $"'reorder_point' is {inputs[0]}; it cannot exceed 'order_up_to', {inputs[1]}."));
        }
    }
}
