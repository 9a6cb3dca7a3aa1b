using SkGpu.Numerics;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// The noise of an output that draws on others. Its separate model may take for noise what the sources explain.
/// </summary>
internal sealed class RelatedNoise : INoise
{
    private readonly ISurface surface;
    private readonly INoise own;
    private readonly INoise? below;
    private readonly double ownScale, belowScale;

    public RelatedNoise(Borrower borrower, Relation relation, ISurface surface)
    {
        this.surface = surface;
        (ownScale, belowScale) = relation.NoiseScales;
        (own, below) = (borrower.Plain.Noise, belowScale > 0 ? borrower.NoiseBelow : null);
        Diagonal = Array.ConvertAll(own.Diagonal, variance => ownScale * variance);
        DesignVariances = Array.ConvertAll(own.DesignVariances, variance => ownScale * variance);
        if (below is null)
            return;
        double[] inherited = borrower.Noise(isInherited: true);
        Vectors.AddScaled(Diagonal, belowScale, inherited);
        Vectors.AddProducts(DesignVariances, belowScale, inherited,
            [.. borrower.Plain.Data.Points.Select(point => point.Summary.Replications)]);
    }

    public Noise Kind => own.Kind;

    public bool IsByLikelihood => own.IsByLikelihood;

    public double[] Diagonal { get; }

    public double[] DesignVariances { get; }

    public void Variances(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        var means = new double[variances.Length];
        surface.Predict(points, means, [], context);
        Variances(points, means, variances, context);
    }

    public void Variances(ReadOnlySpan<double> points, ReadOnlySpan<double> means, Span<double> variances, RunContext context)
    {
        own.Variances(points, means, variances, context);
        Vectors.Scale(variances, ownScale);
        if (below is null)
            return;
        var inherited = new double[variances.Length];
        below.Variances(points, inherited, context);
        Vectors.AddScaled(variances, belowScale, inherited);
    }
}
