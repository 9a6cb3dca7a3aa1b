using System.Runtime.CompilerServices;

namespace SkGpu.Kernels;

/// <summary>One member of a <see cref="Mixture"/>.</summary>
internal sealed record MixtureMember(PredictionModel Model, LinkFunction Link = default, double Weight = 1)
{
    /// <summary>Whether its MSE's product is taken in single precision, and a rounded model's correlations too.</summary>
    public bool IsSingle { get; init; }

    /// <summary>Under a curved link, the mean depends on the latent MSE.</summary>
    public bool NeedsMse(bool isMseWanted) => isMseWanted || Link.Curve != LinkCurve.Straight;
}

/// <summary>
/// An average of models, each seen through its link. Its mean is the weighted mean of theirs, held between two bounds, and its
/// MSE adds the variance of their means to the weighted mean of their MSEs.
/// </summary>
internal sealed record Mixture(MixtureMember[] Members)
{
    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    /// <summary>For curved links, from <see cref="LinkFunction.Rule"/>.</summary>
    public double[] Rule { get; init; } = [];

    public int Inputs => Members[0].Model.Function.Inputs;

    /// <summary>The mean once one more member is mixed in, with this share of the weight so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MixMean(double share, double mean, double ownMean) => mean + share * (ownMean - mean);

    /// <summary>The same for the MSE. The shift is the member's mean less the mean so far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double MixMse(double share, double mse, double ownMse, double shift) =>
        (1 - share) * (mse + share * shift * shift) + share * ownMse;
}

/// <summary>
/// A mixture's predictions at some points, or only a reduction of its means. Every member's encoder has a plan.
/// </summary>
internal readonly ref struct SurfaceJob(Mixture mixture, PointLayout layout, int count)
{
    public Mixture Mixture { get; init; } = mixture;

    public PointLayout Layout { get; } = layout;

    /// <summary>The number of points.</summary>
    public int Count { get; } = count;

    /// <summary>What a <see cref="RowLayout"/> takes its points from.</summary>
    public ReadOnlySpan<double> Values { get; init; }

    /// <summary>On a <see cref="GridPoints"/>, the index of the first point.</summary>
    public long First { get; init; }

    /// <summary>Empty where there is a reduction.</summary>
    public Span<double> Mean { get; init; }

    /// <summary>Empty for the mean alone.</summary>
    public Span<double> Mse { get; init; }

    public Reduction? Reduction { get; init; }

    /// <summary>Receives the reduction's terms.</summary>
    public Span<double> Reduced { get; init; }

    /// <summary>A device reads and writes the spans through pointers.</summary>
    public void CheckLengths()
    {
        long values = Layout is RowLayout rows ? (long)Count / rows.PointsPerRow * rows.Length : 0;
        ArgumentOutOfRangeException.ThrowIfNotEqual(Values.Length, values);
        ArgumentOutOfRangeException.ThrowIfNotEqual(Mean.Length, Reduction is null ? Count : 0);
        ArgumentOutOfRangeException.ThrowIfNotEqual(Mse.Length, Mse.IsEmpty ? 0 : Mean.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(Reduced.Length, Reduction?.Terms ?? 0);
    }

    /// <summary>The arithmetic of all the points, and the part of it that is in single precision.</summary>
    public (double All, double Single) Operations()
    {
        double all = 0, single = 0;
        foreach (MixtureMember member in Mixture.Members)
        {
            bool withMse = member.NeedsMse(!Mse.IsEmpty);
            all += Cost.Prediction(member.Model, withMse);
            single += member.IsSingle ? Cost.InSingle(member.Model, withMse) : 0;
        }
        return (Count * all, Count * single);
    }
}
