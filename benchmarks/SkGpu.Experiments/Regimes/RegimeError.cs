using SkGpu.Experiments.Harness;
using SkGpu.Fitting;

namespace SkGpu.Experiments.Regimes;

/// <summary>A treed model beside the unpartitioned one.</summary>
internal static class RegimeError
{
    private const int TestPoints = 1000;

    // A test point within this distance of a boundary is near it.
    private const double Near = 0.05;

    public static IEnumerable<Table> Report(Trials trials)
    {
        string[] header =
        [
            "Response", "Inputs", "Points × runs", "Fits that split", "With `auto`", "Error ÷ unpartitioned", "Coverage",
            "Unpartitioned", "Near a boundary", "Unpartitioned",
        ];
        yield return new("Mean absolute error with --partition tree, and the coverage of its 95% intervals.", header,
            [.. RegimeProblem.WithRegimes.Concat(RegimeProblem.Smooth).Select(problem => Measure(problem, trials))]);
    }

    private static string[] Measure(RegimeProblem problem, Trials trials)
    {
        (Score Tree, Score Plain, bool Splits, bool AutoSplits)[] runs = trials.Repeat(random =>
        {
            Observations data = problem.Observe(random);
            double[][] tests = problem.Spread(TestPoints, DesignKind.LowDiscrepancy, random);
            KrigingModel Fit(Partition partition) => StochasticKriging.Fit(data, new() { Partition = partition }, Trials.Device);
            KrigingModel tree = Fit(Partition.Tree);
            KrigingModel plain = tree.Metamodel is TreedModel treed ? new(treed.Plain) : tree;
            bool splits = tree.Splits.Count > 0;
            return (Score.Of(tree, problem, tests), Score.Of(plain, problem, tests), splits,
                splits && Fit(Partition.Auto).Splits.Count > 0);
        });
        string Average(IEnumerable<double> values) => Table.Number(values.Average(), 2);
        return
        [
            problem.Name, $"{problem.Inputs + Math.Sign(problem.Levels)}", $"{problem.Points} × {problem.Replications}",
            $"{runs.Count(run => run.Splits)}", $"{runs.Count(run => run.AutoSplits)}",
            Harness.Estimate.Ratio([.. runs.Select(run => run.Tree.Error)], [.. runs.Select(run => run.Plain.Error)]).Format(2),
            Average(runs.Select(run => run.Tree.Coverage)), Average(runs.Select(run => run.Plain.Coverage)),
            problem.Distance is null ? "" : Average(runs.Select(run => run.Tree.NearCoverage)),
            problem.Distance is null ? "" : Average(runs.Select(run => run.Plain.NearCoverage)),
        ];
    }

    private sealed record Score(double Error, double Coverage, double NearCoverage)
    {
        public static Score Of(KrigingModel model, RegimeProblem problem, double[][] tests)
        {
            var truth = new Truth(tests, Array.ConvertAll(tests, point => problem.Mean(point)));
            (double[] mean, double[] mse) = truth.Predict(model);
            double Covers(int point)
            {
                (double lower, double upper) = model.Interval(new(mean[point], mse[point]), 0.95);
                return truth.Values[point] >= lower && truth.Values[point] <= upper ? 1 : 0;
            }
            IEnumerable<int> all = Enumerable.Range(0, tests.Length);
            return new(all.Average(point => Math.Abs(mean[point] - truth.Values[point])), all.Average(Covers),
                all.Where(point => !(problem.Distance?.Invoke(tests[point]) > Near)).Average(Covers));
        }
    }
}
