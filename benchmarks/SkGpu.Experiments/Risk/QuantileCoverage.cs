using MathNet.Numerics.Distributions;
using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Risk;

/// <summary>
/// How many fresh runs fall below the stated 5% and 95% quantiles: in all, and by thirds of the predicted mean.
/// </summary>
internal static class QuantileCoverage
{
    private const int FreshRuns = 6000, Parts = 3;

    private static readonly double[] Levels = [0.05, 0.95];

    public static IEnumerable<Table> Report(Trials trials)
    {
        yield return new("Percent of fresh runs below the stated 5% and 95% quantiles.",
            ["Output", "Points × runs", "All", "Low means", "Middle", "High means", "Range over seeds", "Taken as normal"],
        [
            .. from problem in RiskProblem.All
               from design in ((int Points, int Replications)[])[(40, 10), (300, 1)]
               select (string[])[problem.Name, $"{design.Points} × {design.Replications}",
                   .. Cells(trials.Repeat(random => Measure(problem, design.Points, design.Replications, random)))],
        ]);
    }

    /// <summary>For all the runs, for each third, and for normal quantiles: the share below each level.</summary>
    public static double[][] Measure(RiskProblem problem, int points, int replications, RandomStream stream)
    {
        KrigingModel model = problem.Fit(points, replications, stream);
        Random random = RiskProblem.SystemRandom(stream);
        double[][] fresh = [.. Enumerable.Range(0, FreshRuns)
            .Select(_ => Array.ConvertAll(problem.Region, range => range.FromUnit(random.NextDouble())))];
        double[] flat = Vectors.Flatten(fresh), runs = Array.ConvertAll(fresh, point => problem.Run(point, random));
        double[] mean = new double[FreshRuns], mse = new double[FreshRuns], noise = new double[FreshRuns];
        model.Predict(flat, mean, mse, Trials.Device);
        model.PredictNoiseVariance(flat, noise, Trials.Device);

        // A run that ties with a quantile, as counts and zeros do, counts as below it by a share.
        var distribution = Analysis.RunDistribution.Of(model.Metamodel, RunContext.On(Trials.Device));
        double Below(int run, double level)
        {
            Analysis.RunForecast forecast = distribution.At(new(mean[run], mse[run], noise[run]));
            double upTo = 1 - forecast.Exceeds(runs[run]);
            double under = 1 - forecast.Exceeds(Math.BitDecrement(runs[run] - distribution.Support.Step / 2));
            return upTo > under ? Math.Clamp((level - under) / (upTo - under), 0, 1) : upTo <= level ? 1 : 0;
        }
        double BelowNormal(int run, double level) =>
            runs[run] <= Normal.InvCDF(mean[run], Math.Sqrt(mse[run] + noise[run]), level) ? 1 : 0;
        double[] Shares(int[] some, Func<int, double, double> below) =>
            Array.ConvertAll(Levels, level => some.Average(run => below(run, level)));
        int[] ranked = [.. Enumerable.Range(0, FreshRuns).OrderBy(run => mean[run])];
        return [Shares(ranked, Below), .. ranked.Chunk(FreshRuns / Parts).Select(part => Shares(part, Below)),
            Shares(ranked, BelowNormal)];
    }

    private static string[] Cells(double[][][] seeds)
    {
        string Percent(double share) => Table.Number(100 * share, 1);
        string Both(int part, Func<IEnumerable<double>, string> describe) =>
            string.Join(", ", Levels.Select((_, level) => describe(seeds.Select(seed => seed[part][level]))));
        string Average(int part) => Both(part, shares => Percent(shares.Average()));
        return
        [
            .. Enumerable.Range(0, 1 + Parts).Select(Average),
            Both(0, shares => $"{Percent(shares.Min())}–{Percent(shares.Max())}"), Average(1 + Parts),
        ];
    }
}
