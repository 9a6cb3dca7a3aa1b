using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Defaults;

/// <summary>Sequential plans that choose each run's level of fidelity, beside plans of dear runs alone at equal cost.</summary>
internal static class LevelChoice
{
    private const int Rounds = 2, TestPoints = 200, Candidates = 64;

    // For each input: the points of the first design at each level, and the further budget in dear points.
    private const int CheapPoints = 6, DearPoints = 4, Budget = 4;

    private static readonly Problem[] Problems =
    [
        new("Forrester's pair", 1, 10, 1, Forrester,
            (x, _) => 0.5 * Forrester(x) + 10 * (x[0] - 0.5) - 5, (x, _) => Forrester(x)),
        new("Currin's pair, with noise", 2, 10, 2, Currin,
            (x, random) => SmoothedCurrin(x) + 0.3 * random.NextNormal(), (x, random) => Currin(x) + 0.3 * random.NextNormal()),
        new("A queue, short and long runs", 1, 20, 4, x => Load(x) / (1 - Load(x)),
            (x, random) => MeanWait(Load(x), 100, isWarm: false, random), (x, random) => MeanWait(Load(x), 2000, true, random)),
        new("Unrelated cheap runs", 1, 10, 1, Forrester, (x, _) => 4 * Math.Cos(7 * x[0] + 2), (x, _) => Forrester(x)),
    ];

