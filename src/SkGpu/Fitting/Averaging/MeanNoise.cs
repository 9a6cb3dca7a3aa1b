using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>The noise at the design points, on the response's own scale. All members share it, each up to a factor.</summary>
/// <param name="Runs">Whose noise it is.</param>
/// <param name="Kind">Never the automatic one.</param>
/// <param name="Regression">V(x). Null where there is no noise.</param>
/// <param name="Variances">That of one replication, at each design point.</param>
internal sealed record MeanNoise(Replicates Runs, Noise Kind, VarianceRegression? Regression, double[] Variances)
{
    // Real noise is seldom normal, so replications never count for more than twice this many degrees of freedom against the
    // means.
    private const double MostWeight = 10;

    /// <summary>The variance of each design point's mean.</summary>
    public double[] Diagonal { get; } = [.. Variances.Zip(Runs.Counts, (variance, count) => variance / count)];

    public static MeanNoise None(Replicates runs) => new(runs, Noise.None, null, new double[runs.Data.Count]);

    /// <summary>Fits V(x) to what each design point says of it.</summary>
    public static MeanNoise Fit(Evidence data, VarianceEvidence[] evidence)
    {
        (Replicates runs, Noise asked) = (data.Runs, data.Options.Noise);
        asked = asked == Noise.Sample && !runs.HasScatter ? Noise.Constant : asked;
        VarianceRegression regression =
            VarianceRegressionFit.Fit(data.Design, data.Bounds, evidence, isConstant: asked == Noise.Constant);
        double[] variances = Array.ConvertAll(evidence, each => each.Mean);
        regression.Evaluate(data.Design.Coordinates, variances, allowsForError: false);
        return Of(runs, asked, regression, variances);
    }

    /// <summary>The regression's variances, and a point's own where that is asked for or known well enough.</summary>
    public static MeanNoise Of(Replicates runs, Noise asked, VarianceRegression regression, double[] modelled)
    {
        bool IsOwn(int point) => asked switch
        {
            Noise.Sample => runs.Freedoms[point] > 0,
            Noise.Auto => runs.Freedoms[point] >= Replicates.TrustedFreedom && runs.Squares[point] > 0,
            _ => false,
        };
        double[] variances =
            [.. modelled.Select((variance, point) => IsOwn(point) ? runs.Squares[point] / runs.Freedoms[point] : variance)];
        Noise kind = asked != Noise.Auto ? asked : Enumerable.Range(0, variances.Length).All(IsOwn) ? Noise.Sample
            : Noise.Smoothed;
        return new(runs, kind, regression, variances);
    }

    /// <summary>What is known of a factor on all the variances. Null where it is 1.</summary>
    public NoisePrior? Prior(Evidence data)
    {
        if (Kind == Noise.None || (Kind == Noise.Sample && data.Options.Noise == Noise.Sample))
            return null;
        double logShare = Math.Log(Diagonal.Average() / Runs.Variance), freedom = Runs.Freedoms.Sum();
        if (data.Bounds.Any(bound => bound.IsPiled))
            return new(logShare, MostWeight, 1);
        double squares = Runs.Squares.Zip(Variances, (sum, variance) => sum / variance).Sum();
        return new(logShare, Math.Min(freedom / 2, MostWeight), squares / Math.Max(freedom, 1));
    }

    /// <summary>The average change in the logarithm of a variance.</summary>
    public double Distance(MeanNoise other) =>
        Variances.Zip(other.Variances, (own, others) => own == others ? 0 : Math.Abs(Math.Log(own / others))).Average();
}
