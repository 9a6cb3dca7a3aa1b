using SkGpu.Solvers;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Solvers;

/// <summary>The Vecchia solver as an approximation, on designs with more points than anchors.</summary>
public sealed class VecchiaModelTests
{
    private static readonly FitOptions Vecchia = new() { Solver = SolverKind.Vecchia };

    private static readonly FitOptions Given =
        Vecchia with { Correlation = Correlation.Matern52, Theta = [0.5, 1.5], Tau2 = 2, Noise = Noise.Sample };

    private static readonly double[] Points = new Random(9).Uniform(2 * 600);

    // Explored on a sample, with a variance model that is itself beyond the anchors.
    private static readonly Lazy<KrigingModel> Automatic =
        new(() => StochasticKriging.Fit(Noisy(1, points: 6500, replications: 3, noise: 1)));

    [Fact]
    public void A_large_noisy_design_gets_an_accurate_model_with_honest_errors()
    {
        KrigingModel model = Automatic.Value;
        Assert.Equal((SolverKind.Vecchia, Noise.Smoothed), (model.Solver, model.Noise));

        // The average of thirty neighbours alone would be off by 0.17.
        (double[] mean, double[] mse) = model.At(Points);
        Assert.InRange(Error(mean), 0, 0.06);
        Assert.InRange(Error(mean) / Math.Sqrt(mse.Average()), 0.5, 1.5);
        Assert.InRange(model.LeaveOneOut().Points.Average(point => Math.Pow(point.StandardisedResidual, 2)), 0.95, 1.05);

        var variance = new double[2];
        model.PredictNoiseVariance([0.2, 0.5, 0.8, 0.5], variance);
        Close([0.9 * 0.9, 2.1 * 2.1], variance, 0.15);
    }

