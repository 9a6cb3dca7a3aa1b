using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Defaults;

/// <summary>Tapers of two lengths on the sparse solver, beside the Vecchia solver, on surfaces that are sums of waves.</summary>
internal static class TaperError
{
    private const int Points = 1000, TestPoints = 500, Waves = 100;

    // The detailed surface's shortest wave is six times the spacing of the design points.
    private static readonly (string Name, double Frequency, double Noise)[] Problems =
        [("Smooth", 15, 0.1), ("Detailed", Math.Sqrt(Points), 0.3)];

    private static readonly FitOptions Plain = new()
    {
        Correlation = Correlation.Matern52,
        Noise = Noise.Constant,
        Warp = InputWarp.None,
        Starts = 1,
    };

    private static readonly Method[] Methods =
    [
        new("Vecchia", Plain with { Solver = SolverKind.Vecchia }),
        new("Taper, 80 points in range", Tapered(80)),
        new("Taper, 500 points in range", Tapered(500)),
    ];

    public static IEnumerable<Table> Report(Trials trials) => Problems.Select(problem => new Table(
        $"RMSE and the coverage of 95% intervals, from {Points} single runs in two inputs.",
        ["Surface", "Fit", "RMSE", "÷ Vecchia's", "Coverage"], [.. Measure(problem, trials)]));

    private static FitOptions Tapered(double neighbours) =>
        Plain with { Solver = SolverKind.Sparse, Taper = [Math.Sqrt(neighbours / Points) / 2] };

    /// <summary>Its variance is 1.</summary>
    private static Func<double[], double> Surface(double highestFrequency, RandomStream random)
    {
        (double Frequency, double Angle, double Phase)[] waves = [.. Enumerable.Range(0, Waves).Select(_ =>
            (highestFrequency * random.NextDouble(), Math.Tau * random.NextDouble(), Math.Tau * random.NextDouble()))];
        return x => Math.Sqrt(2.0 / Waves) * waves.Sum(wave =>
            Math.Cos(wave.Frequency * (x[0] * Math.Cos(wave.Angle) + x[1] * Math.Sin(wave.Angle)) + wave.Phase));
    }

    private static IEnumerable<string[]> Measure((string Name, double Frequency, double Noise) problem, Trials trials)
    {
        (double Square, double Coverage)[][] runs = trials.Repeat(random =>
        {
            double[][] Uniform(int count) =>
                [.. Enumerable.Range(0, count).Select(_ => (double[])[random.NextDouble(), random.NextDouble()])];
            Func<double[], double> surface = Surface(problem.Frequency, random);
            double[][] design = Uniform(Points), tests = Uniform(TestPoints);
            double[] responses = [.. design.Select(x => surface(x) + problem.Noise * random.NextNormal())];
            var truth = new Truth(tests, [.. tests.Select(surface)]);
            IEnumerable<KrigingModel> models = Methods.Select(each => each.Fit(Observations.FromReplications(design, responses)));
            return models.Select(truth.Predict).Select(predicted => (
                predicted.Mean.Zip(truth.Values, (mean, value) => (mean - value) * (mean - value)).Average(),
                truth.Coverage(predicted))).ToArray();
        });
        double[] Squares(int method) => [.. runs.Select(run => run[method].Square)];
        return Methods.Select((method, i) => (string[])
        [
            problem.Name, method.Name, Estimate.Mean(Squares(i)).Root().Format(4),
            i == 0 ? "" : Estimate.Ratio(Squares(i), Squares(0)).Root().Format(2),
            Estimate.Mean(runs.Select(run => run[i].Coverage)).Format(3),
        ]);
    }
}
