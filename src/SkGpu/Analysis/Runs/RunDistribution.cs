using SkGpu.Fitting;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>
/// How single runs scatter around a model's mean. The model gives the mean and the variance at a point, and the runs that it was
/// fitted to, each held out in turn, give all the rest. Immutable.
/// </summary>
internal sealed class RunDistribution
{
    private const double LeastRest = 0.01, LeastVarianceLeft = 0.5;

    private readonly ShapeMap shapes = ShapeMap.Standard;
    private readonly BoundMass? onLower, onUpper;
    private readonly string name;
    private readonly double noiseFactor;

    private RunDistribution(Metamodel model, HeldOutRun[] runs, double noiseFactor)
    {
        (name, Support, this.noiseFactor) = (model.Data.ResponseName, new(model, runs), noiseFactor);
        (HeldOutRun Run, RunScale Scale)[] scaled =
            [.. runs.Select(run => (Run: run, Scale: new RunScale(run.Moments, Support))).Where(each => each.Scale.Spread > 0)];
        onLower = BoundMass.Fit([.. scaled.Select(each => (each.Scale, each.Run.Value == Support.Lower))]);
        scaled = Array.FindAll(scaled, each => each.Run.Value > Support.Lower);
        onUpper = BoundMass.Fit([.. scaled.Select(each => (each.Scale, each.Run.Value == Support.Upper))]);
        scaled = Array.FindAll(scaled, each => each.Run.Value < Support.Upper);

        // A lattice's values are spread evenly over their cells.
        var random = new RandomStream(seed: 0);
        double Spread(double value) => value + Support.Step * (random.NextDouble() - 0.5);
        RunResidual ResidualOf((HeldOutRun Run, RunScale Scale) each) =>
            new(each.Run.Point, Split(each.Run.Moments, each.Scale).Between.Residual(Spread(each.Run.Value)), each.Run.Moments);
        shapes = new([.. scaled.Select(ResidualOf).Where(residual => double.IsFinite(residual.Value))]);
        RunCount = runs.Length;
    }

    public RunSupport Support { get; }

    /// <summary>How many single runs it has learned from.</summary>
    public int RunCount { get; }

    public ModelWarning[] Warnings { get; private init; } = [];

    public static RunDistribution Of(Metamodel model, RunContext context)
    {
        if (model.Noise.Kind == Noise.None)
            return OfMean(model);
        (HeldOutRun[] runs, double noiseFactor) = HeldOutRuns.Of(model.WithTolerance(0, 0), context.OnHost);
        if (runs.Length >= ShapeMap.FewestRuns)
            return new(model, runs, noiseFactor);

        string name = model.Data.ResponseName;
        string lack = model.Data.HasStandardErrors
            ? $"The data holds means with standard errors, so a 'run' of '{name}' is one such mean"
            : $"The model holds {(runs.Length == 0 ? "only summaries" : $"only {runs.Length} single runs")} of '{name}'";
        return new(model, [], noiseFactor)
        {
            Warnings = [new(WarningKind.DoubtfulNoise,
                $"{lack}. Quantiles and probabilities take it as normal, or as lognormal " +
                "beside a bound, and miss any other skew or a mass at zero. Fit a table with one row for each run.")],
        };
    }

    /// <summary>Of the mean response, whose only scatter is the model's error.</summary>
    public static RunDistribution OfMean(Metamodel model) => new(model, [], noiseFactor: 1);

    /// <summary>From the model's own moments at a point.</summary>
    public RunForecast At(RunMoments moments)
    {
        moments = moments with { Noise = noiseFactor * moments.Noise };
        var scale = new RunScale(moments, Support);
        if (Support.IsTwoValued)
        {
            // The mean says all.
            double success = Math.Clamp((moments.Mean - Support.Lower) / Support.Step, 1e-15, 1 - 1e-15);
            return new(moments, Support, scale, shapes, (1 - success, success), RunCount);
        }
        ((double, double) mass, RunScale between) = Split(moments, scale);
        return new(moments, Support, between, shapes, mass, RunCount);
    }

    /// <summary>For a quantile that lies further out than the runs do.</summary>
    public ModelWarning ThinQuantile(double level, string where = "") => new(WarningKind.ThinTail,
        Invariant($"The {level} quantile of '{name}' lies further out than its {RunCount:N0} runs can show{where}, ") +
        Invariant($"so it rests on an assumed tail. It takes about {10 / Math.Min(level, 1 - level):N0} runs of a like mean."));

    /// <summary>For a threshold that does.</summary>
    public ModelWarning ThinProbability(double threshold, string where = "") => new(WarningKind.ThinTail,
        Invariant($"The probability that '{name}' exceeds {threshold} is nearer 0 or 1 than its {RunCount:N0} runs can show") +
        $"{where}. Read it as rare or as nearly certain: its digits rest on an assumed tail.");

    /// <summary>
    /// The mass on each bound, and the scale of the other runs: they have the moments that those masses leave over.
    /// </summary>
    private ((double Lower, double Upper) Mass, RunScale Between) Split(RunMoments moments, RunScale scale)
    {
        if (scale.Spread == 0 || (onLower ?? onUpper) is null)
            return ((0, 0), scale);
        double lower = onLower?.At(scale) ?? 0, upper = (1 - lower) * (onUpper?.At(scale) ?? 0);
        double rest = Math.Max(1 - lower - upper, LeastRest);
        double below = lower > 0 ? Support.Lower - moments.Mean : 0, above = upper > 0 ? Support.Upper - moments.Mean : 0;
        double shift = -(lower * below + upper * above) / rest;
        double variance = (moments.Variance - lower * below * below - upper * above * above) / rest - shift * shift;

        // The masses and the moments are estimated apart, and may not agree.
        double mean = Math.Clamp(moments.Mean + shift, (moments.Mean + Support.Lower) / 2, (moments.Mean + Support.Upper) / 2);
        double factor = Math.Max(variance / moments.Variance, LeastVarianceLeft);
        return ((lower, upper), moments.Variance > 0 ? new(new(mean, factor * moments.Mse, factor * moments.Noise), Support)
            : scale);
    }
}
