using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// The Matérn correlation is the mean of exp(−h²/u) over a gamma-distributed u with shape ν and mean 1.
/// The trapezoid rule in ln u converges geometrically, needs no Bessel function, and has positive weights,
/// so that the result is itself positive definite.
/// </summary>
/// <remarks>
/// Nodes form chains in which u halves from level to level. The table holds the number of groups and of levels, then
/// for each group of four chains: their first rates, and three columns of weights, level by level.
/// </remarks>
internal static class MaternMixture
{
    public const double SmallestOrder = 0.1, LargestOrder = 100;

    public const int Chains = 4;

    /// <summary>The columns: w, w/u and ∂w/∂ν.</summary>
    public const int Value = 0, Gradient = 1, ShapeGradient = 2;

    // Enough to tell a distance of 1e-16 from zero. The last level takes the weight of all that would follow.
    private const int MostLevels = 116;

    private const double SmallestLogWeight = -40;

    public static int GroupStart(int group, int levels) => 2 + group * Chains * (1 + 3 * levels);

    public static double[] Table(double order)
    {
        // The density narrows as 1/√ν, and the step with it.
        int groups = order <= 10 ? 1 : order <= 50 ? 2 : 3, levels = 1;
        double top = 2;
        while (LogWeight(top, order) > SmallestLogWeight)
            top *= 2;
        while (levels < MostLevels &&
            (Math.ScaleB(top, -levels) >= 1 || LogWeight(Math.ScaleB(top, 1 - levels), order) > SmallestLogWeight))
        {
            levels++;
        }

        var table = new double[GroupStart(groups, levels)];
        (table[0], table[1]) = (groups, levels);
        var nodes = new List<(int At, double U, double Weight, double LogGradient)>();
        double ratio = Math.Pow(2, -order);
        for (int chain = 0; chain < groups * Chains; chain++)
        {
            int at = GroupStart(chain / Chains, levels) + chain % Chains;
            double u = top * Math.Pow(2, -(double)chain / (groups * Chains));
            table[at] = -Constants.Log2E / u;
            for (int level = 1; level <= levels; level++, u /= 2)
            {
                double tail = level == levels ? ratio / (1 - ratio) : 0;
                nodes.Add((at + level * Chains, u, Math.Exp(LogWeight(u, order)) * (1 + tail),
                    LogWeight(u, 1) - tail / Constants.Log2E));
            }
        }

        double total = nodes.Sum(node => node.Weight), meanGradient = nodes.Sum(node => node.Weight * node.LogGradient) / total;
        foreach ((int at, double u, double weight, double logGradient) in nodes)
        {
            table[at] = weight / total;
            table[at + Gradient * levels * Chains] = table[at] / u;
            table[at + ShapeGradient * levels * Chains] = table[at] * (logGradient - meanGradient);
        }
        return table;
    }

    /// <summary>One column of a table as a plain sum: Σ Weight·exp(Rate·h²).</summary>
    public static IEnumerable<(double Rate, double Weight)> Nodes(double[] table, int column)
    {
        int groups = (int)table[0], levels = (int)table[1];
        return from chain in Enumerable.Range(0, groups * Chains)
               let at = GroupStart(chain / Chains, levels) + chain % Chains
               from level in Enumerable.Range(0, levels)
               select (Math.ScaleB(table[at] / Constants.Log2E, level), table[at + Chains * (1 + column * levels + level)]);
    }

    private static double LogWeight(double u, double order) => order * (Math.Log(u) - u + 1);
}
