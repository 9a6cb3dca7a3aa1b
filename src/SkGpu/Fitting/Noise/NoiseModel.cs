using SkGpu.Data;

namespace SkGpu.Fitting;

/// <summary>A plug-in model's C, the covariance of the design points' means, and its V(x) for any other point.</summary>
internal sealed class NoiseModel : INoise
{
    /// <param name="data">On the modelled scale.</param>
    /// <param name="kind">Never <see cref="Noise.Auto"/>.</param>
    /// <param name="function">Sample noise may go without, where every point has a variance of its own.</param>
    /// <param name="context">For evaluating the function.</param>
    /// <param name="scale">Multiplies all variances.</param>
    /// <param name="modelled">The function at the design points, if that is known already.</param>
    public NoiseModel(Observations data, Noise kind, VarianceFunction? function, RunContext context, double scale = 1,
        double[]? modelled = null)
    {
        (Data, Kind, FittedFunction, Scale) = (data, kind, function, scale);
        Function = new(caller => function ?? VarianceFitter.Fit(data, caller.OnHost));
        Modelled = modelled ??= function?.At(data, context);

        // A standard error of zero comes from a single run, and says nothing.
        bool IsKnown(PointRuns point) => HasVariance(data, point) && (modelled is null || !HasZeroError(data, point));
        double Variance(PointRuns point, int i) =>
            kind == Noise.Sample && IsKnown(point) ? point.Summary.SampleVariance : modelled![i];
        Diagonal = [.. data.Points.Select((point, i) => scale * Variance(point, i) / point.Summary.Replications)];
        if (data.HasCommonRandomNumbers && kind != Noise.None)
            Covariance = CommonRandomNumbers.Covariance(data, Diagonal, shrink: kind != Noise.Sample, context);
    }

    public Observations Data { get; }

    public Noise Kind { get; }

    /// <summary>The function that <see cref="Diagonal"/> rests on, if any.</summary>
    public VarianceFunction? FittedFunction { get; }

    /// <summary>
    /// That function; or, where sample variances need none, the one that runs between them. A fit leaves that until it is wanted,
    /// and a model file holds it.
    /// </summary>
    public Deferred<VarianceFunction> Function { get; init; }

    /// <summary><see cref="FittedFunction"/> at the design points.</summary>
    public double[]? Modelled { get; }

    public double Scale { get; }

    /// <summary>While the scale is still to be estimated by likelihood: the factors by which it may move.</summary>
    public (double Lower, double Upper)? ScaleRange { get; init; }

    public bool IsByLikelihood { get; init; }

    public double[] Diagonal { get; }

    /// <summary>All of C, k × k, with common random numbers.</summary>
    public double[]? Covariance { get; }

    public double[] DesignVariances => [.. Diagonal.Select((variance, point) => variance * Data.Summary(point).Replications)];

    public static bool HasVariance(Observations data, PointRuns point) =>
        data.HasStandardErrors || point.Summary.Replications > 1;

    public static bool HasZeroError(Observations data, PointRuns point) =>
        data.HasStandardErrors && point.Summary.SampleVariance == 0;

    public static bool NeedsFunction(Observations data, Noise kind) =>
        kind != Noise.Sample || data.Points.Any(point => !HasVariance(data, point));

    public void Variances(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        VarianceFunction function = Function.Get(context with { Progress = null });
        (function with { Factor = function.Factor * Scale }).Evaluate(points, variances, context);
    }

    /// <summary>The same variance function and scale, at other design points.</summary>
    public NoiseModel On(Observations data, RunContext context) =>
        data == Data ? this : new(data, Kind, FittedFunction, context, Scale) { ScaleRange = ScaleRange };

    /// <summary>With the factor on the scale that the likelihood chose.</summary>
    public NoiseModel WithFittedScale(double factor, RunContext context) =>
        new(Data, Kind, FittedFunction, context, Scale * factor) { IsByLikelihood = true };

    /// <summary>For more data, with every estimated parameter kept.</summary>
    public NoiseModel Update(Observations data, RunContext context)
    {
        VarianceFunction? function = FittedFunction;
        bool followsReplications = Kind != Noise.None && !IsByLikelihood && function is not { IsFromResiduals: true };
        if (followsReplications && function is not null)
            function = VarianceFitter.Update(function, data, context);
        else if (followsReplications && NeedsFunction(data, Kind))
            function = VarianceFitter.Fit(data, context);
        return new(data, Kind, function, context, Scale) { IsByLikelihood = IsByLikelihood };
    }
}
