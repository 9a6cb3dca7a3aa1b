using SkGpu.Tests.Solvers;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Models.Scenario;

namespace SkGpu.Tests.Models;

/// <summary>Properties that hold for any data, each checked on generated cases of every <see cref="Setting"/>.</summary>
public class InvariantTests
{
    public static TheoryData<Setting> Settings => [.. Enum.GetValues<Setting>()];

    /// <summary>Those whose parameters can be given as options.</summary>
    public static TheoryData<Setting> Named => [.. Enum.GetValues<Setting>().Except([Setting.Defaults, Setting.SingleRuns])];

    [Theory]
    [MemberData(nameof(Settings))]
    public void Units_and_origins_change_predictions_only_by_themselves(Setting setting) => Check(setting, scenario =>
    {
        const double Unit = 2e-4;
        double[] units = [1000, 1e-3, 7], origins = [5000, -0.02, 0];

        // A logarithm has an origin of its own, and the default fit may choose one.
        double origin = scenario.Options is { LogResponse: false, Correlation: not Correlation.Auto } ? -0.3 : 0;
        double[] Moved(double[] x) =>
            [.. x.Select((value, at) => origins[at % scenario.Inputs] + units[at % scenario.Inputs] * value)];
        double[] Scaled(double[] outputs) =>
            [origin + Unit * outputs[0], .. outputs[1..].Select((rate, i) => Unit * rate / units[i])];
        Run[] runs = scenario.Simulate();
        Dictionary<double[], double[]> places = runs.Select(run => run.X).Distinct().ToDictionary(x => x, Moved);
        KrigingModel moved = scenario.Fit([.. runs.Select(run => new Run(places[run.X], Scaled(run.Outputs)))]);

        // Rounding moves where the optimiser stops, within its tolerance.
        (double[] mean, double[] mse) = moved.At(Moved(Inside(scenario, runs)));
        double[] back = [.. mean.Select(value => (value - origin) / Unit)];
        Close(scenario.Fit(runs).At(Inside(scenario, runs)), (back, [.. mse.Select(value => value / Unit / Unit)]), 1e-3);
    });

    [Theory]
    [MemberData(nameof(Settings))]
    public void Row_order_threads_and_the_rest_of_a_batch_change_no_bit(Setting setting) => Check(setting, scenario =>
    {
        using ComputeDevice one = ComputeDevice.Open("cpu", new() { Threads = 1 });
        using ComputeDevice many = ComputeDevice.Open("cpu", new() { Threads = 5 });
        Run[] runs = scenario.Simulate();

        // The order of a point's paired runs tells their streams, so there only the points change places.
        Run[] shuffled = [.. runs.OrderBy(run => Math.Sin(1e4 * (setting == Setting.Paired ? run.X[0] : run.Outputs[0])))];
        (KrigingModel model, KrigingModel other) = (scenario.Fit(runs, one), scenario.Fit(shuffled, many));
        Assert.Equal(model.LogLikelihood, other.LogLikelihood);

        double[] points = Inside(scenario, runs);
        (double[] mean, double[] mse) = model.At(points, one);
        (double[] Mean, double[] Mse) crowd =
            other.At([.. Enumerable.Repeat(runs[0].X, 1003).SelectMany(x => x), .. points], many);
        Close((mean, mse), (crowd.Mean[1003..], crowd.Mse[1003..]), 0);
        Assert.Equal(mean.Zip(mse, (first, second) => new Prediction(first, second)),
            points.Chunk(scenario.Inputs).Select(point => model.Predict(point)));
        var alone = new double[mean.Length];
        model.Predict(points, alone);
        Assert.Equal(mean, alone);
    });

