using MathNet.Numerics.Statistics;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

/// <summary>Validation, resampling and sample paths, each against brute force.</summary>
public class UncertaintyTests
{
    private static readonly FitOptions Plain =
        new() { Correlation = Correlation.Matern52, Noise = Noise.Sample, Warp = InputWarp.None };
    private static readonly double[] Points = [0.2, 0.3, 0.55, 0.8, 0.9, 0.1];

    [Theory]
    [InlineData(Trend.Constant, false)]
    [InlineData(Trend.Quadratic, false)]
    [InlineData(Trend.Linear, true)]
    public void Leave_one_out_equals_refits(Trend trend, bool paired)
    {
        List<(double[] X, double Y)> runs = Runs(4, points: 12, replications: 30);
        Observations Without(double x)
        {
            var builder = new ObservationsBuilder(["a", "b"], "y");
            foreach ((int i, (double[] inputs, double y)) in runs.Index().Where(run => run.Item.X[0] != x))
            {
                if (paired)
                    builder.Add(inputs, y + 0.3 * Math.Sin(i % 30), $"{i % 30}");
                else
                    builder.Add(inputs, y);
            }
            return builder.Build();
        }
        KrigingModel model = StochasticKriging.Fit(Without(-1), Plain with { Trend = trend, Theta = [0.5, 0.9], Tau2 = 0.7 });
        foreach ((int i, ValidationPoint left) in model.LeaveOneOut().Points.Index())
        {
            Prediction refit = StochasticKriging.Fit(Without(model.Data.Inputs(i)[0]),
                model.Options).Predict(model.Data.Inputs(i));
            Close([refit.Mean, refit.Mse], [left.Mean, left.Mse], 1e-8);
        }
    }

