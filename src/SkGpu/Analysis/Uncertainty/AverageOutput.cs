using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Analysis;

/// <summary>The mean response, averaged over the uncertain inputs.</summary>
internal sealed class AverageOutput(Metamodel model, int[] inputs, double[][] draws) : UncertainOutput(model, inputs, draws)
{
    private const int ProbedSettings = 8, ProbedDraws = 64;

    private double? coherence;

    public override double[] Means(IReadOnlyList<double[]> points, RunContext context) => InBatches(points, all =>
    {
        var mean = new double[all.Length / Model.Data.InputCount];
        Model.Surface.Predict(all, mean, default, context);
        return mean.Chunk(DrawCount).Select(own => own.Average());
    });

    public override Prediction[] Predict(IReadOnlyList<double[]> points, RunContext context) => InBatches(points, all =>
    {
        double[] mean = new double[all.Length / Model.Data.InputCount], mse = new double[mean.Length];
        Model.Surface.Predict(all, mean, mse, context);
        double share = coherence ??= Coherence(context);
        return mean.Chunk(DrawCount).Zip(mse.Chunk(DrawCount),
            (means, mses) => new Prediction(means.Average(), share * MseInUnison(mses)));
    });

    /// <summary>That of an average whose terms all err together, which is the most that it can be.</summary>
    private static double MseInUnison(double[] mses) => Math.Pow(mses.Average(Math.Sqrt), 2);

    /// <summary>
    /// The share of that which the draws' true covariances leave. They cost too much to find for every setting, so this is the
    /// largest share at a few.
    /// </summary>
    private double Coherence(RunContext context)
    {
        int count = Math.Min(DrawCount, ProbedDraws);
        if (!Model.Latent.CanAffordCovariances(count))
            return 1;
        double ShareAt(long designPoint)
        {
            double[] points = Expand([Model.Data.Points[designPoint].Inputs], count);
            double most = MseInUnison(Model.Latent.Predict(points, context).Mse);
            return most > 0 ? Model.Latent.Covariances(points, points, context).Average() * Model.Latent.Variance / most : 1;
        }
        return Math.Clamp(PointBatch.Spread(ProbedSettings, Model.Data.Count).Max(ShareAt), 0, 1);
    }
}
