using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Analysis;

/// <summary>Draws one run of all the outputs of a joint system, as the level of each within its own distribution.</summary>
internal static class JointRunLevels
{
    /// <summary>
    /// One model's level at each point. The others of its system get the levels of the same runs, from the same points and seed.
    /// Their scores are correlated as the sum of the models' errors and, if it counts, the noise.
    /// </summary>
    public static double[] Draw(JointModel model, double[] points, bool includesNoise, long seed, RunContext context)
    {
        Metamodel[] models = [.. model.System.Models];
        int[] all = [.. Enumerable.Range(0, models.Length)];
        double[][] settings = [.. points.Chunk(model.Data.InputCount)];
        var errors = new JointErrors(models);
        double[] ofNoises = errors.NoiseCorrelations(all), covariance = new double[ofNoises.Length];
        double[][] errorShares = Array.ConvertAll(models, each => ErrorShares(each, points, includesNoise, context));
        var random = new RandomStream(seed, stream: -2);
        double Level(double[] ofErrors, int point)
        {
            for (int at = 0; at < covariance.Length; at++)
            {
                (double first, double second) = (errorShares[at / all.Length][point], errorShares[at % all.Length][point]);
                covariance[at] = Math.Sqrt(first * second) * ofErrors[at] + Math.Sqrt((1 - first) * (1 - second)) * ofNoises[at];
            }
            var scores = new double[all.Length];
            GaussianDraws.AddBlock(covariance, 1, scores, random);
            return ScoreRange.Phi(scores[model.Place]);
        }
        return [.. errors.Correlations(all, settings, context).Select(Level)];
    }

    /// <summary>At each point, the share of a run's variance that is the model's error.</summary>
    private static double[] ErrorShares(Metamodel model, double[] points, bool includesNoise, RunContext context)
    {
        int count = points.Length / model.Data.InputCount;
        double[] mean = new double[count], mse = new double[count], noise = new double[count];
        model.Surface.Predict(points, mean, mse, context);
        if (includesNoise)
            model.NoiseVariances(points, mean, noise, context);
        return [.. mse.Zip(noise, (error, own) => own > 0 ? error / (error + own) : 1)];
    }
}
