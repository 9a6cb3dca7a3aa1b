using SkGpu.Experiments.Harness;

namespace SkGpu.Experiments.Defaults;

/// <summary>What it costs to leave the family, the warps and the noise to the default fit, where a plain model is true.</summary>
internal static class FieldError
{
    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("RMSE of the default fit over that of the true family.",
            ["Inputs", "Replications", .. GaussianField.Families.Select(family => $"{family}")],
        [
            .. GaussianField.Layouts.Select(layout =>
                (string[])[$"{layout.Inputs}", $"{layout.Replications}", .. GaussianField.Families
                    .Select(family =>
                        Measure(new(family, layout.Inputs, layout.Replications), Method.Default, trials).Format(3))]),
        ]);
    }

    /// <summary>The method's RMSE over that of the true model, each pooled over all fields and test points.</summary>
    public static Estimate Measure(GaussianField field, Method method, Trials trials)
    {
        var runs = trials.Repeat(random =>
        {
            (Observations data, Truth truth) = field.Draw(random);
            return (Ours: truth.SquaredError(method.Fit(data)), True: truth.SquaredError(field.TrueModel.Fit(data)));
        });
        return Estimate.Ratio([.. runs.Select(run => run.Ours)], [.. runs.Select(run => run.True)]).Root();
    }
}
