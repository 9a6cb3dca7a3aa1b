using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// Which responses another may draw on. One that is known far worse has little to give, and its rough errors would cost more than
/// that. Two that share their noise would say the same thing twice, since a relation takes its sources' errors as independent.
/// </summary>
internal static class Lenders
{
    // A source is tried if, were the two surfaces the same but for their units, it would take this share off the MSE.
    private const double LeastGain = 0.3;

    // Of two whose noises have a greater correlation, only the more promising is tried.
    private const double MostShared = 0.4;

    /// <summary>For each model, the places of those that it may draw on, judged at some points.</summary>
    public static int[][] Of(Metamodel[] separate, double[][] noiseCorrelations, double[] points, RunContext context)
    {
        Standardised?[] surfaces = Array.ConvertAll(separate, model => Standardise(model, points, context));
        int[] For(Standardised? own, int target)
        {
            IEnumerable<int> ranked =
                from source in Enumerable.Range(0, separate.Length)
                where source != target && own is not null && surfaces[source] is not null
                let gain = own!.GainFrom(surfaces[source]!)
                where gain > LeastGain
                let likeness = Math.Pow(Vectors.Dot(own!.Mean, surfaces[source]!.Mean) / own.Mean.Length, 2)
                orderby gain * (likeness + Math.Pow(noiseCorrelations[target][source], 2)) descending
                select source;
            List<int> kept = [];
            foreach (int source in ranked)
            {
                if (kept.TrueForAll(other => Math.Abs(noiseCorrelations[source][other]) <= MostShared))
                    kept.Add(source);
            }
            return [.. kept.Order()];
        }
        return [.. surfaces.Select(For)];
    }

    /// <summary>Null where the means are all equal.</summary>
    private static Standardised? Standardise(Metamodel model, double[] points, RunContext context)
    {
        (double[] mean, double[] mse) = model.Latent.Predict(points, context);
        (double level, double variance) = Vectors.Moments(mean);
        variance += mse.Average();
        return model.Training.MeansVary && variance > 0
            ? new(Array.ConvertAll(mean, own => (own - level) / Math.Sqrt(variance)),
                Array.ConvertAll(mse, own => own / variance + 1e-12))
            : null;
    }

    /// <summary>A surface at the points, in units of its own spread.</summary>
    private sealed record Standardised(double[] Mean, double[] Mse)
    {
        public double GainFrom(Standardised source) =>
            Mse.Zip(source.Mse, (own, other) => own * own / (own + other)).Sum() / Mse.Sum();
    }
}
