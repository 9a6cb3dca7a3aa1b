using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>The noise of an averaged model: the regression at the predicted mean, times the members' expected factor.</summary>
internal sealed class AveragedNoise(MeanNoise noise, double scale, ISurface surface) : INoise
{
    public Noise Kind => noise.Kind;

    public bool IsByLikelihood { get; } = noise.Kind != Noise.None && !noise.Runs.HasScatter;

    public double[] Diagonal { get; } = Array.ConvertAll(noise.Diagonal, variance => scale * variance);

    public double[] DesignVariances => Array.ConvertAll(noise.Variances, variance => scale * variance);

    public void Variances(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        variances.Clear();
        if (noise.Regression is { Terms.Bounds.Length: > 0 })
            surface.Predict(points, variances, [], context);
        Variances(points, variances, variances, context);
    }

    public void Variances(ReadOnlySpan<double> points, ReadOnlySpan<double> means, Span<double> variances, RunContext context)
    {
        if (noise.Regression is not { } regression)
        {
            variances.Clear();
            return;
        }
        means.CopyTo(variances);
        regression.Evaluate(points, variances, allowsForError: true);
        foreach (ref double variance in variances)
            variance *= scale;
    }
}
