using System.Reflection;
using SkGpu.Tests.Solvers;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Models;

/// <summary>What is asked for is done, or the user is told. Nothing else takes its place in silence.</summary>
public sealed class FallbackTests
{
    private static readonly FitOptions Given = new() { Correlation = Correlation.Matern52, Theta = [2, 1], Tau2 = 1 };

    [Fact]
    public void An_exact_model_that_grows_past_5000_points_stays_exact()
    {
        var options = new FitOptions { Correlation = Correlation.Exponential, Noise = Noise.Constant, Warp = InputWarp.None };
        KrigingModel model = StochasticKriging.Fit(Noisy(1), options).Update(Noisy(2, points: 4990, replications: 1));
        Assert.Equal((5014, SolverKind.Dense, null), (model.Data.Count, model.Solver, model.Approximation));
    }

    /// <summary>With more points than anchors, so that the neighbours add to the mean.</summary>
    [Fact]
    public void The_gradient_of_a_vecchia_model_is_that_of_its_own_predictions()
    {
        FitOptions options = Given with { Theta = [30, 30], Noise = Noise.Constant, Solver = SolverKind.Vecchia, Neighbours = 4 };
        KrigingModel model = StochasticKriging.Fit(Noisy(3, points: 2300, replications: 2), options);
        foreach (double[] x in Scattered(6, 2))
        {
            var gradient = new double[2];
            model.PredictGradient(x, gradient);
            double Mean(int input, double step) => model.Predict(Moved(x, input, step)).Mean;
            double Difference(int input) => (Mean(input, 1e-5) - Mean(input, -1e-5)) / 2e-5;
            Close([Difference(0), Difference(1)], gradient, 1e-5, 1e-5);
        }
    }

