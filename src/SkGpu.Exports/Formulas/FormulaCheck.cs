using static System.FormattableString;

namespace SkGpu.Exports.Formulas;

/// <summary>
/// Compares formulas with their model. They sum in another order, which shows where the covariance matrix is nearly singular.
/// </summary>
internal static class FormulaCheck
{
    private const double Tolerance = 1e-6;

    private const int Probes = 12;

    public static IEnumerable<ModelWarning> Warnings(ModelFormulas formulas, RunContext context)
    {
        foreach ((KrigingModel model, ResponseFormula formula) in formulas.Models.Zip(formulas.Responses))
        {
            double difference = Difference(model, formula, context);
            if (difference <= Tolerance)
                continue;
            yield return new(WarningKind.Jitter,
                Invariant($"The exported '{model.Data.ResponseName}' differs from the model's own predictions by about ") +
                Invariant($"{difference:0.#e-0} of the response's size, because its covariance matrix is nearly singular. ") +
                "Noise, or a rougher correlation such as matern52, would lessen that.");
        }
    }

    /// <summary>The largest difference of a mean, or of an MSE, in units of the largest response.</summary>
    private static double Difference(KrigingModel model, ResponseFormula formula, RunContext context)
    {
        double[][] points = [.. Enumerable.Range(0, Probes).Select(probe => Probe(model.Data, probe))];
        Prediction[] own = model.Metamodel.WithTolerance(0, 0).Surface.Predictions(points, context);
        List<Step> steps = Step.InOrder([formula.Mean.Step, formula.Mse.Step]);
        double size = Math.Max(model.Data.Points.Max(point => Math.Abs(point.Summary.Mean)), 1e-100), largest = 0;
        foreach ((double[] point, Prediction prediction) in points.Zip(own))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var values = new StepValues(steps, point);
            double ofMean = Math.Abs(values[formula.Mean.Step] - prediction.Mean) / Math.Max(size, Math.Abs(prediction.Mean));
            double ofMse = Math.Abs(values[formula.Mse.Step] - prediction.Mse) / Math.Max(size * size, prediction.Mse);
            largest = Math.Max(largest, Math.Max(ofMean, ofMse));
        }
        return largest;
    }

    /// <summary>Part of the way from one design point to another, with the first one's levels.</summary>
    private static double[] Probe(Observations data, int probe)
    {
        int first = probe * data.Count / Probes;
        double[] from = data.Inputs(first).ToArray(), to = data.Inputs((first + data.Count / 2) % data.Count).ToArray();
        double share = (double)probe / Probes;
        double Moved(double value, int input) => data.InputKinds[input].IsCategory ? value : value + share * (to[input] - value);
        return [.. from.Select(Moved)];
    }
}
