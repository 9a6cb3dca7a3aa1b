using SkGpu.Experiments.Harness;

namespace SkGpu.Experiments.Defaults;

/// <summary>How often the default fit's nominal 95% intervals hold the true surface, for each kind of MSE.</summary>
internal static class FieldCoverage
{
    private static readonly ResamplingMethod[] Methods =
        [ResamplingMethod.ParametricBootstrap, ResamplingMethod.Bootstrap, ResamplingMethod.Jackknife];

    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("Coverage of nominal 95% intervals.",
            ["Field", "Inputs", "Replications", "Default", "Parametric bootstrap", "Bootstrap", "Jackknife",
                "True family, plug-in"],
        [
            .. from family in (Correlation[])[Correlation.Gaussian, Correlation.Matern32]
               from layout in GaussianField.Layouts
               select (string[])[$"{family}", $"{layout.Inputs}", $"{layout.Replications}",
                   .. Measure(new(family, layout.Inputs, layout.Replications), trials).Select(coverage => coverage.Format(3))],
        ]);
    }

    /// <summary>
    /// For the plug-in MSE, the parametric bootstrap, the bootstrap and the jackknife; then the true model's plug-in MSE.
    /// </summary>
    public static Estimate[] Measure(GaussianField field, Trials trials)
    {
        double[][] runs = trials.Repeat<double[]>(random =>
        {
            (Observations data, Truth truth) = field.Draw(random);
            KrigingModel model = Method.Default.Fit(data);
            (double[] Mean, double[] Mse) predicted = truth.Predict(model);
            return [truth.Coverage(predicted), .. Methods.Select(method =>
            {
                model.Resample(new() { Method = method, Seed = random.NextSeed() }, Trials.Device)
                    .Predict(truth.Points, predicted.Mean, predicted.Mse, Trials.Device);
                return truth.Coverage(predicted);
            }), truth.Coverage(truth.Predict(field.TrueModel.Fit(data)))];
        });
        return [.. runs[0].Select((_, kind) => Estimate.Mean(runs.Select(run => run[kind])))];
    }
}
