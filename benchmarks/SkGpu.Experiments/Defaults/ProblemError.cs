using SkGpu.Experiments.Harness;

namespace SkGpu.Experiments.Defaults;

/// <summary>The default fit against plain stochastic kriging, on responses that no Gaussian field made.</summary>
internal static class ProblemError
{
    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("RMSE of the default fit over that of each plain family, and the coverage of its 95% intervals.",
            ["Problem", "Inputs", "Points", "Replications", .. GaussianField.Families.Select(family => $"{family}"), "Coverage"],
        [
            .. TestProblem.All.Select(problem => (string[])[problem.Name, $"{problem.Region.Length}", $"{problem.Points}",
                $"{problem.Replications}", .. Measure(problem, trials).Select(figure => figure.Format(2))]),
        ]);
    }

    /// <summary>The ratio for each of <see cref="GaussianField.Families"/>, then the coverage.</summary>
    public static Estimate[] Measure(TestProblem problem, Trials trials)
    {
        Truth truth = problem.Truth();
        Method[] plain = [.. GaussianField.Families.Select(family => Method.Plain($"{family}", family))];
        var runs = trials.Repeat(random =>
        {
            Observations data = problem.Draw(random);
            KrigingModel model = Method.Default.Fit(data);
            return (Ours: truth.SquaredError(model), Coverage: truth.Coverage(truth.Predict(model)),
                Plain: Array.ConvertAll(plain, method => truth.SquaredError(method.Fit(data))));
        });
        return
        [
            .. plain.Select((_, i) =>
                Estimate.Ratio([.. runs.Select(run => run.Ours)], [.. runs.Select(run => run.Plain[i])]).Root()),
            Estimate.Mean(runs.Select(run => run.Coverage)),
        ];
    }
}
