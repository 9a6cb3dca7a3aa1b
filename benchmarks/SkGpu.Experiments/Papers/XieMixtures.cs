using SkGpu.Experiments.Harness;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Papers;

/// <summary>
/// The multi-product M/G/1 queue and the Jackson network (Table 2) of Xie, Nelson and Staum, "The influence of correlation
/// functions on stochastic kriging metamodels". The inputs are the utilisation and three product fractions.
/// </summary>
internal static class XieMixtures
{
    private const int Replications = 10;

    // By method, then product.
    private static readonly double[][] Table2 =
        [[0.039, 0.038, 0.041], [0.032, 0.031, 0.030], [0.007, 0.006, 0.007], [0.020, 0.016, 0.027]];

    private static readonly Method[] Methods =
        [Method.Kriging, Method.Exponential, Method.Gaussian, Method.Cubic, Method.Default];

    public static IEnumerable<Table> ReportQueue(Trials trials)
    {
        Result result = Measure(new("mg1", 301, 2000, Effort: 160), Methods, trials);
        yield return new(Caption(result), ["Method", "Waiting time"],
            [.. Methods.Select((method, i) => (string[])[method.Name, result.Errors[i][0].Format(4)])]);
    }

    public static IEnumerable<Table> ReportNetwork(Trials trials)
    {
        foreach (double effort in (double[])[40, 400])
        {
            Result result = Measure(new("jackson", 201, 1000, effort), Methods, trials);
            yield return new(Caption(result) + " Ours / the paper's.", ["Method", "Product 1", "Product 2", "Product 3"],
            [
                .. Methods.Select((method, i) => (string[])[method.Name, .. result.Errors[i].Select((ours, product) =>
                    ours.Format(4) + (i < Table2.Length ? $" / {Table.Number(Table2[i][product], 3)}" : ""))]),
            ]);
        }
    }

    public static Result Measure(Setting setting, Method[] methods, Trials trials)
    {
        Simulation simulation = SimulationCatalogue.Get(setting.Simulation);
        double[][] Spread(int count, long seed) => Design.Create(simulation.Region(), count, new()
        {
            Kind = DesignKind.LowDiscrepancy,
            Mixture = [.. simulation.Inputs.Where(input => input.IsFraction).Select(input => input.Name)],
            Seed = seed,
        });
        double[][] test = Spread(setting.TestPoints, trials.Seed);
        Truth[] truths = [.. simulation.Outputs.Select((_, output) => Truth.Of(simulation, test, output))];
        var runs = trials.Repeat(random =>
        {
            Observations[] data = Sampling.Observe(Spread(setting.Points, random.NextSeed())
                .Select(point => (simulation.WithRunLength(setting.RunLength(point[0])), point, Replications)), random);
            double noise = Enumerable.Range(0, setting.Points).Average(point =>
                Math.Pow(data[0].Summary(point).Mean / simulation.ExactMean(data[0].Inputs(point))!.Value - 1, 2));
            return (Noise: noise, Errors: Array.ConvertAll(methods, method =>
                truths.Zip(data, (truth, output) => truth.RelativeSquaredError(method.Fit(output))).ToArray()));
        });
        return new(Estimate.Mean(runs.Select(run => run.Noise)).Root(), [.. methods.Select((_, method) =>
            truths.Select((_, output) => Estimate.Mean(runs.Select(run => run.Errors[method][output])).Root()).ToArray())]);
    }

    private static string Caption(Result result) =>
        $"Root average relative squared error, where that of the sample means is {result.Noise.Format(4)}.";

    /// <summary>A simulation, the numbers of design and test points, and a factor on all run lengths.</summary>
    internal sealed record Setting(string Simulation, int Points, int TestPoints, double Effort)
    {
        /// <summary>
        /// A mean wait's relative variance grows as 1/ρ(1 − ρ)², so this keeps the relative precision about level.
        /// </summary>
        public int RunLength(double utilisation) => (int)Math.Round(Effort / (utilisation * Math.Pow(1 - utilisation, 2)));
    }

    /// <summary>Root average relative squared errors: of the main response's sample means, and by method and output.</summary>
    internal sealed record Result(Estimate Noise, Estimate[][] Errors);
}
