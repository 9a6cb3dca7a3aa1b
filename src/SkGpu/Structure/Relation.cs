namespace SkGpu.Structure;

/// <summary>One term ρ·(g − level) of an output, where g is another output: its source.</summary>
/// <param name="Source">Its place among the outputs that may be drawn on.</param>
/// <param name="Level">The source's typical value.</param>
/// <param name="Centre">The mean of ρ's normal prior.</param>
/// <param name="Deviation">And its standard deviation.</param>
/// <param name="Factor">The estimate of ρ. It scales the source's error; on the source's mean, ρ is integrated out.</param>
internal sealed record Loading(int Source, double Level, double Centre, double Deviation, double Factor);

/// <summary>A known function at some points, whose coefficient has a normal prior.</summary>
internal sealed record Regressor(double[] Values, double Centre, double Deviation);

/// <summary>An output as f = trend + Σ ρ·(g − level) + s·δ, where δ is a surface of its own: its discrepancy.</summary>
/// <param name="Loadings">Their sources' errors are independent of each other.</param>
internal sealed record RelationForm(params Loading[] Loadings)
{
    // Where its source vanishes, a proportional discrepancy keeps this share of its typical size.
    private const double LeastSize = 0.05;

    /// <summary>Whether s goes as the first source. Otherwise it is 1.</summary>
    public bool IsProportional { get; init; }

    /// <summary>
    /// Where the discrepancy is mostly a plane: the prior deviation of its rise over each coordinate's span. Else 0.
    /// </summary>
    public double Slope { get; init; }

    /// <summary>Whether the noise is a multiple of the level below's. Otherwise it is one of the separate model's.</summary>
    public bool InheritsNoise { get; init; }

    /// <summary>s at each of some points, from each source's means there.</summary>
    public double[] Sizes(int count, Func<int, double[]> means) => IsProportional
        ? Array.ConvertAll(means(Loadings[0].Source), mean => double.Hypot(mean / Loadings[0].Level, LeastSize))
        : [.. Enumerable.Repeat(1.0, count)];

    /// <summary>The loadings' in their order, and then the plane's.</summary>
    /// <param name="means">Each source's, at some points.</param>
    /// <param name="units">Each coordinate's values there, in the unit cube.</param>
    public Regressor[] Regressors(Func<int, double[]> means, IEnumerable<double[]> units) =>
    [
        .. Loadings.Select(each =>
            new Regressor(Array.ConvertAll(means(each.Source), mean => mean - each.Level), each.Centre, each.Deviation)),
        .. (Slope > 0 ? units : []).Select(own => new Regressor(Array.ConvertAll(own, unit => unit - 0.5), 0, Slope)),
    ];

    public double FactorOn(int source) => Array.Find(Loadings, loading => loading.Source == source)?.Factor ?? 0;
}

/// <summary>One plausible way in which an output follows from its sources.</summary>
/// <param name="Form">Draws of one form share it.</param>
/// <param name="Parameters">Of the discrepancy.</param>
/// <param name="NoiseScale">Its factor on the noise.</param>
/// <param name="Weight">Its share of the draws.</param>
internal sealed record RelatedDraw(RelationForm Form, Hyperparameters Parameters, double NoiseScale, double Weight);

/// <summary>How an output draws on others, as plain values.</summary>
/// <param name="Draws">Their weights sum to one. There are none where the others have nothing to add.</param>
/// <param name="Share">Their part in a prediction. The output's separate model has the rest.</param>
internal sealed record Relation(RelatedDraw[] Draws, double Share)
{
    public static Relation None { get; } = new([], 0);

    /// <summary>The expected noise is the separate model's times the first, plus the level below's times the second.</summary>
    public (double Own, double Inherited) NoiseScales =>
        (1 - Share + NoiseScale(isInherited: false), NoiseScale(isInherited: true));

    /// <summary>The expected ρ of a source, in a prediction.</summary>
    public double FactorOn(int source) => Share * Draws.Sum(draw => draw.Weight * draw.Form.FactorOn(source));

    private double NoiseScale(bool isInherited) =>
        Share * Draws.Where(draw => draw.Form.InheritsNoise == isInherited).Sum(draw => draw.Weight * draw.NoiseScale);
}
