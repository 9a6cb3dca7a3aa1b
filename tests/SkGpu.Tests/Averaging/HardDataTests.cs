using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

/// <summary>Kinds of data on which one plug-in surface with normal noise is confidently wrong.</summary>
public sealed class HardDataTests
{
    private static double[][] Design(Random random, int count, Func<double[], double[]> fromUnit, int inputs)
    {
        int[][] orders =
            [.. Enumerable.Range(0, inputs).Select(_ => Enumerable.Range(0, count).OrderBy(_ => random.Next()).ToArray())];
        return [.. Enumerable.Range(0, count).Select(i => fromUnit([.. orders.Select(order => order[i] / (count - 1.0))]))];
    }

    private static Observations Runs(double[][] design, int replications, Func<double[], double> run) =>
        design.SelectMany(x => Enumerable.Range(0, replications).Select(_ => (x, run(x)))).Observe();

    private static double Average(int count, Func<double> run) => Enumerable.Range(0, count).Average(_ => run());

    [Fact]
    public void A_call_centres_best_setting_is_nearly_the_best_and_its_noise_is_plausible()
    {
        var random = new Random(1);
        double Cost(IReadOnlyList<double> x) => CallCentre.Day(x[0], 2, x[1], random).Cost;
        double[][] design = Design(random, 50, u => [Math.Round(7 + 15 * u[0]), 0.6 + 0.7 * u[1]], 2);
        KrigingModel model = Runs(design, 3, Cost).Fit();
        Optimum best = model.Optimize(new() { Region = [new("x1", 7, 22, isInteger: true), new("x2", 0.6, 1.3)] });

        // The least cost is 2526, with 14 staff at speed 0.83.
        Assert.InRange(Average(300, () => Cost(best.Point)), 2500, 2650);
        double[] measured = Array.ConvertAll(design, x => Enumerable.Range(0, 40).Select(_ => Cost(x)).StandardDeviation());
        Assert.All(design, x => Assert.InRange(Math.Sqrt(model.NoiseAt(x)), measured.Min() / 4, measured.Max() * 4));
    }

