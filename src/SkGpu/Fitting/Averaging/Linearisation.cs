using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// A link, taken as straight around what is believed of the latent surface at each design point. The means and their noise then
/// become ordinary data for that surface, and every solver can take them.
/// </summary>
internal sealed class Linearisation
{
    /// <summary>A sweep moves a latent value by no more than this, since the straight line does not hold far.</summary>
    public const double LongestMove = 2;

    private readonly double[] means;

    /// <param name="link">What is linearised.</param>
    /// <param name="latent">The believed mean at each design point.</param>
    /// <param name="variances">And its variance.</param>
    public Linearisation(MemberLink link, double[] latent, double[] variances)
    {
        (Link, Latent, Variances) = (link, latent, variances);
        (means, Slopes) = (new double[latent.Length], new double[latent.Length]);
        for (int i = 0; i < latent.Length; i++)
            (means[i], _, Slopes[i]) = link.Moments(latent[i], variances[i]);
    }

    public MemberLink Link { get; }

    public double[] Latent { get; }

    public double[] Variances { get; }

    /// <summary>The expected derivative of the response by the latent value, at each design point.</summary>
    public double[] Slopes { get; }

    /// <summary>Around given means, with no doubt about them.</summary>
    public static Linearisation At(MemberLink link, double[] means) =>
        new(link, Array.ConvertAll(means, link.ToLatent), new double[means.Length]);

    /// <summary>The latent surface's data, with the noise multiplied by <paramref name="noiseScale"/>.</summary>
    public Problem ProblemOf(Evidence data, MeanNoise noise, double noiseScale = 1)
    {
        double[] responses = Link.IsLinear ? data.Runs.Means
            : [.. data.Runs.Means.Select((y, i) => Latent[i] + (y - means[i]) / Slopes[i])];
        double[] diagonal = [.. noise.Diagonal.Select((variance, i) => noiseScale * variance / Slopes[i] / Slopes[i])];
        double[] deviations = Array.ConvertAll(diagonal, Math.Sqrt);
        int count = diagonal.Length;
        double[]? shared = noise.Kind == Noise.None ? null
            : data.Correlations?.Select((r, at) => r * deviations[at / count] * deviations[at % count]).ToArray();

        // A restricted likelihood spends one value on each trend term, whichever link it has.
        bool isRestricted = data.Averages || data.Options.Reml;
        double spent = (isRestricted ? data.Training.Problem.TrendCount : 0) * Math.Log(Math.Abs(Link.Derivative(Link.Centre)));
        var observed = new ObservedValues(responses, data.Runs.Data, spent - Slopes.Sum(slope => Math.Log(Math.Abs(slope))))
        {
            Typical = Link.IsLinear ? null : (Link.Centre, Link.Spread),
        };
        return data.Training.ProblemOf(observed, new(diagonal, shared), isRestricted);
    }

    /// <summary>Moves the belief toward a posterior of this linearisation's data.</summary>
    public Linearisation Toward(Posterior posterior, RunContext context)
    {
        double[] latent = new double[Latent.Length], variances = new double[latent.Length];
        posterior.PredictDesign(latent, variances, context.OnHost);
        for (int i = 0; i < latent.Length && !Link.IsLinear; i++)
        {
            latent[i] = Math.Clamp(latent[i], Latent[i] - LongestMove, Latent[i] + LongestMove);
            variances[i] = Math.Min(variances[i], MemberLink.LargestVariance);
        }
        return new(Link, latent, variances);
    }
}
