using SkGpu.Data;
using SkGpu.Models;

namespace SkGpu.NoiseModels;

/// <summary>C, the covariance of the design points' means, and V(x) for any other point.</summary>
internal sealed class NoiseModel
{
    private readonly Lazy<VarianceFunction> function;

    /// <param name="data">On the modelled scale.</param>
    /// <param name="kind">Never <see cref="Noise.Auto"/>.</param>
    /// <param name="function">Sample noise may go without; it is then fitted when it is first asked for.</param>
    /// <param name="work">For evaluating the function.</param>
    /// <param name="scale">Multiplies all variances.</param>
    public NoiseModel(Observations data, Noise kind, VarianceFunction? function, Work work, double scale = 1)
    {
        (Data, Kind, FittedFunction, Scale) = (data, kind, function, scale);
        this.function = function is null ? new(() => VarianceFitter.Fit(data, Work.On(null))) : new(function);
        double[]? modelled = function?.At(data, work);
        Diagonal = [.. data.Points.Select((point, i) =>
            scale * (kind == Noise.Sample &&
                HasVariance(data, point) ? point.Summary.SampleVariance : modelled![i]) / point.Summary.Replications)];
        if (data.HasCommonRandomNumbers && kind != Noise.None)
            Covariance = CommonRandomNumbers.Covariance(data, Diagonal, shrink: kind != Noise.Sample, work);
    }

    public Observations Data { get; }

    public Noise Kind { get; }

    /// <summary>The function that <see cref="Diagonal"/> rests on, if any.</summary>
    public VarianceFunction? FittedFunction { get; }

    public double Scale { get; }

    /// <summary>While the scale is still to be estimated by likelihood: the factors by which it may move.</summary>
    public (double Lower, double Upper)? ScaleRange { get; init; }

    /// <summary>Whether the variance came from the likelihood and not from replications.</summary>
    public bool IsByLikelihood { get; init; }

    public double[] Diagonal { get; }

    /// <summary>All of C, k × k, with common random numbers.</summary>
    public double[]? Covariance { get; }

    public static bool HasVariance(Observations data, PointRuns point) =>
        data.HasStandardErrors || point.Summary.Replications > 1;

    /// <summary>V(x), on the modelled scale.</summary>
    public void Variances(ReadOnlySpan<double> points, Span<double> variances,
        ComputeDevice device, CancellationToken cancellation)
    {
        VarianceFunction variance = function.Value;
        (variance with { Factor = variance.Factor * Scale }).Evaluate(points, variances, device, cancellation);
    }

    /// <summary>The same variance function and scale, at other design points.</summary>
    public NoiseModel On(Observations data, Work work) =>
        data == Data ? this : new(data, Kind, FittedFunction, work, Scale) { ScaleRange = ScaleRange };

    /// <summary>With the scale that the likelihood chose.</summary>
    public NoiseModel Settle(double factor, Work work) =>
        new(Data, Kind, FittedFunction, work, Scale * factor) { IsByLikelihood = true };

    /// <summary>For more data, with every estimated parameter kept.</summary>
    public NoiseModel Update(Observations data, Work work)
    {
        VarianceFunction? updated = FittedFunction;
        if (Kind != Noise.None && !IsByLikelihood && updated is not { IsFromResiduals: true })
        {
            bool needsFunction = Kind != Noise.Sample || data.Points.Any(point => !HasVariance(data, point));
            updated = updated is not null ? VarianceFitter.Update(updated, data, work)
                : needsFunction ? VarianceFitter.Fit(data, work) : null;
        }
        return new(data, Kind, updated, work, Scale) { IsByLikelihood = IsByLikelihood };
    }
}
