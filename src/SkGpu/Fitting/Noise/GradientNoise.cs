using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>
/// The covariance of each design point's mean response and mean gradient. Sample noise takes the sample covariance over n.
/// With few replications that is singular, and claims that some combinations are exact. The other noise models therefore
/// draw it toward the covariance pooled over all design points, and keep their own variance for the response.
/// </summary>
internal sealed class GradientNoise
{
    // The pooled covariance counts as this many replications, and one more for each row of the block.
    private const int PooledWeight = 5;

    private readonly NoiseModel noise;
    private readonly Noise asked;

    // With a variance model, in units of each point's variance: gradients are taken to be noisy where the response is.
    private readonly double[] pooled;

    public GradientNoise(NoiseModel noise, Noise asked)
    {
        (this.noise, this.asked) = (noise, asked);
        if (noise.ScaleRange is not null || noise.IsByLikelihood)
        {
            throw new BadInputException("Only replications can show the noise in gradients, and there are too few. " +
                "Replicate the design points; or, if the simulation is deterministic, use noise 'none'.");
        }
        pooled = new double[noise.Data.Points[0].Gradients!.Covariance.Length];
        double freedom = Math.Max(noise.Data.Replications - noise.Data.Count, 1);
        foreach ((int point, GradientRuns runs) in noise.Data.Points.Select(point => point.Gradients!).Index())
            Vectors.AddScaled(pooled, (runs.Count - 1) / freedom / Size(point), runs.Covariance);
    }

    /// <summary>Row after row, in the user's units.</summary>
    public double[] Block(int point)
    {
        GradientRuns runs = noise.Data.Points[point].Gradients!;
        var block = new double[pooled.Length];
        if (asked == Noise.None)
            return block;
        double trust = asked == Noise.Constant || runs.Count == 1 ? 0
            : noise.Kind == Noise.Sample ? 1
            : (runs.Count - 1.0) / (runs.Count - 1.0 + PooledWeight + runs.Width);
        Vectors.AddScaled(block, trust / runs.Count, runs.Covariance);
        Vectors.AddScaled(block, (1 - trust) * Size(point) / runs.Count, pooled);

        double stretch = block[0] > 0 ? Math.Sqrt(noise.Diagonal[point] / block[0]) : 0;
        for (int a = 1; a < runs.Width; a++)
            block[a * runs.Width] = block[a] *= stretch;
        block[0] = noise.Diagonal[point];
        return block;
    }

    private double Size(int point) => noise.Kind == Noise.Smoothed && noise.Diagonal[point] > 0
        ? noise.Diagonal[point] * noise.Data.Summary(point).Replications
        : 1;
}
