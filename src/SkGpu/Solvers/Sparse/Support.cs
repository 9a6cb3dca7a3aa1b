using System.Runtime.CompilerServices;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Sparse;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>Coordinates in which a compactly supported correlation is zero between points 1 or more apart in any.</summary>
/// <param name="rates">What each input of the unit cube is multiplied by. Zero where the correlation never ends.</param>
/// <param name="bends">Its warp before that.</param>
internal sealed class Support(double[] rates, double[] bends)
{
    /// <summary>
    /// A family's own support moves with θ. It is rounded up to one of so many lengths in each doubling, so that the steps of a
    /// climb share their patterns.
    /// </summary>
    public const int RungsPerDoubling = 8;

    private const int MostKept = 4;

    // All the candidates of a fit share their design, and with a taper their pattern too.
    private static readonly ConditionalWeakTable<DesignPoints, Queue<(double[] Key, SparsePattern? Pattern)>> Kept = [];

    public double[] Rates => rates;

    /// <summary>The taper's if there is one, for which the row does not matter; else the family's own.</summary>
    public static Support Of(Problem problem, ParameterRow row)
    {
        if (problem.Covariance.TaperRanges is not null)
            return OfTaper(problem);
        double Rounded(double scale) => scale < 1 ? 0 : Rung((int)(RungsPerDoubling * Math.Log2(scale)));
        return new(Array.ConvertAll(row.Scales, Rounded), row.Bends);
    }

    public static Support OfTaper(Problem problem) => new(
        [.. Enumerable.Range(0, problem.Inputs).Select(input => problem.Covariance.TaperRate(input, problem.Box))],
        new double[problem.Inputs]);

    public static double Rung(int rung) => Math.Pow(2, (double)rung / RungsPerDoubling);

    /// <summary>This support, divided by a factor along every input.</summary>
    public Support Shortened(double factor) => new(Array.ConvertAll(rates, rate => rate * factor), bends);

    /// <summary>For points of the unit cube, one after another.</summary>
    public double[] Place(ReadOnlySpan<double> units) => Place(units, rates, bends);

    /// <summary>Each value through its input's warp, and times its factor.</summary>
    public static double[] Place(ReadOnlySpan<double> units, double[] factors, double[] bends)
    {
        var placed = new double[units.Length];
        for (int input = 0; input < factors.Length; input++)
        {
            var rule = new InputRule(0, 1, factors[input], new Warp(bends[input]));
            for (int at = input; at < placed.Length && factors[input] > 0; at += factors.Length)
                placed[at] = rule.Place<Kernels.Lanes.HostFunctions>(units[at]);
        }
        return placed;
    }

    /// <summary>Null where the factor is beyond <see cref="SparseBudget.Utmost"/>'s memory.</summary>
    public SparsePattern? Pattern(DesignPoints design)
    {
        double[] key = [.. rates, .. bends];
        Queue<(double[] Key, SparsePattern? Pattern)> kept = Kept.GetOrCreateValue(design);
        lock (kept)
        {
            if (kept.FirstOrDefault(each => each.Key.SequenceEqual(key)) is (not null, var known))
                return known;
            SparsePattern? pattern = Analyse(design, SparseBudget.Utmost);
            kept.Enqueue((key, pattern));
            if (kept.Count > MostKept)
                kept.Dequeue();
            return pattern;
        }
    }

    /// <summary>Null where the factor is beyond the budget's memory.</summary>
    public SparsePattern? Analyse(DesignPoints design, SparseBudget budget) =>
        SparsePattern.Analyse(Place(design.Units), rates.Length, budget.Bytes / sizeof(double));
}
