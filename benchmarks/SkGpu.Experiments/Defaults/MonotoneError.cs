using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Defaults;

/// <summary>The monotone fit beside the default one, and how often it warns that the data is against it.</summary>
internal static class MonotoneError
{
    // Along each monotone input: a line at every corner, up to so many, and as many more anywhere.
    private const int Nodes = 201, MostCorners = 32;

    // Of the range of the means. A smaller fall is rounding.
    private const double Rounding = 1e-9;

    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("The monotone fit's RMSE over the default's; the coverage of 95% intervals; and counts of fits.",
            ["Problem", "Inputs", "Runs", "RMSE ÷ default", "Width ÷ default", "Coverage", "Default's coverage",
                "Not monotone", "Default not monotone", "Warned"],
            [.. MonotoneProblem.True.Select(each => (string[])[.. each.Cells, .. Measure(each, trials)])]);
    }

    public static IEnumerable<Table> ReportWarnings(Trials trials)
    {
        string[] Row(MonotoneProblem each)
        {
            (bool Warns, bool Violates)[] runs = trials.Repeat(random =>
            {
                KrigingModel model = new Method("Monotone", each.Options).Fit(each.Problem.Draw(random));
                return (model.Warnings.Any(warning => warning.Kind == WarningKind.Contradiction), Violates(model, each, random));
            });
            return [.. each.Cells, $"{runs.Count(run => run.Warns)}", $"{runs.Count(run => run.Violates)}"];
        }
        yield return new("Counts of fits where an input is said to be monotone, and is not.",
            ["Truth", "Inputs", "Runs", "Warned", "Not monotone"], [.. MonotoneProblem.False.Select(Row)]);
    }

    private static string[] Measure(MonotoneProblem each, Trials trials)
    {
        Truth truth = each.Truth();
        Score Scored(KrigingModel model, RandomStream random)
        {
            double[][] points = [.. truth.Points.Chunk(each.Problem.Region.Length)];
            Prediction[] predicted = [.. points.Select(point => model.Predict(point))];
            double coverage = predicted.Select(one => model.Interval(one)).Zip(truth.Values)
                .Average(pair => pair.First.Lower <= pair.Second && pair.Second <= pair.First.Upper ? 1 : 0);
            return new(truth.SquaredError(model), predicted.Average(one => one.Mse), coverage, Violates(model, each, random),
                model.Warnings.Any(warning => warning.Kind is WarningKind.Contradiction or WarningKind.Monotone));
        }
        (Score Ours, Score Default)[] runs = trials.Repeat(random =>
        {
            Observations data = each.Problem.Draw(random);
            return (Scored(new Method("Monotone", each.Options).Fit(data), random), Scored(Method.Default.Fit(data), random));
        });
        string Ratio(Func<Score, double> square) =>
            Estimate.Ratio([.. runs.Select(run => square(run.Ours))], [.. runs.Select(run => square(run.Default))])
                .Root().Format(2);
        return
        [
            Ratio(score => score.SquaredError), Ratio(score => score.Mse),
            Estimate.Mean(runs.Select(run => run.Ours.Coverage)).Format(2),
            Estimate.Mean(runs.Select(run => run.Default.Coverage)).Format(2),
            $"{runs.Count(run => run.Ours.Violates)}", $"{runs.Count(run => run.Default.Violates)}",
            $"{runs.Count(run => run.Ours.Warns)}",
        ];
    }

    /// <summary>Whether the mean goes the wrong way between neighbours on a fine line, within the box of the data.</summary>
    private static bool Violates(KrigingModel model, MonotoneProblem each, RandomStream random)
    {
        (double[] lower, double[] upper) = (model.DataBox.Lower, model.DataBox.Upper);
        double[] means = [.. model.Data.Points.Select(point => point.Summary.Mean)];
        int inputs = lower.Length, corners = Math.Min(1 << (inputs - 1), MostCorners), nodes = inputs == 1 ? 10 * Nodes : Nodes;
        bool Falls(int input, int line)
        {
            int corner = corners < MostCorners ? line : random.NextInt(1 << (inputs - 1));
            double Share(int other) => line < corners ? corner >> (other < input ? other : other - 1) & 1 : random.NextDouble();
            double[] through = [.. lower.Select((_, other) => Share(other))], mean = new double[nodes];
            double[] points = [.. from node in Enumerable.Range(0, nodes)
                                  from other in Enumerable.Range(0, inputs)
                                  let share = other == input ? node / (nodes - 1.0) : through[other]
                                  select double.Lerp(lower[other], upper[other], share)];
            model.Predict(points, mean, device: Trials.Device);
            int sign = each.Signs[input] == '+' ? 1 : -1;
            return mean.Zip(mean.Skip(1), (from, to) => sign * (to - from)).Min() < -Rounding * (means.Max() - means.Min());
        }
        return Enumerable.Range(0, inputs).Where(input => each.Signs[input] != ' ')
            .Any(input => Enumerable.Range(0, inputs == 1 ? 1 : corners + MostCorners).Any(line => Falls(input, line)));
    }

    private sealed record Score(double SquaredError, double Mse, double Coverage, bool Violates, bool Warns);
}