    [Fact]
    public void Test_runs_are_scored_one_by_one()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(1), new() { Noise = Noise.Smoothed });
        List<(double[] X, double Y)> test = Runs(2, points: 50, replications: 3);
        double[] points = [.. test.SelectMany(run => run.X)], noise = new double[test.Count];
        (double[] mean, double[] mse) = model.At(points);
        model.PredictNoiseVariance(points, noise);
        (double Square, double Variance)[] errors =
            [.. test.Select((run, i) => (Math.Pow(run.Y - mean[i], 2), mse[i] + noise[i]))];

        ValidationResult result = model.Validate(test.Observe());
        Close(Math.Sqrt(errors.Average(error => error.Square)), result.Kriging.Rmse, 1e-10);
        Close(1 - errors.Average(error => error.Square) / test.Select(run => run.Y).PopulationVariance(),
            result.Kriging.Q2, 1e-10);
        Close(errors.Average(error => -error.Square / error.Variance - Math.Log(error.Variance)), result.Kriging.Score, 1e-10);
        Close(errors.Average(error => error.Square <= 1.959964 * 1.959964 * error.Variance ? 1.0 : 0),
            result.Kriging.Coverage, 1e-12);
        Assert.True(result.Kriging.Rmse < Math.Min(result.OrdinaryRegression.Rmse, result.WeightedRegression.Rmse));
    }

    [Fact]
    public void The_jackknife_equals_refits_without_each_point()
    {
        List<(double[] X, double Y)> runs = Runs(3, points: 20);
        KrigingModel model = StochasticKriging.Fit(runs.Observe(), Plain);
        double[][] refits = [.. runs.Select(run => run.X).Distinct().Select(left =>
            StochasticKriging.Fit(runs.Where(run => run.X != left).Observe(), Plain).At(Points).Mean)];
        Close([.. Enumerable.Range(0, 3).Select(i => 19 * refits.Select(refit => refit[i]).PopulationVariance())],
            Resampled(model, ResamplingMethod.Jackknife), 0.03);
    }

    [Fact]
    public void The_bootstrap_matches_refits_on_redrawn_replications()
    {
        List<(double[] X, double Y)> runs = Runs(3, points: 15, replications: 20);
        var random = new Random(1);
        double[][] refits = [.. Enumerable.Range(0, 1500).Select(_ => StochasticKriging.Fit(
            runs.Chunk(20).SelectMany(point => random.GetItems(point, 20)).Observe(),
            Plain with { Starts = 1 }).At(Points).Mean)];

        // Two variances from 1,500 draws each differ by 5% in one standard deviation.
        Close([.. Enumerable.Range(0, 3).Select(i => refits.Select(refit => refit[i]).Variance())],
            Resampled(StochasticKriging.Fit(runs.Observe(), Plain), ResamplingMethod.Bootstrap, 1500), 0.16);
    }

    [Fact]
    public void The_parametric_bootstrap_adds_only_the_cost_of_estimation()
    {
        KrigingModel estimated = StochasticKriging.Fit(Noisy(3, points: 12), Plain),
            given = StochasticKriging.Fit(estimated.Data, estimated.Fixed());
        Close(given.At(Points).Mse, Resampled(given, ResamplingMethod.ParametricBootstrap), 1e-9);
        Assert.All(Resampled(estimated, ResamplingMethod.ParametricBootstrap).Zip(given.At(Points).Mse),
            pair => Assert.InRange(pair.First / pair.Second, 1.01, 5));
    }

    [Theory]
    [InlineData(ResamplingMethod.Bootstrap)]
    [InlineData(ResamplingMethod.ParametricBootstrap)]
    [InlineData(ResamplingMethod.Jackknife)]
    public void One_seed_gives_one_resampling(ResamplingMethod method)
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(3));
        Assert.Equal(Resampled(model, method, 10, seed: 5), Resampled(model, method, 10, seed: 5));
        Assert.NotEqual(Resampled(model, method, 10, seed: 5), Resampled(model, method, 10, seed: 6));
    }

    [Fact]
    public void Sample_paths_have_the_posteriors_moments()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(3, points: 10), Plain with { Trend = Trend.Linear });
        double[] points = [1.3, 0.5, 1.4, 0.6];
        double[][] paths = model.Sample(points, 20_000);
        (double[] mean, double[] mse) = model.At(points);
        for (int i = 0; i < 2; i++)
        {
            Close(mean[i], paths.Average(path => path[i]), 0, 4 * Math.Sqrt(mse[i] / paths.Length));
            Close(mse[i], paths.Select(path => path[i]).Variance(), 0.04);
        }

        // Learning the first value exactly takes covariance²/variance off the second's MSE.
        Observations learned = model.Data.Concat(Observations.FromSummaries(points.AsSpan(0, 2), [new(0, 0, 2)]));
        double explained = mse[1] - StochasticKriging.Fit(learned, model.Fixed()).Predict(points.AsSpan(2)).Mse;
        Close(explained, Math.Pow(paths.Select(path => path[0]).Covariance(paths.Select(path => path[1])), 2) / mse[0], 0.08);
    }

    [Fact]
    public void Sample_paths_pass_through_design_points_without_noise()
    {
        KrigingModel model = StochasticKriging.Fit(Noisy(3, points: 8, replications: 1), Plain with { Noise = Noise.None });
        double[][] paths = model.Sample([.. model.Data.Inputs(2), .. model.Data.Inputs(2), 2, 2], 5);
        Assert.All(paths, path => Close([model.Data.Summary(2).Mean, model.Data.Summary(2).Mean], path[..2], 1e-9));
        Assert.Equal(5, paths.Select(path => path[2]).Distinct().Count());
    }

    private static double[] Resampled(KrigingModel model, ResamplingMethod method, int samples = 100, long seed = 1)
    {
        double[] mean = new double[3], mse = new double[3];
        model.Resample(new() { Method = method, Samples = samples, Seed = seed }).Predict(Points, mean, mse);
        Assert.Equal(model.At(Points).Mean, mean);
        return mse;
    }
}
