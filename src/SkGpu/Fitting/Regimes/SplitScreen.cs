using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>Weighs every cut of a model's design along one input by <see cref="PartEvidence"/>.</summary>
internal static class SplitScreen
{
    /// <summary>
    /// The likeliest cut that leaves so many points on each side, with the log odds on any such cut against none. There is one
    /// for noise that is even on each side, and one for noise that follows the model's: the first sees a step in the noise,
    /// and the second is not misled by a slope in it.
    /// </summary>
    public static (Boundary Boundary, double LogOdds)[] Best(Metamodel model, int fewest, RunContext context)
    {
        Ordering[] orderings = [.. Ordering.All(model, fewest, context).Where(ordering => ordering.Cuts.Length > 0)];
        if (orderings.Length == 0)
            return [];
        var evidence = new PartEvidence(model, [.. Enumerable.Range(0, model.Data.Count)]);
        return Array.ConvertAll(evidence.NoiseGrids, noises => Best(evidence, orderings, noises, context));
    }

    private static (Boundary Boundary, double LogOdds) Best(PartEvidence evidence, Ordering[] orderings, double[][] noises,
        RunContext context)
    {
        var odds = new double[orderings.Length][];
        Workers.ForEach(context.Threads, orderings.Length,
            i => odds[i] = evidence.LogOdds(orderings[i].Points, orderings[i].Cuts, noises, context), context.Cancellation);

        double[] averages = Array.ConvertAll(odds, own => LogSum.Of(own) - Math.Log(own.Length));
        int best = Array.IndexOf(averages, averages.Max());
        int cut = orderings[best].Cuts[Array.IndexOf(odds[best], odds[best].Max())];
        return (orderings[best].BoundaryAt(cut), LogSum.Of(averages) - Math.Log(averages.Length));
    }
}