    [Fact]
    public void Work_that_a_model_puts_off_is_cancelled_by_the_call_that_needs_it_and_can_be_done_later()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(4), Given with { Noise = Noise.Sample });
        var cancelled = new CancellationToken(canceled: true);
        var variance = new double[1];
        Assert.ThrowsAny<OperationCanceledException>(() => model.PredictNoiseVariance([0.5, 0.5], variance, null, cancelled));
        Assert.False(((Fitting.NoiseModel)model.Metamodel.Noise).Function.IsComputed);
        model.PredictNoiseVariance([0.5, 0.5], variance);
        Close(0.15 * 0.15, variance[0], 0.5);
    }

    [Fact]
    public void Work_that_a_model_puts_off_keeps_to_the_threads_that_it_was_made_with()
    {
        using ComputeDevice device = ComputeDevice.Open("cpu", new() { Threads = 37 });
        Assert.Equal(37, StochasticKriging.Fit(Noisy(4), Given, device).Metamodel.Home.Threads);
    }

    /// <summary>A fit of the loaded runs would not see the change to the file.</summary>
    [Fact]
    public void The_noise_variance_of_a_loaded_model_with_sample_noise_comes_from_its_file()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(4), Given with { Noise = Noise.Sample });
        string path = Path.GetTempFileName();
        try
        {
            model.Save(path);
            var file = System.Text.Json.Nodes.JsonNode.Parse(File.ReadAllText(path));
            var between = file["models"][0]["noise"]["between"];
            between["factor"] = 3 * (double)between["factor"];
            File.WriteAllText(path, file.ToJsonString());
            double[] before = new double[1], after = new double[1];
            model.PredictNoiseVariance([0.5, 0.5], before);
            KrigingModel.Load(path).PredictNoiseVariance([0.5, 0.5], after);
            Close(3 * before[0], after[0], 1e-12);
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Fact]
    public void Smoothed_noise_that_has_to_be_constant_is_warned_of()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(5, points: 12, replications: 1), Given with { Noise = Noise.Smoothed });
        Assert.Contains(model.Warnings, warning => warning.Message.Contains("Smoothed noise was asked for"));
        Assert.DoesNotContain(StochasticKriging.Fit(Noisy(5), model.Options).Warnings,
            warning => warning.Message.Contains("asked"));
    }

    [Fact]
    public void Learned_warps_that_no_input_can_take_are_warned_of()
    {
        FitOptions options = Given with { Warp = InputWarp.Learned };
        Assert.Contains(StochasticKriging.Fit(Simulate(Lattice(2, 2)).Collect(), options).Warnings,
            warning => warning.Message.Contains("Learned warps were asked for"));
    }

    [Fact]
    public void Intervals_that_leaving_out_cannot_check_are_warned_of()
    {
        // The slope along the second input rests on one point.
        Observations data = Simulate([.. Lattice(6).Select(x => new[] { x[0], 0 }), [0.5, 1]]).Collect();
        KrigingModel model = StochasticKriging.Fit(data, Given with { Trend = Trend.Linear });
        Refuses("cannot be left out", () => model.LeaveOneOut());
        Assert.Contains(model.Warnings,
            warning => warning.Kind == WarningKind.PoorCoverage && warning.Message.Contains("unchecked"));
    }

    [Fact]
    public void Theta_goes_with_given_and_with_learned_warps()
    {
        FitOptions options = Given with { Noise = Noise.Sample, Trend = Trend.Linear, Correlation = Correlation.Gaussian };
        Run[] runs = Simulate(Lattice(5, 4));
        KrigingModel learned = StochasticKriging.Fit(runs.Collect(), options with { Warp = InputWarp.Learned });
        Close(options.Theta, learned.Theta, 1e-12);
        double LogLikelihood(double[] warps) =>
            StochasticKriging.Fit(runs.Collect(), options with { Warps = warps }).LogLikelihood;
        double[] best = [.. learned.Warps];
        Close(learned.LogLikelihood, LogLikelihood(best), 1e-9);
        Assert.All([Moved(best, 0, 0.1), Moved(best, 0, -0.1), Moved(best, 1, 0.1), Moved(best, 1, -0.1)],
            warps => Assert.True(LogLikelihood(warps) < learned.LogLikelihood));

        double[] bends = [1.5, -0.8], spans = [1, 1.1];
        double Warped(double[] x, int i) => spans[i] * Math.Log(1 + (Math.Exp(bends[i]) - 1) * x[i] / spans[i]) / bends[i];
        double Prior(double[] a, double[] b) =>
            Math.Exp(-options.Theta.Select((theta, i) => theta * Math.Pow(Warped(a, i) - Warped(b, i), 2)).Sum());
        var textbook = new TextbookModel(TextbookModel.Extrapolated(runs, [0, 0]), Prior);
        Close(textbook.LogLikelihood, LogLikelihood(bends), 1e-8);
    }

    [Fact]
    public void Every_option_survives_a_model_file()
    {
        FitOptions[] variants =
        [
            new()
            {
                Correlation = Correlation.Matern, Shape = 1.7, Theta = [2, 1], Tau2 = 0.3, Warps = [0.5, -1],
                Trend = Trend.Linear,
                Beta = [1, 0.1, 0.1], Noise = Noise.Constant, Solver = SolverKind.Dense, Neighbours = 7, Step = [0.05],
                GradientMethod = GradientMethod.Gesk, Reml = true, LogResponse = true, Starts = 2, Seed = -5,
            },
            Given with { Warp = InputWarp.None, Basis = new(["growth"], (x, values) => values[0] = Math.Exp(x[0])) },
            new() { Estimation = EstimationMethod.Average, Link = ResponseLink.Logit, LowerBound = -1, UpperBound = 9 },
            Given with { Taper = [3], Partition = Partition.Auto },
            Given with { Monotone = new Dictionary<string, Direction> { ["x1"] = Direction.Up } },
            new() { Fidelity = "x0", Correlation = Correlation.Gaussian },
        ];
        PropertyInfo[] properties = typeof(FitOptions).GetProperties();
        Assert.All(properties, property =>
            Assert.Contains(variants, options => !Equals(property.GetValue(options), property.GetValue(new FitOptions()))));
        foreach (FitOptions options in variants)
        {
            double[][] design = options.Fidelity is null ? Scattered(9, 2) : Lattice(2, 4);
            Observations data = Simulate(design).Collect(options.Step is null ? [] : [0]);
            FitOptions loaded = StochasticKriging.Fit(data, options).Reloaded().Options;
            Assert.All(properties, property => Assert.Equal(property.GetValue(options), property.GetValue(loaded)));
        }
    }
}