    [Fact]
    public void Threads_change_no_bit_of_a_fit_that_is_large_enough_to_use_them()
    {
        using ComputeDevice one = ComputeDevice.Open("cpu", new() { Threads = 1 });
        using ComputeDevice many = ComputeDevice.Open("cpu", new() { Threads = 5 });
        var options = new FitOptions { Correlation = Correlation.Gaussian, Warp = InputWarp.Learned };
        double[] points = new Random(1).Uniform(2 * 5003);
        (double[], double[]) On(ComputeDevice device) =>
            StochasticKriging.Fit(Noisy(0, points: 300), options, device).At(points, device);
        Close(On(one), On(many), 0);
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void The_mse_is_finite_and_not_negative_at_design_points_between_them_and_left_out(Setting setting) =>
        Check(setting, scenario =>
        {
            Run[] runs = scenario.Simulate();
            KrigingModel model = scenario.Fit(runs);
            (double[] mean, double[] mse) = model.At([.. model.Data.Coordinates(), .. Inside(scenario, runs)]);
            IReadOnlyList<ValidationPoint> leftOut = model.LeaveOneOut().Points;
            Assert.All([.. mean, .. leftOut.Select(point => point.Mean)], value => Assert.True(double.IsFinite(value)));
            Assert.All([.. mse, .. leftOut.Select(point => point.Mse)], value => Assert.InRange(value, 0, double.MaxValue));
        });

    [Theory]
    [MemberData(nameof(Settings))]
    public void A_saved_model_is_the_same_after_loading(Setting setting) => Check(setting, scenario =>
    {
        Run[] runs = scenario.Simulate();
        KrigingModel model = scenario.Fit(runs);
        double[] points = Inside(scenario, runs);
        string path = Path.GetTempFileName();
        try
        {
            model.Save(path);
            string text = File.ReadAllText(path);
            KrigingModel loaded = KrigingModel.Load(path);
            Close(model.At(points), loaded.At(points), 0);
            Assert.Equal(NoiseVariances(model, points), NoiseVariances(loaded, points));
            Assert.Equal(model.Warnings, loaded.Warnings);
            loaded.Save(path);
            Assert.Equal(text, File.ReadAllText(path));
        }
        finally
        {
            File.Delete(path);
        }
    });

    /// <summary>
    /// The last point is new, and lies within the others' range. A variance model would keep its own parameters.
    /// </summary>
    [Theory]
    [MemberData(nameof(Named))]
    public void An_updated_model_with_sample_or_constant_noise_equals_a_fresh_one_at_the_same_parameters(Setting setting) =>
        Check(setting, scenario =>
        {
            Noise noise = scenario.Seed % 2 == 0 ? Noise.Sample : Noise.Constant;
            scenario = scenario with { Options = scenario.Options with { Noise = noise } };
            Run[] runs = scenario.Simulate();
            double[][] design = [.. runs.Select(run => run.X).Distinct()];
            double[] middle = [.. design[0].Select((_, input) => design.Average(x => x[input]))];
            double[][] again = setting == Setting.Paired ? [] : design[..3];
            double[][] added = setting is Setting.Lattice or Setting.GeskLattice ? [] : [middle];
            Run[] more = Solvers.Runs.Simulate([.. again, .. added], 6, scenario.NoiseLevel, scenario.Seed + 1);

            KrigingModel first = scenario.Fit(runs), updated = first.Update(scenario.Collect(more));
            FitOptions same = first.Fixed() with
            {
                Warp = InputWarp.Auto,
                Warps = first.Warps.Any(bend => bend != 0) ? first.Warps : null,
                Step = first.Step.Count > 0 ? first.Step : null,
            };
            KrigingModel fresh = StochasticKriging.Fit(scenario.Collect([.. runs, .. more]), same);
            Assert.Equal(design.Length + added.Length, updated.Data.Count);
            Close(fresh.At(Inside(scenario, runs)), updated.At(Inside(scenario, runs)), 1e-7);
            Close(fresh.LogLikelihood, updated.LogLikelihood, 1e-9);
        });

    [Theory]
    [MemberData(nameof(Settings))]
    public void The_gradient_of_the_mean_matches_finite_differences(Setting setting) => Check(setting, scenario =>
    {
        const double Step = 1e-6;
        Run[] runs = scenario.Simulate();
        KrigingModel model = scenario.Fit(runs);
        foreach (double[] x in Inside(scenario, runs).Chunk(scenario.Inputs).Take(8))
        {
            var gradient = new double[x.Length];
            model.PredictGradient(x, gradient);
            double Shifted(int input, double by) => model.Predict(Solvers.Runs.Moved(x, input, by)).Mean;
            Close([.. x.Select((_, input) => (Shifted(input, Step) - Shifted(input, -Step)) / (2 * Step))], gradient, 1e-5, 1e-5);
        }
    });

    [Theory]
    [MemberData(nameof(Settings))]
    public void A_grid_equals_its_points(Setting setting) => Check(setting, scenario =>
    {
        Run[] runs = scenario.Simulate();
        KrigingModel model = scenario.Fit(runs);
        double[][] some = [.. Inside(scenario, runs).Chunk(scenario.Inputs)];
        double[][] axes = [.. some[0].Select((_, input) => some.Take(13 - input).Select(x => x[input]).ToArray())];
        double[][] points = axes.Aggregate((double[][])[[]],
            (heads, axis) => [.. heads.SelectMany(head => axis.Select(value => (double[])[.. head, value]))]);
        var mean = new double[points.Length - 5];
        new PredictionGrid(model, axes).Predict(3, mean);
        Close(model.At([.. points.SelectMany(x => x)]).Mean[3..^2], mean, 1e-9);

        var mse = new double[mean.Length];
        Assert.Equal(model.Predict([.. points[3..^2].SelectMany(x => x)], mean, mse),
            new PredictionGrid(model, axes).Predict(3, mean, mse));
    });

    /// <summary>The scenario's points, laid over the design's own range, so that they keep within the bridge's ends.</summary>
    private static double[] Inside(Scenario scenario, Run[] runs)
    {
        double Laid(double unit, int input) => double.Lerp(runs.Min(run => run.X[input]), runs.Max(run => run.X[input]), unit);
        return [.. scenario.Points.Select((unit, at) => Laid(unit, at % scenario.Inputs))];
    }

    private static double[] NoiseVariances(KrigingModel model, double[] points)
    {
        var variances = new double[points.Length / model.Data.InputCount];
        model.PredictNoiseVariance(points, variances);
        return variances;
    }
}
