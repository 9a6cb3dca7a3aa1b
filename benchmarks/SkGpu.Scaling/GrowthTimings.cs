using SkGpu.Numerics;
using static SkGpu.Scaling.PaperExperiment;

namespace SkGpu.Scaling;

/// <summary>
/// How the time of a fit, an allocation and a sensitivity analysis grows, in seconds of one thread's processor time. The points
/// are uniform, with four replications whose noise grows along the first input. MODEL is one of <see cref="Models"/>.
/// </summary>
internal static class GrowthTimings
{
    private const int Replications = 4, TestPoints = 2000, UsualInputs = 4, WarmUpPoints = 60;
    private const int RepeatedSeconds = 3, MostRepeats = 4;

    private static readonly ComputeDevice OneThread = ComputeDevice.Open("cpu", new() { Threads = 1 });

    // The surface is shifted up for "positive", so that the default fit compares curved links too.
    private static readonly Dictionary<string, FitOptions> Models = new()
    {
        ["default"] = new(),
        ["positive"] = new(),
        ["matern52"] = new() { Correlation = Correlation.Matern52 },
        ["ml"] = new() { Estimation = EstimationMethod.Ml },
    };

    public static void Fits(string[] arguments)
    {
        int inputs = arguments.Length > 2 ? Whole(arguments[2]) : UsualInputs;
        int seed = arguments.Length > 3 ? Whole(arguments[3]) : 1;
        Fit(arguments[0], WarmUpPoints, UsualInputs);
        foreach (int count in Sizes(arguments[1]))
        {
            (KrigingModel model, double seconds) = Fit(arguments[0], count, inputs, seed);
            Console.WriteLine($"{count} points: {seconds:F2} s, {model.Solver}, {model.MemberCount} × {model.Correlation}, " +
                $"{model.Link}, log-likelihood {model.LogLikelihood:F4}, {Score(model, arguments[0])}");
        }
    }

    /// <summary>The budget is three times the runs that were made.</summary>
    public static void Allocations(string[] arguments)
    {
        Allocation Allocate(KrigingModel model) => model.Allocate(3 * Replications * model.Data.Count, device: OneThread);
        Allocate(Fit(arguments[0], WarmUpPoints, UsualInputs).Model);
        foreach (int count in Sizes(arguments[1]))
        {
            (KrigingModel model, double fitting) = Fit(arguments[0], count, UsualInputs);
            (Allocation plan, double seconds) = Measure(() => Allocate(model));
            Console.WriteLine($"{count} points: fit {fitting:F2} s, allocate {seconds:F2} s, " +
                $"average MSE {plan.AverageMseBefore:g7} before and {plan.AverageMseAfter:g7} after");
        }
    }

    public static void Sensitivities(string[] arguments)
    {
        Fit(arguments[0], WarmUpPoints, UsualInputs).Model.Sensitivity(new() { Samples = 1024 }, OneThread);
        foreach (int inputs in Sizes(arguments[2]))
        {
            KrigingModel model = Fit(arguments[0], Whole(arguments[1]), inputs).Model;
            (SensitivityResult result, double seconds) = Measure(() => model.Sensitivity(device: OneThread));
            int curved = model.Metamodel.Members.Count(member => !member.Surface.Link.IsLinear);
            Console.WriteLine($"{inputs} inputs: {seconds:F2} s, {model.MemberCount} members ({curved} curved), " +
                $"first total {result.Indices[0].Total:F10} ± {result.Indices[0].TotalError:F6}");
        }
    }

    private static int[] Sizes(string list) => Array.ConvertAll(list.Split(','), Whole);

    /// <summary>Short work is repeated and the least time counts, since the compiler's own thread adds to the first.</summary>
    private static (T Result, double Seconds) Measure<T>(Func<T> work)
    {
        var times = new List<double>();
        T result;
        do
        {
            TimeSpan before = Environment.CpuUsage.TotalTime;
            result = work();
            times.Add((Environment.CpuUsage.TotalTime - before).TotalSeconds);
        }
        while (times.Sum() < RepeatedSeconds && times.Count < MostRepeats);
        return (result, times.Min());
    }

    /// <summary>Four inputs matter much, and each further one less than the one before.</summary>
    private static double Surface(string model, double[] x)
    {
        double value = VecchiaTimings.Surface(x) + x.Skip(UsualInputs).Select((u, i) => Math.Sin(3 * u) / (2 + i)).Sum();
        return model == "positive" ? 2 + Math.Exp(0.7 * value) : value;
    }

    private static (KrigingModel Model, double Seconds) Fit(string model, int count, int inputs, int seed = 1)
    {
        var random = new RandomStream(seed, stream: 1);
        var builder = new ObservationsBuilder(Enumerable.Range(1, inputs).Select(input => $"x{input}"), "y");
        foreach (double[] x in Uniform(count, inputs, new(seed)))
        {
            for (int run = 0; run < Replications; run++)
                builder.Add(x, Surface(model, x) + 0.3 * (0.5 + x[0]) * random.NextNormal());
        }
        Observations data = builder.Build();
        return Measure(() => StochasticKriging.Fit(data, Models[model], OneThread));
    }

    private static double[][] Uniform(int count, int inputs, RandomStream random) =>
        Array.ConvertAll(new int[count], _ => Array.ConvertAll(new double[inputs], _ => random.NextDouble()));

    private static string Score(KrigingModel fitted, string model)
    {
        double[][] points = Uniform(TestPoints, fitted.Data.InputCount, new(0));
        double[] mean = new double[TestPoints], mse = new double[TestPoints];
        fitted.Predict(Vectors.Flatten(points), mean, mse, OneThread);
        double[] squares = [.. points.Zip(mean, (x, value) => Math.Pow(value - Surface(model, x), 2))];
        double covered = squares.Zip(mse).Average(pair => pair.First <= 3.8415 * pair.Second ? 1 : 0);
        return $"RMSE {Math.Sqrt(squares.Average()):g4}, 95% intervals cover {covered:P1}";
    }
}
