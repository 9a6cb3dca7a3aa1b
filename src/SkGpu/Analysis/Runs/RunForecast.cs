using MathNet.Numerics.Distributions;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>
/// The distribution of one run at one point: a mass on each bound, and between them a shape on a scale. Its quantiles and its
/// probabilities are inverses of each other.
/// </summary>
internal readonly struct RunForecast
{
    private readonly RunSupport support;
    private readonly RunScale scale;
    private readonly double[] below, above;
    private readonly double along, trust, onLower, onUpper;

    /// <param name="moments">What the model says there.</param>
    /// <param name="support">The values that a run can take.</param>
    /// <param name="scale">That of the moments.</param>
    /// <param name="shapes">Of the runs that are on no bound.</param>
    /// <param name="mass">The probability of each bound.</param>
    /// <param name="allRuns">How many there are, on a bound or not.</param>
    public RunForecast(RunMoments moments, RunSupport support, RunScale scale, ShapeMap shapes, (double Lower, double Upper) mass,
        int allRuns)
    {
        (Moments, this.support, this.scale) = (moments, support, scale);
        (onLower, onUpper) = mass;
        (ResidualShape first, ResidualShape second, along) = shapes.At(moments.Mean);
        (below, above) = (first.Quantiles, second.Quantiles);
        Runs = shapes.Share(double.Lerp(first.Runs, second.Runs, along)) * allRuns;

        // Where the model doubts more than it did at the runs, the excess is normal. Adding it to a share s of the variance
        // leaves s^1.5 of the skewness.
        double doubtAtRuns = double.Lerp(first.Doubt, second.Doubt, along);
        double share = moments.Doubt > doubtAtRuns ? (1 - moments.Doubt) / (1 - doubtAtRuns) : 1;
        trust = share * Math.Sqrt(share);
    }

    public RunMoments Moments { get; }

    /// <summary>How many runs it rests on.</summary>
    public double Runs { get; }

    private double Between => Math.Max(1 - onLower - onUpper, 0);

    /// <summary>The least value that a run stays at or below with this probability.</summary>
    public double Quantile(double level)
    {
        if (level <= onLower)
            return support.Lower;
        if (level > 1 - onUpper || Between == 0)
            return support.Upper;
        double score = Normal.InvCDF(0, 1, Math.Min((level - onLower) / Between, 1));
        double place =
            (Math.Clamp(score, -ResidualShape.Reach, ResidualShape.Reach) + ResidualShape.Reach) / ResidualShape.Spacing;
        int knot = Math.Min((int)place, ResidualShape.Knots - 2);
        double value = scale.Value(double.Lerp(ResidualAt(knot), ResidualAt(knot + 1), place - knot));
        return support.Nearest(Math.Min(Math.Max(value, Least), Greatest));
    }

    /// <summary>The probability that a run is above a threshold.</summary>
    public double Exceeds(double threshold)
    {
        if (threshold < support.Lower || threshold >= support.Upper)
            return threshold < support.Lower ? 1 : 0;
        double edge = support.EdgeAbove(threshold);
        if (edge < Least || edge > Greatest || Between == 0)
            return edge < Least ? 1 - onLower : onUpper;
        if (scale.Spread == 0)
            return scale.Value(0) > edge ? 1 : 0;
        return onUpper + Between * Special.NormalTail(ScoreOf(scale.Residual(edge)));
    }

    /// <summary>
    /// Whether the runs are too few to tell this probability of passing a threshold from none, or from certainty.
    /// </summary>
    public bool IsBeyondRuns(double threshold, double probability) =>
        threshold >= support.Lower && threshold < support.Upper && IsBeyondRuns(Math.Min(probability, 1 - probability));

    /// <summary>Whether less than one run is expected in a tail of this probability.</summary>
    public bool IsBeyondRuns(double tail) => Runs > 0 && tail * Runs < 1 && scale.Spread > 0;

    /// <summary>A lattice's bound that has a mass of its own gets none of the shape's.</summary>
    private double Least => support.Lower + (onLower > 0 ? support.Step : 0);

    private double Greatest => support.Upper - (onUpper > 0 ? support.Step : 0);

    private double ResidualAt(int knot) =>
        double.Lerp(ResidualShape.Score(knot), double.Lerp(below[knot], above[knot], along), trust);

    private double ScoreOf(double residual)
    {
        (int from, int to) = (0, ResidualShape.Knots - 1);
        while (to - from > 1)
        {
            int middle = (from + to) / 2;
            (from, to) = ResidualAt(middle) <= residual ? (middle, to) : (from, middle);
        }
        double share = (residual - ResidualAt(from)) / (ResidualAt(to) - ResidualAt(from));
        return ResidualShape.Score(from) + Math.Clamp(share, 0, 1) * ResidualShape.Spacing;
    }
}
