using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

/// <summary>Properties that hold for any data. Each seed draws a data set and a set of options.</summary>
public class InvariantTests
{
    private static readonly double[] Points = [.. new Random(99).Uniform(2 * 77).Select(u => 1.4 * u - 0.2)];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Units_and_origins_change_results_only_by_themselves(int seed)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed);
        options = options with { Estimation = EstimationMethod.Ml };
        (double unit, double origin) = (2e-4, options.LogResponse ? 0 : -0.3);
        KrigingModel model = StochasticKriging.Fit(runs.Observe(), options),
            moved = StochasticKriging.Fit(runs.Select(run => (Moved(run.X), origin + unit * run.Y)).Observe(), options);

        // Rounding moves where the optimiser stops, within its tolerance.
        (double[] mean, double[] mse) = moved.At(Moved(Points));
        Assert.Equal((model.Correlation, model.Noise), (moved.Correlation, moved.Noise));
        Close(model.At(Points),
            ([.. mean.Select(value => (value - origin) / unit)], [.. mse.Select(value => value / unit / unit)]), 1e-3);
        Close(model.LogLikelihood, moved.LogLikelihood + model.Data.Count * Math.Log(unit), 0, 1e-4);
    }

    /// <summary>Units do no more than round. An origin that makes the response negative takes the curved links away.</summary>
    [Theory]
    [InlineData(8, 2e3, 0, 1e-3), InlineData(9, 2e3, 0, 1e-3), InlineData(11, 2e3, 0, 1e-3)]
    [InlineData(9, 2e-4, -0.3, 0.75), InlineData(11, 2e-4, -0.3, 0.75)]
    public void Units_and_origins_move_an_average_by_a_share_of_its_error(int seed, double unit, double origin, double share)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed);
        KrigingModel model = StochasticKriging.Fit(runs.Observe(), options),
            moved = StochasticKriging.Fit(runs.Select(run => (Moved(run.X), origin + unit * run.Y)).Observe(), options);
        ((double[] mean, double[] mse), (double[] movedMean, double[] movedMse)) = (model.At(Points), moved.At(Moved(Points)));
        double Shift(double value, int i) => ((movedMean[i] - origin) / unit - value) / Math.Sqrt(mse[i]);
        double stretch = mse.Zip(movedMse, (own, other) => Math.Abs(Math.Log(Math.Sqrt(other / own) / unit))).Average();
        Assert.InRange(Math.Sqrt(mean.Select(Shift).Average(shift => shift * shift)), 0, share);
        Assert.InRange(stretch, 0, share);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Row_order_threads_and_batches_change_nothing(int seed)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed, points: seed == 0 ? 300 : 24);
        using ComputeDevice one = ComputeDevice.Open("cpu", new() { Threads = 1 }),
            many = ComputeDevice.Open("cpu", new() { Threads = 5 });
        KrigingModel model = StochasticKriging.Fit(runs.Observe(), options, one),
            shuffled = StochasticKriging.Fit(runs.OrderBy(run => Math.Sin(1e4 * run.Y)).Observe(), options, many);
        Assert.Equal(model.Theta, shuffled.Theta);
        Assert.Equal(model.LogLikelihood, shuffled.LogLikelihood);

        (double[] mean, double[] mse) = model.At(Points, one);
        double[] crowd = [.. new Random(seed).Uniform(2 * 5003), .. Points];
        Close((mean, mse), (shuffled.At(crowd, many).Mean[5003..], shuffled.At(crowd, many).Mse[5003..]), 0);
        Assert.Equal(mean.Zip(mse, (first, second) => new Prediction(first, second)),
            Points.Chunk(2).Select(point => model.Predict(point)));
        var alone = new double[mean.Length];
        model.Predict(Points, alone);
        Assert.Equal(mean, alone);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_saved_model_is_the_same_after_loading(int seed)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed);
        KrigingModel model = StochasticKriging.Fit(runs.Observe(), options);
        string path = Path.GetTempFileName();
        try
        {
            model.Save(path);
            string text = File.ReadAllText(path);
            KrigingModel loaded = KrigingModel.Load(path);
            Close(model.At(Points), loaded.At(Points), 0);
            Assert.Equal(NoiseVariances(model), NoiseVariances(loaded));
            Assert.Equal(model.Warnings, loaded.Warnings);
            loaded.Save(path);
            Assert.Equal(text, File.ReadAllText(path));
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void An_updated_model_equals_a_fresh_one_at_the_same_parameters(int seed)
    {
        List<(double[] X, double Y)> runs = Runs(seed);
        FitOptions options = Draw(seed).Options with
        {
            Estimation = EstimationMethod.Ml,
            Warp = InputWarp.None,
            Noise = seed % 2 == 0 ? Noise.Sample : Noise.Constant,
        };
        List<(double[] X, double Y)> more = [.. Runs(seed + 100, points: 6),
            .. runs.Take(7).Select(run => (run.X, run.Y + 0.05))];
        KrigingModel first = StochasticKriging.Fit(runs.Observe(), options), updated = first.Update(more.Observe()),
            fresh = StochasticKriging.Fit(runs.Concat(more).Observe(), first.Fixed());
        Assert.Equal(30, updated.Data.Count);
        Close(fresh.At(Points), updated.At(Points), 1e-7);
        Close(fresh.LogLikelihood, updated.LogLikelihood, 1e-9);
    }

    [Theory, InlineData(8), InlineData(9), InlineData(11)]
    public void An_updated_average_keeps_its_parameters_and_is_within_its_errors_of_a_fresh_one(int seed)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed);
        List<(double[] X, double Y)> more = Runs(seed + 100, points: 6);
        KrigingModel first = StochasticKriging.Fit(runs.Observe(), options), updated = first.Update(more.Observe()),
            fresh = StochasticKriging.Fit(runs.Concat(more).Observe(), options);
        Assert.Equal((30, first.MemberCount), (updated.Data.Count, updated.MemberCount));
        Close(first.Theta, updated.Theta, 1e-12);
        Assert.All(more, run => Assert.True(updated.Predict(run.X).Mse < first.Predict(run.X).Mse));

        double[] points = new Random(seed).Uniform(2 * 100);
        (double[] mean, double[] mse) = updated.At(points);
        Assert.InRange(fresh.At(points).Mean.Select((value, i) => Math.Pow(value - mean[i], 2) / mse[i]).Average(), 0, 1);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_gradient_of_the_mean_matches_finite_differences(int seed)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed);
        double[] Stretched(double[] x) => [.. x.Select((value, i) => i % 2 == 0 ? 40 * value : value / 8)];
        KrigingModel model = StochasticKriging.Fit(runs.Select(run => (Stretched(run.X), run.Y)).Observe(), options);
        double[] points = Stretched(Points[..40]), gradient = new double[points.Length], steps = Stretched([1e-5, 1e-5]);
        model.PredictGradient(points, gradient);
        for (int at = 0; at < points.Length; at++)
        {
            double Shifted(double by) =>
                model.Predict([.. points.AsSpan(at / 2 * 2, 2).ToArray().Select((x, i) => i == at % 2 ? x + by : x)]).Mean;
            double step = steps[at % 2];
            Close((Shifted(step) - Shifted(-step)) / (2 * step), gradient[at], 1e-5, 1e-11 / step);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_grid_equals_its_points(int seed)
    {
        (List<(double[] X, double Y)> runs, FitOptions options) = Draw(seed);
        KrigingModel model = StochasticKriging.Fit(runs.Observe(), options);
        double[] across = Points[..37], down = Points[40..93], mean = new double[1500];
        new PredictionGrid(model, [across, down]).Predict(101, mean);
        Close(model.At([.. across.SelectMany(x => down.SelectMany(y => new[] { x, y }))]).Mean[101..1601], mean, 1e-9);
    }

    /// <summary>Seeds 0 to 7 name each family; the rest leave all to the fit.</summary>
    private static (List<(double[] X, double Y)> Runs, FitOptions Options) Draw(int seed, int points = 24) =>
        (Runs(seed, points, replications: seed == 11 ? 1 : 5), new()
        {
            Correlation = seed < Families.Length ? Families[seed] : Correlation.Auto,
            Trend = (Trend)(seed % 3),
            Noise = seed < Families.Length ? (Noise)(seed % 4) : Noise.Auto,
            Warp = seed is 0 or 6 or 7 ? InputWarp.Learned : seed < Families.Length ? InputWarp.None : InputWarp.Auto,
            LogResponse = seed is 7 or 10,
        });

    private static double[] Moved(double[] x) =>
        [.. x.Select((value, i) => i % 2 == 0 ? 5000 + 1000 * value : 1e-3 * value - 0.02)];

    private static double[] NoiseVariances(KrigingModel model)
    {
        var variances = new double[Points.Length / 2];
        model.PredictNoiseVariance(Points, variances);
        return variances;
    }
}
