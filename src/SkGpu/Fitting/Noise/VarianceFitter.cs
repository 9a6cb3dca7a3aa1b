using MathNet.Numerics;
using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Fitting;

/// <summary>
/// Fits V(x) by kriging ln s². With m = (n − 1)/2 and normal replications, ln s² − ψ(m) + ln m is unbiased for ln V and has
/// variance ψ′(m). Other distributions scatter more and sit lower, so the scatter may be raised by likelihood, and V is
/// then scaled until s²/V averages 1, which holds for any distribution.
/// </summary>
internal static class VarianceFitter
{
    private const int FewestPoints = 3;

    // With fewer points, extra scatter cannot be told from a variance that really differs.
    private const int FewestForScatter = 12;

    // With more, fewer neighbours show a change in variance as surely. They fall to half, which takes a third of the time.
    private const double PlentyOfPoints = 25_000;

    // A standard error comes with no count. This is a modest one.
    private const int AssumedDegreesOfFreedom = 19;

    private static readonly FitOptions Options = new() { Correlation = Correlation.Matern52, Noise = Noise.Sample, Starts = 4 };

    /// <summary>The pooled variance of one replication, or zero where nothing is replicated.</summary>
    public static double Pooled(Observations data) => Pooled(Samples(data));

    public static int DegreesOfFreedom(Observations data) =>
        (int)Math.Min(Samples(data).Sum(sample => sample.Freedom), int.MaxValue);

    public static VarianceFunction Fit(Observations data, RunContext context) => Fit(data, Samples(data), context);

    /// <summary>
    /// For points that were run once: each squared residual counts as a sample variance with one degree of freedom.
    /// </summary>
    public static VarianceFunction FitResiduals(Observations data, double[] squaredResiduals, RunContext context)
    {
        Sample[] samples = [.. data.Points.Select((point, i) => new Sample(point.Inputs,
            (squaredResiduals[i] + point.Summary.SumOfSquares) / point.Summary.Replications, point.Summary.Replications))];
        return Fit(data, samples, context) with { IsFromResiduals = true };
    }

    /// <summary>Takes in new sample variances, at the same parameters.</summary>
    public static VarianceFunction Update(VarianceFunction function, Observations data, RunContext context)
    {
        Sample[] samples = Samples(data);
        if (function.LogModel is not { } model)
            return new(Pooled(samples));
        return Calibrate(model.Recondition(Logarithms(data, samples), context), samples, context);
    }

    /// <summary>
    /// Whether a model of ln V explains the sample variances better than one level does, by more than its parameters cost.
    /// </summary>
    public static bool Varies(VarianceFunction function)
    {
        if (function.LogModel is not { } model)
            return false;
        PointSummary[] logs = [.. model.Data.Points.Select(point => point.Summary)];
        double level = logs.Sum(log => log.Mean / log.SampleVariance) / logs.Sum(log => 1 / log.SampleVariance);
        double misfit = logs.Sum(log => (log.Mean - level) * (log.Mean - level) / log.SampleVariance);
        double scatter = logs.Length < FewestForScatter ? 1 : Math.Clamp(misfit / logs.Length, 1, NoiseChoice.LargestScatter);
        double flat = -0.5 * (misfit / scatter + logs.Sum(log => Math.Log(2 * Math.PI * scatter * log.SampleVariance)));

        // Akaike's charge and not Schwarz's: missing a real change in variance costs more than modelling a false one.
        return model.LogLikelihood - flat > ParameterCount(function);
    }

    /// <summary>Beyond the level, which a constant variance has too.</summary>
    public static int ParameterCount(VarianceFunction function) =>
        function.LogModel is { } model ? 1 + model.Data.InputCount + model.WarpedInputs : 0;

    private static VarianceFunction Fit(Observations data, Sample[] samples, RunContext context)
    {
        if (samples.Length < FewestPoints || Pooled(samples) == 0)
            return new(Pooled(samples));
        Observations logs = Logarithms(data, samples);
        (double, double)? scatter = logs.Count < FewestForScatter ? null : (1, NoiseChoice.LargestScatter);
        var noise = new NoiseModel(logs, Noise.Sample, null, context) { ScaleRange = scatter };
        var training = Training.Create(logs, Options, noise);

        // Sample variances are so noisy that the Vecchia solver's anchors lose nothing of them.
        if (logs.Count > Anchors.Most && training.Solver.Kind != SolverKind.Lattice)
        {
            int neighbours = (int)Math.Round(Options.Neighbours * Math.Clamp(PlentyOfPoints / logs.Count, 0.5, 1));
            training = Training.Create(logs, Options with { Solver = SolverKind.Vecchia, Neighbours = neighbours }, noise);
        }
        return Calibrate(Fitter.Fit(training, Tolerance.Rough, context), samples, context);
    }

    private static VarianceFunction Calibrate(PlugInModel model, Sample[] samples, RunContext context)
    {
        double[] variances = new VarianceFunction(1, model).At(model.Data, context);
        Sample[] ratios =
            [.. samples.Zip(variances, (sample, variance) => sample with { Variance = sample.Variance / variance })];
        return new(Pooled(ratios), model);
    }

    private static Observations Logarithms(Observations data, Sample[] samples)
    {
        // Discrete outcomes that happen to agree give s² = 0. Had one of n differed by the smallest step δ seen anywhere,
        // s² would be δ²/n; half of that stands in.
        double step = samples.Where(sample => sample.Variance > 0).Min(sample => sample.Variance * (sample.Freedom + 1));
        var builder = new ObservationsBuilder(data.InputNames, "ln variance");
        foreach ((double[] inputs, double variance, double freedom) in samples)
        {
            double m = freedom / 2, log = Math.Log(variance > 0 ? variance : step / (freedom + 1) / 2);
            builder.AddEstimate(inputs, log - SpecialFunctions.DiGamma(m) + Math.Log(m), Math.Sqrt(Special.Trigamma(m)));
        }
        return builder.Build();
    }

    private static Sample[] Samples(Observations data)
    {
        // What is left of equal values by rounding is zero.
        static double Variance(PointRuns point) =>
            Math.Sqrt(point.Summary.SampleVariance) > 1e-15 * Math.Abs(point.Summary.Mean) ? point.Summary.SampleVariance : 0;
        bool IsUsable(PointRuns point) => NoiseModel.HasVariance(data, point) && !NoiseModel.HasZeroError(data, point);
        return [.. data.Points.Where(IsUsable).Select(point =>
            new Sample(point.Inputs, Variance(point),
                data.HasStandardErrors ? AssumedDegreesOfFreedom : point.Summary.Replications - 1))];
    }

    private static double Pooled(Sample[] samples) =>
        samples.Length == 0 ? 0 : samples.Sum(sample => sample.Variance * sample.Freedom) / samples.Sum(sample => sample.Freedom);

    private sealed record Sample(double[] Inputs, double Variance, double Freedom);
}
