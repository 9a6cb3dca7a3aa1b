using MathNet.Numerics.Distributions;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>The event that a standard normal score lies between two ends. Its figures keep their digits in either tail.</summary>
internal readonly record struct ScoreRange(double From, double To)
{
    // A normal tail beyond this underflows.
    public const double Farthest = 37;

    // So far out, the normal density is as good as exponential.
    private const double FarTail = 30;

    public double Probability => Math.Max(From > 0 ? Phi(-From) - Phi(-To) : Phi(To) - Phi(From), 0);

    /// <summary>Finite for every range that is not empty.</summary>
    public double LogProbability
    {
        get
        {
            if (!(From < To))
                return double.NegativeInfinity;
            if (IsHigh)
                return Mirrored.LogProbability;
            double upToEnd = Special.LogNormalCdf(To);
            return double.IsFinite(From) ? upToEnd + Math.Log(1 - Math.Exp(Special.LogNormalCdf(From) - upToEnd)) : upToEnd;
        }
    }

    /// <summary>The score's mean, given the event.</summary>
    public double Mean => IsHigh ? -Mirrored.Mean
        : To < -FarTail ? Math.Max(To + 1 / To, (From + To) / 2)
        : (Normal.PDF(0, 1, From) - Normal.PDF(0, 1, To)) / Math.Exp(LogProbability);

    // The lower tail has the digits, so the formulas work there.
    private bool IsHigh => From > -To;

    private ScoreRange Mirrored => new(-To, -From);

    public static double Phi(double score) => Math.Abs(score) < Farthest ? Normal.CDF(0, 1, score) : score > 0 ? 1 : 0;

    /// <summary>The event that gain + change·Z is not negative, where the change may have either sign.</summary>
    public static ScoreRange Gaining(double gain, double change)
    {
        double least = change != 0 ? -gain / Math.Abs(change) : gain >= 0 ? double.NegativeInfinity : double.PositiveInfinity;
        var rising = new ScoreRange(least, double.PositiveInfinity);
        return change < 0 ? rising.Mirrored : rising;
    }

    /// <summary>A quantile of the score, given the event.</summary>
    public double Quantile(double level)
    {
        if (IsHigh)
            return -Mirrored.Quantile(1 - level);
        return To < -FarTail
            ? To - Math.Log(double.Lerp(Math.Exp(To * (To - From)), 1, level)) / To
            : Normal.InvCDF(0, 1, double.Lerp(Phi(From), Phi(To), level));
    }
}
