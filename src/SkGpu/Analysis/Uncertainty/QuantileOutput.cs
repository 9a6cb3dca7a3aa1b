using SkGpu.Fitting;

namespace SkGpu.Analysis;

/// <summary>A quantile of an output over the uncertain inputs, in the place of its mean.</summary>
internal sealed class QuantileOutput(Metamodel model, int[] inputs, double[][] draws, DrawnOutput output, double level)
    : UncertainOutput(model, inputs, draws)
{
    public override double[] Means(IReadOnlyList<double[]> points, RunContext context) =>
        InBatches(points, all => Quantiles(output.Forecasts(all, context)));

    /// <summary>The error is how far the quantile moves with all the means together, and with the size of the noise.</summary>
    public override Prediction[] Predict(IReadOnlyList<double[]> points, RunContext context) => InBatches(points, all =>
    {
        RunForecast[] forecasts = output.Forecasts(all, context);
        double[] Moved(double ofMean, double ofNoise) => Quantiles(output.Moved(all, forecasts, ofMean, ofNoise, context));
        double[] quantiles = Quantiles(forecasts), raised = Moved(1, 0), lowered = Moved(-1, 0), noisier = Moved(0, 1);
        return quantiles.Select((quantile, at) =>
            new Prediction(quantile, Math.Pow((raised[at] - lowered[at]) / 2, 2) + Math.Pow(noisier[at] - quantile, 2)));
    });

    /// <summary>Reasons to doubt the quantile at one setting.</summary>
    public IEnumerable<ModelWarning> Warnings(double[] setting, RunContext context)
    {
        RunMixture mixture = output.Mix(output.Forecasts(Expand([setting], DrawCount), context));
        RunDistribution runs = output.Distribution;
        return mixture.IsBeyondRuns(mixture.Quantile(level)) ? [.. runs.Warnings, runs.ThinQuantile(level)] : runs.Warnings;
    }

    private double[] Quantiles(RunForecast[] forecasts) =>
        [.. forecasts.Chunk(DrawCount).Select(own => output.Mix(own).Quantile(level))];
}
