using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// Which responses are known well enough to help another. One that is known far worse has little to give, and its rough errors
/// would cost more than that.
/// </summary>
internal static class Lenders
{
    // A source is tried if, were the two surfaces the same but for their units, it would take this share off the MSE.
    private const double LeastGain = 0.3;

    /// <summary>For each model, the places of those that it may draw on, judged at some points.</summary>
    public static int[][] Of(Metamodel[] separate, double[] points, RunContext context)
    {
        double[][] doubts = Array.ConvertAll(separate, model => RelativeMses(model, points, context));
        bool Helps(int source, int target) => source != target && doubts[source].Length > 0
            && doubts[target].Zip(doubts[source], (own, other) => own * own / (own + other)).Sum() > LeastGain * doubts[target].Sum();
        return [.. separate.Select((_, target) => Enumerable.Range(0, separate.Length).Where(source => Helps(source, target)).ToArray())];
    }

    /// <summary>Over the variance of the means. Empty where they are all equal.</summary>
    private static double[] RelativeMses(Metamodel model, double[] points, RunContext context)
    {
        (double[] mean, double[] mse) = model.Latent.Predict(points, context);
        double variance = Vectors.Moments(mean).Variance + mse.Average();
        return model.Training.MeansVary && variance > 0 ? Array.ConvertAll(mse, own => own / variance + 1e-12) : [];
    }
}
