using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Related;

/// <summary>One macro-replication of a model beside a rival, on the unit cube.</summary>
internal sealed record Scores(double SquaredError, double RivalSquaredError, double Coverage, double RivalCoverage)
{
    private const int TestPoints = 300;

    public static double[][] Points(int inputs, int count, RandomStream random, DesignKind kind = DesignKind.LatinHypercube) =>
        Design.Create(Sampling.UnitCube(inputs), count, new() { Kind = kind, Seed = random.NextSeed() });

    public static Scores Of(KrigingModel model, KrigingModel rival, Func<double[], double> mean, RandomStream random)
    {
        double[][] points = Points(model.Data.InputCount, TestPoints, random, DesignKind.LowDiscrepancy);
        var truth = new Truth(points, [.. points.Select(mean)]);
        (double Error, double Coverage) Score(KrigingModel scored)
        {
            (double[] means, double[] mses) = truth.Predict(scored);
            bool Covers(double value, int i) =>
                scored.Interval(new(means[i], mses[i])) is var (lower, upper) && lower <= value && value <= upper;
            return (means.Zip(truth.Values, (a, b) => (a - b) * (a - b)).Average(),
                (double)truth.Values.Where(Covers).Count() / TestPoints);
        }
        ((double error, double coverage), (double rivalError, double rivalCoverage)) = (Score(model), Score(rival));
        return new(error, rivalError, coverage, rivalCoverage);
    }

    /// <summary>The ratio of the RMSEs, and both coverages.</summary>
    public static string[] Cells(Scores[] runs) =>
    [
        Estimate.Ratio([.. runs.Select(run => run.SquaredError)], [.. runs.Select(run => run.RivalSquaredError)]).Root()
            .Format(2),
        Table.Number(runs.Average(run => run.Coverage), 2),
        Table.Number(runs.Average(run => run.RivalCoverage), 2),
    ];
}