    private delegate double Simulator(double[] point, RandomStream random);

    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("RMSE when the plan chooses the level, over that of plans with dear runs alone, at equal cost.",
            ["Problem", "Cost ratio", "RMSE", "÷ dear after the start", "÷ dear throughout", "Spent on cheap runs", "Coverage"],
            [.. Problems.Select(problem => (string[])[problem.Name, $"{problem.DearCost}", .. Measure(problem, trials)])]);
    }

    private static double Forrester(double[] x) => Math.Pow(6 * x[0] - 2, 2) * Math.Sin(12 * x[0] - 4);

    private static double Currin(double[] x) => (1 - Math.Exp(-0.5 / x[1]))
        * (((2300 * x[0] + 1900) * x[0] + 2092) * x[0] + 60) / (((100 * x[0] + 500) * x[0] + 4) * x[0] + 20);

    private static double SmoothedCurrin(double[] x) =>
        (from across in (double[])[-0.05, 0.05]
         from up in (double[])[-0.05, 0.05]
         select Currin([x[0] + across, Math.Max(x[1] + up, 0)])).Average();

    private static double Load(double[] x) => 0.3 + 0.6 * x[0];

    /// <summary>In an M/M/1 queue. A warm run starts in the steady state, and any other starts empty.</summary>
    private static double MeanWait(double load, int customers, bool isWarm, RandomStream random)
    {
        double wait = isWarm ? Math.Max(random.NextExponential() + Math.Log(load), 0) / (1 - load) : 0, total = 0;
        for (int customer = 0; customer < customers; customer++)
        {
            total += wait;
            wait = Math.Max(wait + random.NextExponential() - random.NextExponential() / load, 0);
        }
        return total / customers;
    }

    private static string[] Measure(Problem problem, Trials trials)
    {
        double[][] tests = Design.Create(problem.Region, TestPoints, new() { Kind = DesignKind.LowDiscrepancy });
        var truth = new Truth(tests, [.. tests.Select(problem.Mean)]);
        (double Chosen, double Later, double Always, double Cheap, double Coverage)[] runs = trials.Repeat(random =>
        {
            double[][] Points(int each) =>
                Design.Create(problem.Region, each * problem.Inputs, new() { Seed = random.NextSeed() });
            Run[] dear = [.. Points(DearPoints).SelectMany(point => problem.Simulate(point, isDear: true, random))];
            Run[] cheap = [.. Points(CheapPoints).SelectMany(point => problem.Simulate(point, isDear: false, random))];
            double budget = Budget * problem.Inputs * problem.DearCost;

            Run[] both = [.. dear, .. cheap];
            KrigingModel first = Fit(problem, both);
            (KrigingModel chosen, double spent) = Continue(problem, first, [.. both], budget, choosesLevel: true, random);
            KrigingModel later = Continue(problem, first, [.. both], budget, choosesLevel: false, random).Model;

            // The cost of the first cheap runs is rounded up to whole dear points.
            double saved = Math.Ceiling(CheapPoints * problem.Inputs / problem.DearCost) * problem.DearCost;
            KrigingModel always =
                Continue(problem, Fit(problem, dear), [.. dear], budget + saved, choosesLevel: false, random).Model;
            return (truth.SquaredError(chosen), truth.SquaredError(later), truth.SquaredError(always), spent / budget,
                truth.Coverage(truth.Predict(chosen)));
        });
        double[] errors = [.. runs.Select(run => run.Chosen)];
        return
        [
            Estimate.Mean(errors).Root().Format(4), Estimate.Ratio(errors, [.. runs.Select(run => run.Later)]).Root().Format(3),
            Estimate.Ratio(errors, [.. runs.Select(run => run.Always)]).Root().Format(3),
            Estimate.Mean(runs.Select(run => run.Cheap)).Format(2), Estimate.Mean(runs.Select(run => run.Coverage)).Format(2),
        ];
    }

    /// <summary>
    /// Spends the budget in rounds, with a fit after each. A round makes its batch's runs in order, and passes over those that it
    /// cannot pay for. A cheap point costs 1.
    /// </summary>
    private static (KrigingModel Model, double SpentOnCheap) Continue(Problem problem, KrigingModel model, List<Run> runs,
        double budget, bool choosesLevel, RandomStream random)
    {
        double spent = 0, onCheap = 0;
        for (int round = 1; round <= Rounds; round++)
        {
            double allowed = budget * round / Rounds;
            double[][] spread =
                Design.Create(problem.Region, Candidates, new() { Kind = DesignKind.LowDiscrepancy, Seed = random.NextSeed() });
            var options = new NextOptions
            {
                Region = problem.Region,
                Candidates = [.. spread, .. runs.Select(run => run.Point)],
                Points = (int)((allowed - spent) / (choosesLevel ? 1 : problem.DearCost)),
                Replications = problem.Replications,
                Costs = choosesLevel ? new Dictionary<string, double> { ["0"] = 1, ["1"] = problem.DearCost } : null,
                Seed = random.NextSeed(),
            };
            foreach (ProposedPoint point in model.Next(options, Trials.Device).Points)
            {
                bool isDear = point.Level != 0;
                double cost = isDear ? problem.DearCost : 1;
                if (spent + cost > allowed && round < Rounds)
                    break;
                if (spent + cost > allowed)
                    continue;
                runs.AddRange(problem.Simulate([.. point.Inputs], isDear, random));
                spent += cost;
                onCheap += isDear ? 0 : cost;
            }
            model = Fit(problem, [.. runs]);
        }
        return (model, onCheap);
    }

    private static KrigingModel Fit(Problem problem, Run[] runs)
    {
        bool hasLevels = runs.Any(run => !run.IsDear);
        string[] names = [.. problem.Region.Select(range => range.Name), .. hasLevels ? ["level"] : (string[])[]];
        double[] Row(Run run) => hasLevels ? [.. run.Point, run.IsDear ? 1 : 0] : run.Point;
        var options = new FitOptions
        {
            Fidelity = hasLevels ? "level" : null,
            Noise = problem.Replications == 1 ? Noise.None : Noise.Auto,
        };
        Observations data = Observations.FromReplications([.. runs.Select(Row)], [.. runs.Select(run => run.Result)], names);
        return StochasticKriging.Fit(data, options, Trials.Device);
    }

    private sealed record Run(double[] Point, bool IsDear, double Result);

    /// <summary>A problem with one replication has no noise.</summary>
    private sealed record Problem(string Name, int Inputs, double DearCost, int Replications, Func<double[], double> Mean,
        Simulator Cheap, Simulator Dear)
    {
        public InputRange[] Region => Sampling.UnitCube(Inputs);

        public Run[] Simulate(double[] point, bool isDear, RandomStream random) =>
            [.. Enumerable.Range(0, Replications).Select(_ => new Run(point, isDear, (isDear ? Dear : Cheap)(point, random)))];
    }
}
