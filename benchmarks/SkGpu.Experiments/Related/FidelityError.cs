using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Related;

/// <summary>
/// Cheap and dear runs together, beside dear runs alone at the same cost. Each level has a Latin hypercube of its own.
/// </summary>
internal static class FidelityError
{
    private static readonly Case[] Cases =
    [
        Pair("Forrester", 1, 0.2, Forrester, x => 0.5 * Forrester(x) + 10 * (x[0] - 0.5) - 5, 20, 4),
        Pair("Forrester", 1, 0.2, Forrester, x => 0.5 * Forrester(x) + 10 * (x[0] - 0.5) - 5, 20, 6),
        Pair("Currin", 2, 0.1, x => Currin(x[0], x[1]), RoughCurrin, 40, 8),
        Pair("Borehole", 8, 1, x => Borehole(x, 2 * Math.PI, 1), x => Borehole(x, 5, 1.5), 80, 10),
        Queue("One queue: 500 and 20,000 customers", 1, x => (0.3 + 0.6 * x[0], [1]), (88, 500), (4, 20_000)),
        Queue("Three queues: 500 and 20,000", 4, InLine, (352, 500), (8, 20_000)),
        Queue("Three queues: 5,000 and 200,000", 4, InLine, (176, 5000), (8, 200_000)),
        new("Forrester, three levels", 1, Forrester,
        [
            new(30, 0.02, Noisy(x => 0.5 * Forrester(x) + 10 * (x[0] - 0.5) - 5, 0.2)),
            new(7, 0.2, Noisy(x => 0.75 * Forrester(x) + 5 * (x[0] - 0.5) - 2, 0.2)), new(4, 1, Noisy(Forrester, 0.2)),
        ]),
        Pair("Currin, with useless cheap runs", 2, 0.1, x => Currin(x[0], x[1]), x =>
            5 * Math.Sin(7 * x[0] + 1) * Math.Cos(6 * x[1]), 40, 8),
    ];

    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("RMSE over that of the dear runs alone at equal cost, and the coverage of 95% intervals.",
            ["Problem", "Inputs", "Runs by level", "Dear alone", "RMSE ÷ dear alone", "Coverage", "Dear alone"],
            [.. Cases.Select(each => Measure(each, trials))]);
    }

    /// <summary>Forrester, Sóbester and Keane, "Multi-fidelity optimization via surrogate modelling".</summary>
    public static double Forrester(double[] x) => Math.Pow(6 * x[0] - 2, 2) * Math.Sin(12 * x[0] - 4);

    /// <summary>
    /// This pair and the borehole's are those of Xiong, Qian and Wu, "Sequential design and analysis of high-accuracy and
    /// low-accuracy computer codes".
    /// </summary>
    private static double Currin(double a, double b) =>
        (1 - Math.Exp(-1 / (2 * b))) * (((2300 * a + 1900) * a + 2092) * a + 60) / (((100 * a + 500) * a + 4) * a + 20);

    private static double RoughCurrin(double[] x) => new[] { -0.05, 0.05 }
        .Average(shift => (Currin(x[0] + shift, x[1] + 0.05) + Currin(x[0] + shift, Math.Max(x[1] - 0.05, 0))) / 2);

    private static double Borehole(double[] x, double factor, double constant)
    {
        double At(int input, double lower, double upper) => lower + (upper - lower) * x[input];
        (double radius, double upperFlow) = (At(0, 0.05, 0.15), At(2, 63_070, 115_600));
        double logRatio = Math.Log(At(1, 100, 50_000) / radius);
        double resistance = 2 * At(6, 1120, 1680) * upperFlow / (logRatio * radius * radius * At(7, 9855, 12_045));
        return factor * upperFlow * (At(3, 990, 1110) - At(5, 700,
            820)) / (logRatio * (constant + resistance + upperFlow / At(4, 63.1, 116)));
    }

    private static (double Rate, double[] Times) InLine(double[] x) =>
        (0.6 + 0.3 * x[0], [.. x[1..].Select(unit => 0.5 + 0.5 * unit)]);

    private static Func<double[], RandomStream, double> Noisy(Func<double[], double> mean, double deviation) =>
        (x, random) => mean(x) + deviation * random.NextNormal();

    /// <summary>A cheap run costs a tenth of a dear one.</summary>
    private static Case Pair(string name, int inputs, double noise, Func<double[], double> exact, Func<double[], double> rough,
        int cheap, int dear) =>
        new(name, inputs, exact, [new(cheap, 0.1, Noisy(rough, noise)), new(dear, 1, Noisy(exact, noise))]);

    /// <summary>A run costs its customers. A short one starts empty, and so is biased low; a long one warms up first.</summary>
    private static Case Queue(string name, int inputs, Func<double[], (double Rate, double[] Times)> line,
        (int Runs, int Customers) cheap,
        (int Runs, int Customers) dear)
    {
        int warmUp = dear.Customers / 10;
        Func<double[], RandomStream, double> Run(int skipped, int counted) => (x, random) =>
            Tandem.Customers(line(x).Rate, line(x).Times, random).Skip(skipped).Take(counted).Average(customer => customer.Wait);
        return new(name, inputs, x => Tandem.MeanWait(line(x).Rate, line(x).Times),
        [
            new(cheap.Runs, (double)cheap.Customers / (warmUp + dear.Customers), Run(0, cheap.Customers)),
            new(dear.Runs, 1, Run(warmUp, dear.Customers)),
        ]);
    }

    private static string[] Measure(Case problem, Trials trials)
    {
        int alone = (int)Math.Ceiling(problem.Levels.Sum(level => level.Runs * level.Cost) - 1e-9);
        Scores[] runs = trials.Repeat(random =>
        {
            (double[] X, double Y)[] Rows(Level level) =>
                [.. Scores.Points(problem.Inputs, level.Runs, random).Select(x => (x, level.Run(x, random)))];
            static Observations Collect((double[] X, double Y)[] rows) =>
                Observations.FromReplications([.. rows.Select(row => row.X)], [.. rows.Select(row => row.Y)]);
            Observations all = Collect([.. problem.Levels.SelectMany((level, place) =>
                Rows(level).Select(row => ((double[])[.. row.X, place], row.Y)))]);
            KrigingModel model = StochasticKriging.Fit(all, new() { Fidelity = all.InputNames[^1] }, Trials.Device);
            return Scores.Of(model, Method.Default.Fit(Collect(Rows(problem.Levels[^1] with { Runs = alone }))), problem.Mean,
                random);
        });
        return [problem.Name, $"{problem.Inputs}", string.Join(" + ", problem.Levels.Select(level => level.Runs)), $"{alone}",
            .. Scores.Cells(runs)];
    }

    /// <summary>The cost is that of one run, as a share of a dear one's.</summary>
    private sealed record Level(int Runs, double Cost, Func<double[], RandomStream, double> Run);

    private sealed record Case(string Name, int Inputs, Func<double[], double> Mean, Level[] Levels);
}
