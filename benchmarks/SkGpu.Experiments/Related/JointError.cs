using SkGpu.Experiments.Harness;
using SkGpu.Numerics;

namespace SkGpu.Experiments.Related;

/// <summary>
/// A joint model beside separate ones. The last response is missing from all but a share of the runs, picked at random.
/// </summary>
internal static class JointError
{
    private const int Customers = 2000, WarmUp = 500;
    private const double LongWait = 2;

    private static readonly Func<double[], double> Wave = x => Math.Sin(5 * x[0]) + 1.5 * x[1] * Math.Cos(2 * x[0] + 2 * x[1]);
    private static readonly Func<double[], double> Ripple = x => 2 * Math.Sin(4 * x[1] + 2) * Math.Cos(3 * x[0] + 3);
    private static readonly Func<double[], double> Hill = x =>
        Math.Sin(3 * x[0] * x[1]) + 2 * Math.Pow(x[2] - 0.4, 2) + x[3] * Math.Cos(4 * x[0]);
    private static readonly Func<double[], double> Steep = x => 0.3 / (1.12 - x[0]) + 0.5 * x[1] * x[1];
    private static readonly Func<double[], double> QueueWait = x => Tandem.MeanWait(Load(x) / Service(x), [Service(x)]);

    private static readonly Case[] Related =
    [
        Normal("A multiple, plus a slope", 2, 60, 1, 0.25, 0, Wave, x => 0.8 * Wave(x) + 0.5 * x[0]),
        Normal("The same, with shared noise", 2, 16, 16, 0.25, 0.8, Wave, x => 0.8 * Wave(x) + 0.5 * x[0]),
        Normal("Opposite, in four inputs", 4, 100, 1, 0.25, -0.5, Hill, x => 0.4 * x[1] * x[2] - Hill(x)),
        Normal("The difference of two others", 2, 60, 1, 0.25, 0, Wave, Ripple, x => Wave(x) - 0.7 * Ripple(x)),
        Queue("Queue: time in system, from the wait", x => QueueWait(x) + Service(x), customer =>
            customer.Wait + customer.Service),
        Queue("Queue: share who wait long, from the wait", x => Load(x) * Math.Exp(-(1 - Load(x)) * LongWait / Service(x)),
            customer => customer.Wait > LongWait ? 1 : 0),
        Normal("A multiple, plus a slope", 2, 30, 1, 1, 0, Wave, x => 0.8 * Wave(x) + 0.5 * x[0]),
    ];

    private static readonly Case[] Unrelated =
    [
        Normal("Two waves", 2, 60, 1, 0.25, 0, Wave, Ripple),
        Normal("Two waves", 2, 30, 2, 1, 0, Wave, Ripple),
        Normal("A wave and a steep rise", 2, 60, 1, 0.25, 0, Wave, Steep),
        Normal("A wave and a steep rise", 2, 20, 4, 1, 0, Wave, Steep),
        Normal("Four inputs", 4, 100, 1, 0.25, 0, Hill, x => Ripple(x[2..]) + x[0]),
        Normal("Two waves, with shared noise", 2, 30, 2, 1, 0.8, Wave, Ripple),
    ];

    public static IEnumerable<Table> Report(Trials trials)
    {
        string[] header = ["Responses", "Points × runs", "Last one's share", "Its RMSE ÷ separate", "Coverage", "Separate",
            "The first's RMSE ÷ separate"];
        yield return new("Related responses.", header, [.. Related.Select(each => Measure(each, trials))]);
        yield return new("Unrelated surfaces.", header, [.. Unrelated.Select(each => Measure(each, trials))]);
    }

    private static double Load(double[] x) => 0.3 + 0.55 * x[0];

    private static double Service(double[] x) => 0.5 + 1.5 * x[1];

    /// <summary>A design point's mean has a standard error of 0.15 in every response that all its runs give.</summary>
    private static Case Normal(string name, int inputs, int points, int runs, double share, double correlation,
        params Func<double[], double>[] means) => new(name, inputs, points, runs, share, means, (x, random) =>
        {
            double first = random.NextNormal();
            double Noise(int response) =>
                response == 0 ? first : correlation * first + Math.Sqrt(1 - correlation * correlation) * random.NextNormal();
            return [.. means.Select((mean, response) => mean(x) + 0.15 * Math.Sqrt(runs) * Noise(response))];
        });

    private static Case Queue(string name, Func<double[], double> mean, Func<(double Wait, double Service), double> output) =>
        new(name, 2, 40, 2, 0.25, [QueueWait, mean], (x, random) =>
        {
            (double Wait, double Service)[] customers =
                [.. Tandem.Customers(Load(x) / Service(x), [Service(x)], random).Skip(WarmUp).Take(Customers)];
            return [customers.Average(customer => customer.Wait), customers.Average(output)];
        });

    private static string[] Measure(Case problem, Trials trials)
    {
        (Scores First, Scores Last)[] runs = trials.Repeat(random =>
        {
            double[][] points =
                [.. Scores.Points(problem.Inputs, problem.Points, random).SelectMany(x => Enumerable.Repeat(x, problem.Runs))];
            double[][] results = [.. points.Select(x => problem.Run(x, random))];
            foreach (int run in random.Permutation(points.Length).Skip((int)(problem.Share * points.Length)))
                results[run][^1] = double.NaN;
            var data = JointObservations.FromReplications(Vectors.Flatten(points), Vectors.Flatten(results), null,
                problem.Means.Select((_, response) => $"y{response + 1}"));
            ModelSet joint = StochasticKriging.FitJoint(data, device: Trials.Device);
            Scores Score(Index response) =>
                Scores.Of(joint[response], Method.Default.Fit(data.Responses[response]), problem.Means[response], random);
            return (Score(0), Score(^1));
        });
        return [problem.Name, $"{problem.Points} × {problem.Runs}", Table.Number(problem.Share, 2),
            .. Scores.Cells([.. runs.Select(run => run.Last)]), Scores.Cells([.. runs.Select(run => run.First)])[0]];
    }

    private sealed record Case(string Name, int Inputs, int Points, int Runs, double Share, Func<double[], double>[] Means,
        Func<double[], RandomStream, double[]> Run);
}