    [Fact]
    public void A_call_centres_waits_are_never_negative_and_their_intervals_hold()
    {
        var random = new Random(1);
        double Wait(double[] x) => CallCentre.Day(x[0], x[1], x[2], random).Wait;
        double[][] Settings(int count) =>
            Design(random, count, u => [Math.Round(7 + 11 * u[0]), 1.5 + u[1], 0.8 + 0.4 * u[2]], 3);
        KrigingModel model = Runs(Settings(50), 3, Wait).Fit();
        double[][] fresh = Settings(40);
        Assert.All(fresh, x => Assert.True(model.IntervalAt(x).Lower >= 0));
        bool Holds(double[] x) => Average(300, () => Wait(x)) is var truth && model.IntervalAt(x) is var (lower, upper)
            && lower <= truth && truth <= upper;
        Assert.InRange(fresh.Count(Holds), 32, 40);
        Samples.Close(Average(300, () => Wait([8, 2.27, 0.835])), model.Predict(8, 2.27, 0.835).Mean, 0.25);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void A_quiet_region_stays_quiet_with_or_without_repeats_in_a_loud_one(int repeats)
    {
        double[] points = Even(80);
        KrigingModel model = Simulate([.. points, .. points.Where((_, i) => i >= 32 && i % 5 == 2).Take(repeats)], 1,
            (x, random) => 10 + 3 * Math.Sin(2 * Math.PI * x) + (x < 0.3 ? 0.03 : 1.2) * random.Normal()).Fit();
        Assert.InRange(model.NoiseAt(0.1), 0.0001, 0.01);
        Assert.InRange(model.NoiseAt(0.7), 0.5, 4);
    }

    [Fact]
    public void Pure_noise_in_many_inputs_is_flat_and_its_stated_accuracy_is_none()
    {
        var stated = new List<double>();
        for (int seed = 1; seed <= 3; seed++)
        {
            var random = new Random(seed);
            KrigingModel model = Runs([.. random.Uniform(60 * 15).Chunk(15)], 1, _ => random.Normal()).Fit();
            double[][] fresh = [.. random.Uniform(100 * 15).Chunk(15)];
            Assert.InRange(Math.Sqrt(fresh.Average(x => Math.Pow(model.Predict(x).Mean, 2))), 0, 0.45);

            // Single runs cannot tell noise from a surface that is rougher than the design, but they do give the sum.
            Assert.InRange(Math.Sqrt(fresh.Average(x => model.NoiseAt(x) + model.Predict(x).Mse)), 0.7, 1.4);
            stated.Add(model.LeaveOneOut().Kriging.Q2);
        }
        Assert.InRange(stated.Average(), -0.25, 0.1);
    }

    [Fact]
    public void A_zero_among_positive_standard_errors_is_unknown()
    {
        var random = new Random(1);
        var builder = new ObservationsBuilder(["x"], "y");
        double[] points = Even(12);
        foreach ((int i, double x) in points.Index())
            builder.AddEstimate([x], 3 * Wave(x) + (i == 3 ? 2 : 0.4 * random.Normal()), i == 3 ? 0 : 0.4);
        KrigingModel model = builder.Build().Fit();
        (double lower, double upper) = model.IntervalAt(points[3]);
        Assert.InRange(upper - lower, 0.6, 4);
        Samples.Close(3 * Wave(points[3]), model.Predict(points[3]).Mean, 0, 1.3);
        Assert.Contains(model.Warnings, warning => warning.Message.Contains("standard error is zero"));
    }

    [Fact]
    public void A_response_over_nine_decades_is_right_in_each()
    {
        KrigingModel model =
            Simulate(Even(16, 0, 9), 5, (x, random) => Math.Pow(10, x) * LogNormal.Sample(random, -0.5, 1)).Fit();
        Assert.All(Even(10, 0, 9), x => Samples.Close(x, Math.Log10(model.Predict(x).Mean), 0, 0.6));
    }

    [Fact]
    public void A_sharp_step_from_0_to_1_stays_within_them()
    {
        KrigingModel model = Simulate(Even(9), 10, (x, random) => x + 0.05 * random.Normal() > 0.45 ? 1 : 0).Fit();
        model.StaysWithin(0, 1);
        Samples.Close([0, 1], model.At([0.15, 0.8]).Mean, 0, 0.1);
    }

    [Fact]
    public void Every_input_of_an_options_price_matters_in_single_skewed_runs()
    {
        var random = new Random(5);
        double Payoff(double[] x) =>
            Math.Max(x[0] * LogNormal.Sample(random, -x[1] * x[1] * x[2] / 6, x[1] * Math.Sqrt(x[2] / 3)) - 100, 0);
        KrigingModel model =
            Runs(Design(random, 200, u => [70 + 60 * u[0], 0.1 + 0.4 * u[1], 0.25 + 1.75 * u[2]], 3), 1, Payoff).Fit();
        double[][] fresh = Design(random, 30, u => [75 + 50 * u[0], 0.12 + 0.36 * u[1], 0.3 + 1.6 * u[2]], 3);
        double mse = fresh.Average(x => Math.Pow(model.Predict(x).Mean - Average(4000, () => Payoff(x)), 2));
        Assert.InRange(Math.Sqrt(mse), 0, 3.5);
        Assert.True(model.Predict(95, 0.45, 1.8).Mean > model.Predict(95, 0.15, 0.4).Mean + 2);
        Assert.InRange(Math.Sqrt(model.NoiseAt(100, 0.3, 1)), 4, 25);
    }

    [Fact]
    public void Single_true_or_false_runs_give_a_probability()
    {
        var random = new Random(1);
        static double Wins(double[] x) => (1 - Math.Pow(1 / x[0] - 1, x[1])) / (1 - Math.Pow(1 / x[0] - 1, 40));
        double[][] Settings(int count) => Design(random, count, u => [0.45 + 0.1 * u[0], 2 + 36 * u[1]], 2);
        KrigingModel model = Runs(Settings(150), 1, x => random.NextDouble() < Wins(x) ? 1 : 0).Fit();

        // Eight well-chosen parameters would leave an error of about 0.1, and a constant leaves one of 0.35.
        Assert.InRange(Math.Sqrt(Settings(100).Average(x => Math.Pow(model.Predict(x).Mean - Wins(x), 2))), 0, 0.15);
        Assert.Equal((0, 1), (model.LowerBound, model.UpperBound));
    }
}
