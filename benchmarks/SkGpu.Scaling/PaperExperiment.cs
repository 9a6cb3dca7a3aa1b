using System.Diagnostics;
using System.Globalization;
using MathNet.Numerics.Statistics;
using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Scaling;

/// <summary>
/// Section 5 of Huo, Zhang and Zheng, "A scalable approach to enhancing stochastic kriging with gradients": models of a
/// simulation on an even lattice, scored by their mean squared error (EIMSE) at 1,000 random points. All macro-replications
/// share those points.
/// </summary>
internal sealed class PaperExperiment
{
    private const int TestPoints = 1000, TruthReplications = 1000;

    private static readonly FitOptions Paper =
        new() { Correlation = Correlation.Exponential, Noise = Noise.Sample, Warp = InputWarp.None };

    private readonly Simulation simulation;
    private readonly int replications;
    private readonly double[] truth;

    public PaperExperiment(Simulation simulation, int replications)
    {
        (this.simulation, this.replications) = (simulation, replications);
        var random = new RandomStream(1);
        double[][] points = [.. Enumerable.Range(0, TestPoints).Select(_ => Place(_ => random.NextDouble()))];
        Points = [.. points.SelectMany(point => point)];
        truth = [.. points.Select((point, i) => simulation.ExactMean(point) ??
            Enumerable.Range(1, TruthReplications).Average(run => simulation.Run(point, -run - i * TruthReplications)[0]))];
    }

    /// <summary>The paper's two models, and what SkGpu chooses itself.</summary>
    public static Dictionary<string, (bool HasGradients, FitOptions Options)> Models { get; } = new()
    {
        ["sk"] = (false, Paper),
        ["gesk"] = (true, Paper with { GradientMethod = GradientMethod.Gesk }),
        ["auto-sk"] = (false, new()),
        ["auto-gesk"] = (true, new() { GradientMethod = GradientMethod.Gesk }),
        ["auto-skg"] = (true, new() { GradientMethod = GradientMethod.Skg }),
    };

    public double[] Points { get; }

    public static PaperExperiment OfGriewank() => new(SimulationCatalogue.Griewank(4), replications: 1000);

    public static void Griewank(string[] arguments) => OfGriewank().Run(arguments);

    public static void Assembly(string[] arguments) =>
        new PaperExperiment(SimulationCatalogue.Get("assembly"), replications: 100).Run(arguments);

    public static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>One macro-replication's runs. No two replications share a seed.</summary>
    public Observations Simulate(int levels, int macroReplication)
    {
        string[] names = [.. simulation.Inputs.Select(input => input.Name)];
        var builder = new ObservationsBuilder(names, simulation.Outputs[0], names);
        long seed = (long)macroReplication << 32;
        for (int index = 0; index < Math.Pow(levels, names.Length); index++)
        {
            double[] point = Place(input => index / (int)Math.Pow(levels, input) % levels / (levels - 1.0));
            for (int run = 0; run < replications; run++)
            {
                double[] outputs = simulation.Run(point, seed++);
                builder.AddWithGradient(point, outputs[0], outputs.AsSpan(1));
            }
        }
        return builder.Build();
    }

    public static KrigingModel Fit(Observations data, string model) => StochasticKriging.Fit(
        Models[model].HasGradients ? data : data.With(data.Points.Select(point => point with { Gradients = null })),
        Models[model].Options);

    public double Eimse(KrigingModel model)
    {
        var mean = new double[TestPoints];
        model.Predict(Points, mean);
        return mean.Zip(truth, (predicted, exact) => (predicted - exact) * (predicted - exact)).Average();
    }

    private double[] Place(Func<int, double> unit) =>
        [.. simulation.Inputs.Select((input, i) => double.Lerp(input.DefaultRange.Lower, input.DefaultRange.Upper, unit(i)))];

    private void Run(string[] arguments)
    {
        (int levels, int macroReplications) = (Whole(arguments[0]), Whole(arguments[1]));
        var errors = (arguments.ElementAtOrDefault(2) ?? "sk,gesk").Split(',').ToDictionary(name => name, _ =>
            new List<double>());
        for (int macroReplication = 0; macroReplication < macroReplications; macroReplication++)
        {
            Observations data = Simulate(levels, macroReplication);
            foreach ((string name, List<double> eimse) in errors)
            {
                var clock = Stopwatch.StartNew();
                KrigingModel model = Fit(data, name);
                eimse.Add(Eimse(model));
                Console.Error.WriteLine($"{macroReplication} {name}: EIMSE {eimse[^1]:g4}, {model.Correlation}, " +
                    $"{model.Solver}, step {model.Step.DefaultIfEmpty().Max():g3}, {clock.Elapsed.TotalSeconds:F1} s");
            }
        }
        foreach ((string name, List<double> eimse) in errors)
        {
            Console.WriteLine($"{simulation.Name} {levels}^4, {name}, {eimse.Count} macro-replications: median EIMSE " +
                $"{eimse.Median():g3}, from {eimse.Min():g3} to {eimse.Max():g3}");
        }
    }
}
