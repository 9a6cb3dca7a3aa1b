using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Risk;

/// <summary>Propagates the call centre's uncertain arrival rate, and compares with many days at drawn rates.</summary>
internal static class PropagationError
{
    private const int Days = 40_000, Staff = 11;
    private const double Speed = 1, Limit = 2;

    public static IEnumerable<Table> Report(Trials trials)
    {
        RiskProblem problem = RiskProblem.CallCentre;
        Random random = RiskProblem.SystemRandom(new(trials.Seed, stream: -1));
        double Rate() => MathNet.Numerics.Distributions.Triangular.Sample(random, 1.6, 2.4, 2);
        double[] waits = [.. Enumerable.Range(0, Days).Select(_ => problem.Run([Staff, Rate(), Speed], random))];
        (double mean, double variance) = Vectors.Moments(waits);
        (string Name, double Value)[] truths =
        [
            ("Mean", mean), ("Standard deviation", Math.Sqrt(variance)), ("5% quantile", Vectors.Quantile(waits, 0.05)),
            ("95% quantile", Vectors.Quantile(waits, 0.95)), ("Probability above 2", waits.Average(wait => wait > Limit ? 1 : 0)),
        ];

        OutputStatistic[][] found = trials.Repeat(stream => Propagate(problem.Fit(40, 10, stream)));
        string[] Row((string Name, double Value) truth, int at)
        {
            OutputStatistic[] own = Array.ConvertAll(found, seed => seed[at]);
            string RootMeanSquare(Func<OutputStatistic, double> value) =>
                Table.Number(Math.Sqrt(own.Average(each => Math.Pow(value(each), 2))), 3);
            int held = own.Count(each => Math.Abs(each.Value - truth.Value) <= 2 * each.StandardError);
            return
            [
                truth.Name, Table.Number(truth.Value, 3), Table.Number(own.Average(each => each.Value), 3),
                RootMeanSquare(each => each.Value - truth.Value), RootMeanSquare(each => each.StandardError),
                $"{held} of {own.Length}",
            ];
        }
        yield return new("The wait with 11 staff and a triangular rate, from 40 points × 10 runs.",
            ["Figure", "Brute force", "Average estimate", "Actual error", "Stated error", "Within two stated errors"],
            [.. truths.Select(Row)]);
    }

    private static OutputStatistic[] Propagate(KrigingModel model)
    {
        PropagationResult result = model.Propagate(new()
        {
            Uncertain = [UncertainInput.Triangular("rate", 1.6, 2, 2.4)],
            At = new Dictionary<string, double> { ["staff"] = Staff, ["speed"] = Speed },
            Quantiles = [0.05, 0.95],
            Thresholds = [Limit],
            Samples = 2048,
        }, Trials.Device);
        return [result.Mean, result.StandardDeviation, .. result.Quantiles, .. result.Probabilities];
    }
}
