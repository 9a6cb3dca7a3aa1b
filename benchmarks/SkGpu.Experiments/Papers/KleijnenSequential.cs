using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SkGpu.Experiments.Harness;
using SkGpu.Numerics;
using SkGpu.Simulations;

namespace SkGpu.Experiments.Papers;

/// <summary>
/// Section 4 of Kleijnen, "Kriging metamodeling in simulation: a review": a design that grows where the bootstrap variance
/// is largest, against a Latin hypercube of as many points. Each point is replicated until its mean is precise enough.
/// </summary>
internal static class KleijnenSequential
{
    private const int FewestReplications = 10;
    private const double RelativeError = 0.1;

    /// <summary>A way to choose all the points. It returns their results.</summary>
    internal delegate Observations Plan(Setting setting, Method method, RandomStream random);

    public static Setting Queue { get; } = new(SimulationCatalogue.Get("mm1-wait-utilisation"), 10, 5, 161, x => x[0] > 0.7);

    public static Setting Inventory { get; } = new(SimulationCatalogue.Get("inventory"), 20, 3, 17, x => x[0] < 12.5);

    public static IEnumerable<Table> Report(Setting setting, Trials trials)
    {
        (string Name, Plan Plan)[] plans =
        [
            ("Latin hypercube", OneShot(DesignKind.LatinHypercube)),
            ("Maximin, to the bounds", OneShot(DesignKind.MaximinLatinHypercube)),
            ("Sequential, bootstrap", Sequential(Criterion.Bootstrap)),
            ("Sequential, jackknife", Sequential(Criterion.Jackknife)),
            ("Sequential, IMSE", Sequential(Criterion.Imse)),
        ];
        Method[] methods = [Method.Exponential, Method.Gaussian, Method.Default];
        Result[][] results =
            [.. plans.Select(plan => Array.ConvertAll(methods, method => Measure(setting, plan.Plan, method, trials)))];
        yield return new(
            $"RMSE with {setting.Points} points; then, with {Method.Gaussian.Name}, where they went and what they cost.",
            ["Design", .. methods.Select(method => method.Name), "Points in the steep quarter", "Replications"],
        [
            .. plans.Zip(results, (plan, row) => (string[])[plan.Name, .. row.Select(result => result.Rmse.Format(3)),
                row[1].SteepPoints.Format(1), row[1].Replications.Format(0)]),
        ]);
    }

    public static Result Measure(Setting setting, Plan plan, Method method, Trials trials)
    {
        var runs = trials.Repeat(random =>
        {
            Observations data = plan(setting, method, random);
            return (Error: setting.Truth.SquaredError(method.Fit(data)), Data: data);
        });
        return new(Estimate.Mean(runs.Select(run => run.Error)).Root(),
            Estimate.Mean(runs.Select(run => (double)run.Data.Points.Count(point => setting.IsSteep(point.Inputs)))),
            Estimate.Mean(runs.Select(run => (double)run.Data.Replications)));
    }

    public static Plan OneShot(DesignKind kind) => (setting, _, random) => Observe(setting.Simulation,
        Design.Create(setting.Simulation.Region(), setting.Points, new() { Kind = kind, Seed = random.NextSeed() }), random);

    public static Plan Sequential(Criterion criterion) => (setting, method, random) =>
    {
        Observations data = Observe(setting.Simulation, setting.Simulation.Lattice(setting.PilotLevels), random);
        for (int points = data.Count; points < setting.Points; points++)
        {
            Proposal next = method.Fit(data).Next(
                new() { Criterion = criterion, Region = setting.Simulation.Region(), Samples = 50, Seed = random.NextSeed() },
                Trials.Device);
            data = data.Concat(Observe(setting.Simulation, [[.. next.Points[0].Inputs]], random));
        }
        return data;
    };

    /// <summary>Replicates each point until its 95% confidence interval is within the relative error.</summary>
    private static Observations Observe(Simulation simulation, double[][] points, RandomStream random)
    {
        var builder = new ObservationsBuilder(simulation.Inputs.Select(input => input.Name), simulation.Outputs[0]);
        foreach (double[] point in points)
        {
            var runs = new RunningStatistics();
            do
            {
                double response = simulation.Run(point, random.NextSeed())[0];
                runs.Push(response);
                builder.Add(point, response);
            }
            while (runs.Count < FewestReplications ||
                StudentT.CDF(0, 1, runs.Count - 1, RelativeError * runs.Mean * Math.Sqrt(runs.Count / runs.Variance)) < 0.975);
        }
        return builder.Build();
    }

    /// <summary>
    /// The design's size, the levels of the pilot's lattice and of the test points', and the steepest quarter of the region.
    /// </summary>
    internal sealed record Setting(Simulation Simulation, int Points, int PilotLevels, int TestLevels,
        Predicate<double[]> IsSteep)
    {
        private readonly Lazy<Truth> truth = new(() => Truth.Of(Simulation, Simulation.Lattice(TestLevels)));

        public Truth Truth => truth.Value;
    }

    internal sealed record Result(Estimate Rmse, Estimate SteepPoints, Estimate Replications);
}