    [Fact]
    public void A_saved_model_predicts_the_same()
    {
        string path = Path.GetTempFileName();
        try
        {
            Automatic.Value.Save(path);
            var loaded = KrigingModel.Load(path);
            Assert.Equal((SolverKind.Vecchia, Automatic.Value.LogLikelihood), (loaded.Solver, loaded.LogLikelihood));
            Close(Automatic.Value.At(Points), loaded.At(Points), 0);
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Theory, InlineData(0.01), InlineData(3)]
    public void With_few_anchors_and_neighbours_it_stays_near_dense(double noise)
    {
        KrigingModel dense = StochasticKriging.Fit(Noisy(2, points: 1500, noise: noise),
            Given with { Solver = SolverKind.Dense, Neighbours = 15 });
        Posterior vecchia = dense.WithAnchors(300);
        (double[] mean, double[] mse) = vecchia.At(Points);
        Close(Error(dense.At(Points).Mean), Error(mean), 0.05);
        Close(dense.At(Points).Mse.Average(), mse.Average(), 0.1);

        double Missed(Posterior posterior) =>
            posterior.LeftOut().Mean.Zip(posterior.Problem.Responses, (a, b) => (a - b) * (a - b)).Average();
        Close(Missed(dense.Metamodel.Posterior), Missed(vecchia), 0.01);
    }

    [Fact]
    public void Threads_row_order_and_the_rest_of_the_batch_change_no_bit()
    {
        List<(double[] X, double Y)> runs = Runs(3, points: 2600, replications: 2);
        FitOptions options = Given with { Tau2 = null, Neighbours = 8, Starts = 1 };
        using ComputeDevice one = ComputeDevice.Open("cpu", new() { Threads = 1 }),
            three = ComputeDevice.Open("cpu", new() { Threads = 3 });
        KrigingModel first = StochasticKriging.Fit(runs.Observe(), options, one);
        KrigingModel second = StochasticKriging.Fit(Enumerable.Reverse(runs).Observe(), options, three);
        Assert.Equal((first.Tau2, first.LogLikelihood), (second.Tau2, second.LogLikelihood));
        (double[] mean, double[] mse) = first.At(Points, one);
        Close((mean, mse), second.At(Points, three), 0);
        Assert.Equal(new Prediction(mean[7], mse[7]), second.Predict(Points[14], Points[15]));

        var swept = new double[1];
        new LikelihoodSweep(first.Data, options with { Theta = null }).Evaluate([.. first.Theta], [first.Tau2], swept);
        Close(first.LogLikelihood, swept[0], 1e-12);
    }

    [Fact]
    public void A_smooth_surface_with_no_noise_is_interpolated()
    {
        Observations data = Noisy(4, points: 2300, replications: 1, noise: 0);
        KrigingModel model =
            StochasticKriging.Fit(data, Given with { Correlation = Correlation.Gaussian, Theta = [3, 1], Noise = Noise.None });
        (double[] mean, double[] mse) = model.At(Points);
        Assert.True(model.Jitter > 0);
        Assert.InRange(Error(mean), 0, 1e-5);
        Assert.All(mse, value => Assert.InRange(value, 0, 1e-8));
        Assert.InRange(model.LeaveOneOut().Kriging.Rmse, 0, 1e-5);
    }

    [Fact]
    public void Inputs_with_no_effect_do_not_crowd_out_the_neighbours()
    {
        var random = new Random(5);
        Observations data =
            random.Uniform(10 * 700).Chunk(10).Select(x => (x, Surface(x[..2]) + 0.01 * random.Normal())).Observe();
        FitOptions options =
            new() { Correlation = Correlation.Matern52, Noise = Noise.Constant, Warp = InputWarp.None, Neighbours = 12 };
        KrigingModel model = StochasticKriging.Fit(data, options with { Solver = SolverKind.Vecchia });

        // With the nearest neighbours in the two inputs that count, a point is predicted to about its noise.
        Assert.InRange(model.LogLikelihood / data.Count, -Math.Log(0.02) - 1.42, -Math.Log(0.01) - 1.42);
    }

    [Fact]
    public void A_smooth_surface_gets_the_range_of_the_exact_likelihood()
    {
        Observations data = Noisy(6, points: 400, noise: 0.01);
        FitOptions options = Given with { Theta = null, Tau2 = null, Warp = InputWarp.None, Neighbours = 4, Starts = 2 };
        KrigingModel dense = StochasticKriging.Fit(data, options with { Solver = SolverKind.Dense });
        Close(dense.Theta, StochasticKriging.Fit(data, options).Theta, 0.1);
    }

    [Fact]
    public void Detail_that_a_sample_would_miss_is_found()
    {
        // A sample of 2,000 has under one point to a wave.
        var random = new Random(7);
        Observations data =
            random.Uniform(20_000).Select(x => (new[] { x }, Math.Sin(15_000 * x) + 0.05 * random.Normal())).Observe();
        KrigingModel model = StochasticKriging.Fit(data,
            Vecchia with
            {
                Correlation = Correlation.Gaussian,
                Noise = Noise.Constant,
                Warp = InputWarp.None,
                Neighbours = 8,
                Starts = 2
            });
        double[] points = random.Uniform(500);
        Assert.InRange(Math.Sqrt(points.Zip(model.At(points).Mean, (x, y) => Math.Pow(y - Math.Sin(15_000 * x), 2)).Average()), 0,
            0.15);
    }

    [Fact]
    public void It_refuses_what_it_cannot_do()
    {
        Refuses("common random numbers", () => StochasticKriging.Fit(Read("common-random-numbers.csv", paired: true), Vecchia));
        Refuses("neighbours is 0", () => StochasticKriging.Fit(Noisy(1), Vecchia with { Neighbours = 0 }));

        // One point alone tells the trend about the second input.
        Observations lonely = Runs(1).Select((run, at) => (new[] { run.X[0], at < 5 ? 1.0 : 0 }, run.Y)).Observe();
        Refuses("cannot be left out", () => StochasticKriging.Fit(lonely, Given with { Trend = Trend.Linear }).LeaveOneOut());
    }

    private static double Error(double[] mean) =>
        Math.Sqrt(Points.Chunk(2).Zip(mean, (x, value) => Math.Pow(value - Surface(x), 2)).Average());
}
