using MathNet.Numerics.Distributions;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Fitting;

/// <summary>
/// Conditions some jointly normal rises on not being negative, by expectation propagation: Riihimäki and Vehtari, "Gaussian
/// processes with monotonicity information". A rise gets a site only while it is in real doubt, the most doubtful first.
/// Sites at every rise would count one fact many times over, and turn a flat truth into a confident slope.
/// </summary>
internal sealed class SitePropagation
{
    public const int MostSites = 48;

    /// <summary>
    /// A site is the probit Φ(rise/ν + Slack), with ν the share Softness of the rise's standard deviation given the data alone.
    /// Without the slack, a rise of exactly zero would be at the very edge of what is believed.
    /// </summary>
    public const double Softness = 0.5, Slack = 2.5;

    private const int Sweeps = 3;

    // A rise whose probit has a score above this needs no site.
    private const double Settled = 1.3;

    // Data that is further against a rise contradicts it. The site then asks no more than it would at this score.
    private const double WorstScore = -3;

    // Of a rise, over τ². A smaller one is mostly rounding.
    private const double LeastVariance = 1e-13;

    private readonly double[] mean, covariance, precisions, locations, blurs, floors;
    private readonly List<int> chosen = [];

    /// <summary>Both arrays are overwritten with the moments that result.</summary>
    public SitePropagation(double[] mean, double[] covariance)
    {
        (this.mean, this.covariance) = (mean, covariance);
        (precisions, locations) = (new double[mean.Length], new double[mean.Length]);
        blurs = [.. mean.Select((_, rise) => Softness * Softness * Variance(rise) + 1 / Sites.LargestPrecision)];
        floors = [.. mean.Select((value, rise) =>
            Math.Min(value - WorstScore * Math.Sqrt(Variance(rise)), 0) - Slack * Math.Sqrt(blurs[rise]))];
        while (chosen.Count < MostSites && MostDoubtful() is >= 0 and int next)
        {
            chosen.Add(next);
            LogProbability += Refine(next);
        }
        for (int sweep = 0; sweep < Sweeps; sweep++)
            chosen.ForEach(rise => Refine(rise));
    }

    /// <summary>About that of all the rises being positive, before the conditioning.</summary>
    public double LogProbability { get; }

    /// <param name="pairs">The ends of each rise.</param>
    /// <param name="sign">−1 where a rise is a fall of the surface.</param>
    public Sites ToSites(double[] pairs, int sign)
    {
        int length = pairs.Length / mean.Length;
        return new([.. chosen.SelectMany(rise => pairs[(rise * length)..((rise + 1) * length)])],
            [.. chosen.Select(rise => precisions[rise])],
            [.. chosen.Select(rise => sign * (locations[rise] - precisions[rise] * mean[rise]))]);
    }

    private double Variance(int rise) => Math.Max(covariance[rise * mean.Length + rise], LeastVariance);

    /// <summary>−1 if none is in doubt.</summary>
    private int MostDoubtful()
    {
        (int worst, double least) = (-1, Settled);
        for (int rise = 0; rise < mean.Length; rise++)
        {
            double score = (mean[rise] - floors[rise]) / Math.Sqrt(Variance(rise) + blurs[rise]);
            if (score < least && Variance(rise) > LeastVariance && !chosen.Contains(rise))
                (worst, least) = (rise, score);
        }
        return worst;
    }

    /// <summary>Matches one site to its probit, and returns the log probability that the rest give that rise.</summary>
    private double Refine(int rise)
    {
        double variance = Variance(rise);
        double cavityVariance = variance / Math.Max(1 - precisions[rise] * variance, 1e-6);
        double cavityMean = cavityVariance * (mean[rise] / variance - locations[rise]);
        double spread = Math.Sqrt(cavityVariance + blurs[rise]);
        double score = Math.Max((cavityMean - floors[rise]) / spread, 2 * WorstScore);
        double probability = Special.NormalTail(-score), ratio = Normal.PDF(0, 1, score) / probability;

        // The first derivative of the log probability by the cavity's mean, and minus the second.
        double slope = ratio / spread, curvature = ratio * (score + ratio) / (spread * spread);
        double precision = Math.Min(curvature / (1 - curvature * cavityVariance), Sites.LargestPrecision);
        double location = slope + precision * (cavityMean + cavityVariance * slope);
        Absorb(rise, precision - precisions[rise], location - locations[rise]);
        (precisions[rise], locations[rise]) = (precision, location);
        return Math.Log(probability);
    }

    /// <summary>Multiplies the density by exp(location·r − precision·r²/2) for one rise r.</summary>
    private void Absorb(int rise, double precision, double location)
    {
        int count = mean.Length;
        double[] column = covariance[(rise * count)..((rise + 1) * count)];
        double divisor = 1 + precision * column[rise];
        Vectors.AddScaled(mean, (location - precision * mean[rise]) / divisor, column);
        for (int row = 0; row < count; row++)
            Vectors.AddScaled(covariance.AsSpan(row * count), -precision * column[row] / divisor, column);
    }
}
