using System.Globalization;
using SkGpu.Numerics;
using static SkGpu.Scaling.LatticeTimings;
using static SkGpu.Scaling.PaperExperiment;

namespace SkGpu.Scaling;

/// <summary>
/// The Vecchia solver with the default options, on uniform points in four inputs. The surface has a standard deviation of 0.85.
/// That of the noise runs from half of NOISE to one and a half, along the first input.
/// </summary>
internal static class VecchiaTimings
{
    private const int Inputs = 4, TestPoints = 10_000;

    public static void Scale(string[] arguments)
    {
        int count = Whole(arguments[0]);
        Observations data = Time("simulate and summarise", () => Observe(Runs(count, arguments[1..])));
        KrigingModel model = Time("fit", () => StochasticKriging.Fit(data, new() { Solver = SolverKind.Vecchia }));
        Time("warnings, which leave each point out", () => model.Warnings);
        Console.WriteLine(Time($"{count:N0} means and MSEs", () => Score(model, count)).Text);
    }

    public static void Compare(string[] arguments)
    {
        foreach (string noise in arguments[0].Split(','))
        {
            Observations data =
                Observe(Runs(Whole(arguments.ElementAtOrDefault(1) ?? "5000"), [arguments.ElementAtOrDefault(2) ?? "4", noise]));
            double Error(SolverKind solver)
            {
                (double rmse, string text) =
                    Score(Time($"{solver} fit", () => StochasticKriging.Fit(data, new() { Solver = solver })), TestPoints);
                Console.WriteLine(text);
                return rmse;
            }
            Console.WriteLine($"noise {noise}: RMSE ratio {Error(SolverKind.Vecchia) / Error(SolverKind.Dense):F3}");
        }
    }

    public static void Write(string[] arguments)
    {
        int count = Whole(arguments[1]);
        string folder = Directory.CreateDirectory(arguments[0]).FullName;
        File.WriteAllLines(Path.Combine(folder, "runs.csv"),
            Runs(count, arguments[2..]).Select(run => $"{string.Join(',', run.X)},{run.Y}").Prepend("a,b,c,d,y"));
        File.WriteAllLines(Path.Combine(folder, "points.csv"),
            Uniform(count, seed: 2).Select(x => string.Join(',', x)).Prepend("a,b,c,d"));
    }

    public static void Load(string[] arguments)
    {
        KrigingModel model = Time("load", () => KrigingModel.Load(arguments[0]));
        Console.WriteLine(Time($"{TestPoints:N0} means and MSEs", () => Score(model, TestPoints)).Text);
    }

    public static double Surface(double[] x) => Math.Sin(6 * x[0]) * Math.Cos(4 * x[1]) + Math.Sin(5 * x[2] * x[3] + 2 * x[1])
        + Math.Exp(-8 * (Math.Pow(x[2] - 0.5, 2) + Math.Pow(x[0] - 0.3, 2)));

    private static IEnumerable<double[]> Uniform(int count, int seed)
    {
        var random = new RandomStream(seed);
        return Enumerable.Range(0, count).Select(_ => Array.ConvertAll(new double[Inputs], _ => random.NextDouble()));
    }

    /// <summary>The options are the replications and the noise.</summary>
    private static IEnumerable<(double[] X, double Y)> Runs(int count, string[] options)
    {
        int replications = Whole(options.ElementAtOrDefault(0) ?? "1");
        double noise = double.Parse(options.ElementAtOrDefault(1) ?? "0.3", CultureInfo.InvariantCulture);
        var random = new RandomStream(3);
        return Uniform(count, seed: 1).SelectMany(x =>
            Enumerable.Range(0, replications).Select(_ => (x, Surface(x) + noise * (0.5 + x[0]) * random.NextNormal())));
    }

    private static Observations Observe(IEnumerable<(double[] X, double Y)> runs)
    {
        var builder = new ObservationsBuilder(["a", "b", "c", "d"], "y");
        foreach ((double[] x, double y) in runs)
            builder.Add(x, y);
        return builder.Build();
    }

    private static (double Rmse, string Text) Score(KrigingModel model, int count)
    {
        double[] points = [.. Uniform(count, seed: 2).SelectMany(x => x)], mean = new double[count], mse = new double[count];
        model.Predict(points, mean, mse);
        double[] squares = [.. points.Chunk(Inputs).Zip(mean, (x, value) => Math.Pow(value - Surface(x), 2))];
        double rmse = Math.Sqrt(squares.Average()),
            covered = squares.Zip(mse).Average(pair => pair.First <= 3.8415 * pair.Second ? 1 : 0);
        return (rmse, $"{model.Solver}, {model.Correlation}, {model.Noise} noise: RMSE {rmse:g3}, " +
            $"root mean MSE {Math.Sqrt(mse.Average()):g3}, 95% intervals cover {covered:P1}");
    }
}
