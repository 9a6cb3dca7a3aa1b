using SkGpu.Experiments.Harness;

namespace SkGpu.Experiments.Defaults;

/// <summary>One model with a category, beside a model for each level and one that pools the levels.</summary>
internal static class CategoryError
{
    private const int PointsPerLevel = 10, Replications = 2, TestPoints = 100;
    private const double Noise = 0.15;

    private static readonly InputRange[] Square = [new("a", 0, 1), new("b", 0, 1)];

    private static readonly (string Name, int Levels, Func<double, double, int, double> Mean)[] Problems =
    [
        ("Shifted", 3, (a, b, level) => Wave(a, b, 0) + 0.7 * level),
        ("Two alike, one apart", 3, (a, b, level) => Wave(a, b, level == 2 ? 1.2 : 0.1 * level)),
        ("Queues of different speed", 3, (a, b, level) => 1 / (1.25 + 0.15 * level - a) + b * b),
        ("Unrelated", 3, (a, b, level) => Math.Sin((3 + level) * a + 2 * level) * Math.Cos((4 - level) * b + 3 * level) * 2),
        ("Two levels", 2, (a, b, level) => Wave(a, b, 0.4 * level)),
        ("Two groups", 6, (a, b, level) => Wave(a, b, 1.5 * (level % 2) + 0.03 * level)),
        ("Graded", 8, (a, b, level) => Wave(a, b, 0.25 * (level * 3 % 8))),
        ("No effect", 5, (a, b, _) => Wave(a, b, 0)),
    ];

    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("RMSE of one model with a category, over that of the others; and the coverage of its 95% intervals.",
            ["Levels are", "Levels", "RMSE", "÷ a model for each level", "÷ pooled", "Coverage"],
            [.. Problems.Select(problem =>
                (string[])[problem.Name, $"{problem.Levels}", .. Measure(problem.Levels, problem.Mean, trials)])]);
    }

    private static double Wave(double a, double b, double phase) =>
        Math.Sin(5 * a + phase) + 1.5 * b * Math.Cos(2 * a + 2 * b + phase);

    private static string[] Measure(int levels, Func<double, double, int, double> mean, Trials trials)
    {
        (double One, double Each, double Pooled, double Coverage)[] runs = trials.Repeat(random =>
        {
            double[][] Points(int level, int count, DesignKind kind) =>
                [.. Design.Create(Square, count, new() { Kind = kind, Seed = random.NextSeed() })
                    .Select(x => (double[])[.. x, level])];
            double Mean(double[] point) => mean(point[0], point[1], (int)point[2]);
            (double[] X, double Y)[] rows = [.. from level in Enumerable.Range(0, levels)
                                                from point in Points(level, PointsPerLevel, DesignKind.LatinHypercube)
                                                from _ in Enumerable.Range(0, Replications)
                                                select (point, Mean(point) + Noise * random.NextNormal())];
            double[][] tests =
                [.. Enumerable.Range(0, levels).SelectMany(level => Points(level, TestPoints, DesignKind.LowDiscrepancy))];

            double WithoutCategory(Func<double[], bool> takes)
            {
                double[][] own = Array.FindAll(tests, point => takes(point));
                return new Truth([.. own.Select(point => point[..2])], [.. own.Select(Mean)])
                    .SquaredError(Method.Default.Fit(Collect([.. rows.Where(row => takes(row.X))], 2)));
            }
            InputKind category = InputKind.Category(Enumerable.Range(0, levels).Select(level => $"level {level}"));
            KrigingModel model = Method.Default.Fit(Collect(rows, 3).WithKinds(InputKind.Real, InputKind.Real, category));
            var truth = new Truth(tests, [.. tests.Select(Mean)]);
            return (truth.SquaredError(model),
                Enumerable.Range(0, levels).Average(level => WithoutCategory(point => point[2] == level)),
                WithoutCategory(_ => true), truth.Coverage(truth.Predict(model)));
        });
        double[] one = [.. runs.Select(run => run.One)];
        return [Estimate.Mean(one).Root().Format(3), Estimate.Ratio(one, [.. runs.Select(run => run.Each)]).Root().Format(2),
            Estimate.Ratio(one, [.. runs.Select(run => run.Pooled)]).Root().Format(2),
            Estimate.Mean(runs.Select(run => run.Coverage)).Format(2)];
    }

    private static Observations Collect((double[] X, double Y)[] rows, int inputs) =>
        Observations.FromReplications([.. rows.Select(row => row.X[..inputs])], [.. rows.Select(row => row.Y)]);
}
