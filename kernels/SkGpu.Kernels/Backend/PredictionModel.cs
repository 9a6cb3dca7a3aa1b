using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels;

/// <summary>
/// A fitted model, as prediction needs it. With v = [correlations with the k design points; the p trend functions]:
/// mean = Offset + Weights·v, and mse = Variance · max(0, 1 + Σᵢ ±(Whitening·v)ᵢ²), with − for i &lt; k and + beyond.
/// </summary>
internal sealed class PredictionModel(Func<PanelMatrix> whiten)
{
    // The mean alone never needs this, and it costs as much as the factorisation.
    private readonly Lazy<PanelMatrix> whitening = new(whiten);

    public required CorrelationFunction Function { get; init; }

    public required IPointEncoder Encoder { get; init; }

    /// <summary>The scaled design points, k × d.</summary>
    public required double[] Design { get; init; }

    /// <summary>k + p weights, in the response's units.</summary>
    public required double[] Weights { get; init; }

    public required double Offset { get; init; }

    /// <summary>τ², in the response's units.</summary>
    public required double Variance { get; init; }

    /// <summary>Lower triangular, of order k + p; or of order k where the trend's coefficients are known.</summary>
    public PanelMatrix Whitening => whitening.Value;

    /// <summary>k.</summary>
    public int Count => Design.Length / Function.Inputs;

    /// <summary>p.</summary>
    public int TrendCount => Weights.Length - Count;

    /// <summary>Where this is set, the correlations and the mean's products may be in floats too.</summary>
    public RoundedDesign? Rounded { get; private set; }

    /// <summary>Whether its caller checks what single precision does to it, so that no backend need.</summary>
    public bool IsCheckedByCaller { get; private set; }

    /// <summary>
    /// A twin that is as far as possible in single precision. A family with a shape keeps its correlations in doubles.
    /// </summary>
    public PredictionModel InSingle()
    {
        var twin = (PredictionModel)MemberwiseClone();
        twin.IsCheckedByCaller = true;
        twin.Rounded = Function.Family.HasShape() ? null : new(this);
        return twin;
    }
}

/// <summary>Turns points in the user's units into what the kernels read. Thread-safe.</summary>
internal interface IPointEncoder
{
    /// <summary>The same encoding in a form that a device can do by itself, if there is one.</summary>
    EncodingPlan? Plan => null;

    /// <summary>
    /// For point j of <paramref name="points"/>, writes its d scaled coordinates and then its p trend functions
    /// to features[j], features[j + stride], and so on. Scaled coordinates lie within ±1e100.
    /// </summary>
    void Encode(ReadOnlySpan<double> points, Span<double> features, int stride);
}
