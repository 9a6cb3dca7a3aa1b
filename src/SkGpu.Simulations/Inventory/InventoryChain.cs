using MathNet.Numerics.Integration;
using static SkGpu.Simulations.Inventory.InventorySystem;

namespace SkGpu.Simulations.Inventory;

/// <summary>The inventory's exact expected cost, from the Markov chain of the stock level at reviews.</summary>
internal static class InventoryChain
{
    // A month's demand exceeds this with probability below 10⁻¹⁸.
    private const int LargestDemand = 160;

    private static readonly double[] MonthlyDemand = DemandWithin(1);

    // The expected time in a month for which the demand so far has each value, before and after an order is delivered.
    private static readonly double[] TimeBeforeDelivery = TimeAtEachDemand(time => 1 - Delivered(time));
    private static readonly double[] TimeAfterDelivery = TimeAtEachDemand(Delivered);

    public static double MeanCost(int reorderPoint, int orderUpTo, int months)
    {
        // Index i stands for level i − LargestDemand: a month starts at or above zero, counting its order.
        int states = Math.Max(orderUpTo, InitialLevel) + LargestDemand + 1;
        double[] costs = new double[states], chances = new double[states], next = new double[states];
        int Restocked(int level) => level < reorderPoint ? orderUpTo : level;
        for (int i = 0; i < states; i++)
        {
            int level = i - LargestDemand, restocked = Restocked(level);
            costs[i] = (restocked > level ? OrderCost(restocked - level) : 0)
                + ExpectedStockCost(level, TimeBeforeDelivery) + ExpectedStockCost(restocked, TimeAfterDelivery);
        }

        chances[InitialLevel + LargestDemand] = 1;
        double total = 0;
        for (int month = 0; month < months; month++)
        {
            double ordering = 0;
            for (int i = 0; i < states; i++)
            {
                total += chances[i] * costs[i];
                if (i - LargestDemand < reorderPoint)
                    ordering += chances[i];
                else
                    SubtractDemand(i, chances[i], next);
            }
            SubtractDemand(orderUpTo + LargestDemand, ordering, next);
            (chances, next) = (next, chances);
            Array.Clear(next);
        }
        return total / months;
    }

    private static void SubtractDemand(int state, double chance, double[] next)
    {
        for (int demand = 0; demand <= LargestDemand; demand++)
            next[state - demand] += chance * MonthlyDemand[demand];
    }

    private static double ExpectedStockCost(int level, double[] timeAtDemand) =>
        timeAtDemand.Select((time, demand) => time * StockCost(level - demand)).Sum();

    private static double Delivered(double time) => Math.Max(time - ShortestLead, 0) / (1 - ShortestLead);

    /// <summary>The compound Poisson distribution of demand, by Panjer's recursion.</summary>
    private static double[] DemandWithin(double time)
    {
        double customers = CustomersPerMonth * time;
        double[] chances = new double[LargestDemand + 1];
        chances[0] = Math.Exp(-customers);
        for (int demand = 1; demand <= LargestDemand; demand++)
        {
            for (int size = 1; size <= Math.Min(demand, SizeProbabilities.Length); size++)
                chances[demand] += customers * size / demand * SizeProbabilities[size - 1] * chances[demand - size];
        }
        return chances;
    }

    private static double[] TimeAtEachDemand(Func<double, double> weight)
    {
        double[] times = new double[LargestDemand + 1];

        // The weight has a kink at the shortest lead time.
        foreach (GaussLegendreRule rule in new GaussLegendreRule[] { new(0, ShortestLead, 20), new(ShortestLead, 1, 20) })
        {
            foreach ((double time, double width) in rule.Abscissas.Zip(rule.Weights))
            {
                double[] chances = DemandWithin(time);
                for (int demand = 0; demand <= LargestDemand; demand++)
                    times[demand] += width * weight(time) * chances[demand];
            }
        }
        return times;
    }
}
