using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>What each design point's runs say of its mean and its noise, in one form for replications and summaries.</summary>
internal sealed class Replicates
{
    /// <summary>
    /// With so many degrees of freedom a sample variance is within about 14% of the truth, and a model could only add bias.
    /// A standard error, which comes with no count, is trusted as far.
    /// </summary>
    public const int TrustedFreedom = 99;

    // Among means with standard errors and no counts, a single run counts as this share of one.
    private const double SingleRunShare = 0.2;

    public Replicates(Observations data)
    {
        Data = data;
        Means = Array.ConvertAll(data.Points, point => point.Summary.Mean);
        (Average, Variance) = Vectors.Moments(Means);

        // A standard error of zero among positive ones comes from a single run, and says nothing.
        bool hasErrors = data.HasStandardErrors && data.Points.Any(point => point.Summary.SampleVariance > 0);
        double FreedomOf(PointSummary summary) => !data.HasStandardErrors ? summary.Replications - 1
            : hasErrors && summary.SampleVariance == 0 ? 0 : TrustedFreedom;
        Freedoms = Array.ConvertAll(data.Points, point => FreedomOf(point.Summary));

        // Unless the mean is 0 or 1, where many runs of a count or an outcome can agree.
        double CountOf(PointSummary summary) =>
            hasErrors && summary is { SampleVariance: 0, Mean: not (0 or 1) } ? SingleRunShare : summary.Replications;
        Counts = Array.ConvertAll(data.Points, point => CountOf(point.Summary));
        Squares = [.. data.Points.Zip(Freedoms, (point, freedom) => freedom * point.Summary.SampleVariance)];
    }

    public Observations Data { get; }

    public double[] Means { get; }

    public double[] Counts { get; }

    /// <summary>Each point's sum of squares around its mean.</summary>
    public double[] Squares { get; }

    /// <summary>The degrees of freedom of those sums.</summary>
    public double[] Freedoms { get; }

    /// <summary>Of the means, unweighted.</summary>
    public double Average { get; }

    /// <inheritdoc cref="Average"/>
    public double Variance { get; }

    public bool IsReplicated => Freedoms.Count(freedom => freedom > 0) > Data.Count / 2.0;

    /// <summary>Whether any replications differ by more than rounding.</summary>
    public bool HasScatter => Squares.Sum() > 1e-24 * Variance;

    /// <summary>Whether all replications agree, and on more values than true and false would by chance.</summary>
    public bool IsDeterministic =>
        IsReplicated && !HasScatter && (Data.HasStandardErrors || Means.Distinct().Skip(2).Any());

    /// <summary>Every run that is known, with its design point. A summary stands for its runs by its mean.</summary>
    public static IEnumerable<(int Point, double Value)> RunsOf(Observations data) =>
        data.Points.SelectMany((PointRuns point, int index) =>
            (point.Values ?? [point.Summary.Mean]).Select(value => (index, value)));
}
