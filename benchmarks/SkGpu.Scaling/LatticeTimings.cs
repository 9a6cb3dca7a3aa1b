using System.Diagnostics;
using SkGpu.Numerics;

namespace SkGpu.Scaling;

/// <summary>The time and the peak memory of the lattice solver. Each run is one process, so that the peak is its own.</summary>
internal static class LatticeTimings
{
    private const int MsePoints = 96;

    public static void Gradients(string[] arguments)
    {
        var experiment = PaperExperiment.OfGriewank();
        int levels = PaperExperiment.Whole(arguments.ElementAtOrDefault(0) ?? "10");
        Observations data = Time("simulate and summarise", () => experiment.Simulate(levels, 0));
        KrigingModel model = Time("fit", () => PaperExperiment.Fit(data, arguments.ElementAtOrDefault(1) ?? "gesk"));
        Report(model, experiment.Points);
        Console.WriteLine($"EIMSE {experiment.Eimse(model):g3}");
    }

    /// <summary>A smooth surface with ten replications, whose noise varies and is not a product over the inputs.</summary>
    public static void Plain(string[] arguments)
    {
        int[] levels = Array.ConvertAll(arguments[0].Split(','), PaperExperiment.Whole);
        var random = new RandomStream(1);
        var builder = new ObservationsBuilder(levels.Select((_, input) => $"x{input + 1}"), "y");
        var point = new double[levels.Length];
        for (int index = 0; index < levels.Aggregate((a, b) => a * b); index++)
        {
            for (int input = 0, rest = index; input < levels.Length; rest /= levels[input++])
                point[input] = rest % levels[input] / (levels[input] - 1.0);
            double deviation = 0.1 + 0.2 * point.Average();
            builder.Add(point,
                PointSummary.Of([.. Enumerable.Range(0, 10).Select(_ => Surface(point) + deviation * random.NextNormal())]));
        }
        Observations data = builder.Build();
        Noise noise = Enum.Parse<Noise>(arguments.ElementAtOrDefault(1) ?? "auto", ignoreCase: true);
        var options = new FitOptions { Solver = SolverKind.Lattice, Noise = noise };
        KrigingModel model = Time("fit", () => StochasticKriging.Fit(data, options));
        double[] points = [.. Enumerable.Range(0, 1000 * levels.Length).Select(_ => random.NextDouble())];
        double[] mean = Report(model, points);
        double error = points.Chunk(levels.Length).Zip(mean, (x, y) => Math.Pow(y - Surface(x), 2)).Average();
        Console.WriteLine($"RMSE {Math.Sqrt(error):g3}");
    }

    private static double Surface(double[] x) => Math.Sin(6 * x.Average()) + x[0] * Math.Cos(9 * x[^1]);

    private static double[] Report(KrigingModel model, double[] points)
    {
        int inputs = model.Data.InputCount;
        var mean = new double[points.Length / inputs];
        Console.WriteLine($"{model.Metamodel.Problem.ObservationCount:N0} observations, {model.Solver}, {model.Correlation}, " +
            $"{model.Noise} noise, log-likelihood {model.LogLikelihood:F1} ± {model.LogLikelihoodError:g2}");
        Time("leave one out", model.LeaveOneOut);
        Time($"{mean.Length} means", () => model.Predict(points, mean));
        Time($"{MsePoints} MSEs", () =>
            model.Predict(points.AsSpan(0, MsePoints * inputs), mean.AsSpan(0, MsePoints), new double[MsePoints]));
        return mean;
    }

    public static T Time<T>(string what, Func<T> work)
    {
        (var clock, TimeSpan before) = (Stopwatch.StartNew(), Environment.CpuUsage.TotalTime);
        T result = work();
        TimeSpan used = Environment.CpuUsage.TotalTime - before;
        using var process = Process.GetCurrentProcess();
        Console.WriteLine($"{what}: {clock.Elapsed.TotalSeconds:F2} s ({used.TotalSeconds:F2} s of processor time), " +
            $"peak memory {process.PeakWorkingSet64 / 1e9:F2} GB");
        return result;
    }
}
