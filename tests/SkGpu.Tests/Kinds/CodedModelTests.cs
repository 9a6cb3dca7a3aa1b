using MathNet.Numerics.Distributions;
using SkGpu.Fitting;
using SkGpu.Tests.Solvers;

namespace SkGpu.Tests.Kinds;

/// <summary>Models with categories and log scales.</summary>
public sealed class CodedModelTests
{
    private static readonly InputKind Policy = InputKind.Category("fifo", "priority", "lifo");

    private static readonly Observations Data = Simulate([0, 1, 2], Mean).WithKinds(InputKind.Log, Policy);

    private static readonly KrigingModel Model = StochasticKriging.Fit(Data);

    private static readonly double[] Points = [0.02, 0, 0.3, 1, 0.3, 2, 7, 2, 0.9, 0];

    [Fact]
    public void Given_parameters_give_the_textbook_model_of_exchangeable_levels()
    {
        var options =
            new FitOptions { Correlation = Correlation.Gaussian, Theta = [0.2, 0.3], Tau2 = 2, Noise = Noise.Sample, Beta = [1] };
        KrigingModel model = StochasticKriging.Fit(Data, options);
        static double Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
            2 * Math.Exp(-0.2 * Math.Pow(Math.Log(a[0] / b[0]), 2) - (a[1] == b[1] ? 0 : 2 * 0.3));
        var covariance = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(Data.Count, Data.Count, (i, j) =>
            Between(Data.Inputs(i), Data.Inputs(j))
                + (i == j ? Data.Summary(i).SampleVariance / Data.Summary(i).Replications : 0));
        var residuals = MathNet.Numerics.LinearAlgebra.CreateVector.Dense(Data.Count, i => Data.Summary(i).Mean - 1);
        foreach (double[] point in Points.Chunk(2))
        {
            var cross = MathNet.Numerics.LinearAlgebra.CreateVector.Dense(Data.Count, i => Between(point, Data.Inputs(i)));
            Assert.Equal(1 + cross * covariance.Solve(residuals), model.Predict(point).Mean, 1e-8);
            Assert.Equal(2 - cross * covariance.Solve(cross), model.Predict(point).Mse, 1e-8);
        }
        Assert.Equal([0.2, 0.3], model.Theta);
        Assert.Equal(Math.Exp(-0.6), model.LevelCorrelations("x2")[0][2], 1e-12);
        var swept = new double[1];
        new LikelihoodSweep(Data, options with { Theta = null }).Evaluate([0.2, 0.3], [], swept);
        Assert.Equal(model.LogLikelihood, swept[0], 1e-8);
    }

    [Fact]
    public void Like_levels_are_found_alike_and_share_their_runs()
    {
        double[][] correlations = Model.LevelCorrelations("x2");
        Assert.True(1 - correlations[0][2] < (1 - correlations[0][1]) / 3);
        double[] rates = [.. Enumerable.Range(0, 50).Select(step => 0.01 * Math.Pow(1000, step / 49.0))];
        double together = 0, apart = 0;
        foreach (int level in (int[])[0, 1, 2])
        {
            Observations own = Data.With(Data.Points.Where(point => point.Inputs[1] == level));
            KrigingModel alone = StochasticKriging.Fit(own.WithKinds(InputKind.Log, InputKind.Real));
            together += rates.Sum(rate => Math.Pow(Model.Predict(rate, level).Mean - Mean(rate, level), 2));
            apart += rates.Sum(rate => Math.Pow(alone.Predict(rate, level).Mean - Mean(rate, level), 2));
        }
        Assert.True(together < apart, $"{together} against {apart}");
    }

    [Fact]
    public void Two_groups_of_levels_are_found_and_kept_in_the_file()
    {
        Observations data = Simulate([0, 1, 2, 3, 4, 5], (rate, level) => Mean(rate, level % 2))
            .WithKinds(InputKind.Log, InputKind.Category("a", "b", "c", "d", "e", "f"));
        KrigingModel model = StochasticKriging.Fit(data, new() { Correlation = Correlation.Matern52, Starts = 2 });
        double[][] correlations = model.LevelCorrelations("x2");
        Assert.True(1 - correlations[0][2] < (1 - correlations[0][1]) / 3
            && 1 - correlations[1][3] < (1 - correlations[0][1]) / 3);
        Assert.Equal(model.Predict(0.4, 3), model.Reloaded().Predict(0.4, 3));
    }

    [Fact]
    public void Clusters_join_the_nearest_first() =>
        Assert.Equal([[1, 7], [0, 4]], LevelGroups.Cluster([0, 1, 3, 4, 7], [[0], [5], [20], [1], [5.5]]));

    [Fact]
    public void A_level_without_runs_is_not_predicted_with_confidence_until_it_has_some()
    {
        KrigingModel model = StochasticKriging.Fit(Simulate([0, 2], Mean).WithKinds(InputKind.Log, Policy));
        Prediction unseen = model.Predict(0.3, 1);
        Assert.True(unseen.Mse > 10 * model.Predict(0.3, 0).Mse);
        Assert.InRange(Mean(0.3, 1), model.Interval(unseen).Lower, model.Interval(unseen).Upper);

        // The new runs name their level, under another index.
        Observations more = Simulate([0], (rate, _) => Mean(rate, 1)).WithKinds(InputKind.Real, InputKind.Category("priority"));
        Assert.Equal(Mean(0.3, 1), model.Update(more).Predict(0.3, 1).Mean, 0.3);
    }

    [Theory]
    [InlineData(Trend.Linear)]
    [InlineData(Trend.Quadratic)]
    public void A_trend_does_not_hide_how_far_a_level_without_runs_may_lie(Trend trend)
    {
        double[] offsets = [0, 20, 50, -30];
        Observations data = Simulate([0, 2, 3], (rate, level) => Mean(rate, 0) + offsets[level])
            .WithKinds(InputKind.Log, InputKind.Category("a", "b", "c", "d"));
        KrigingModel model = StochasticKriging.Fit(data, new() { Correlation = Correlation.Matern52, Trend = trend, Starts = 2 });
        (double lower, double upper) = model.Interval(model.Predict(0.3, 1));
        Assert.InRange(Mean(0.3, 0) + offsets[1], lower, upper);
        Assert.Equal(Mean(0.3, 0) + offsets[2], model.Predict(0.3, 2).Mean, 0.3);

        // Enough points for the vector loop.
        double[] points = [.. Enumerable.Range(0, 1000).SelectMany(point => (double[])[0.3, point % 4])];
        Assert.Equal(250, model.Predict(points, new double[1000]).Extrapolated);
    }

    [Fact]
    public void The_lattice_solver_says_that_the_category_is_its_obstacle() => Assert.Contains("three or more levels",
        Assert.Throws<BadInputException>(() => StochasticKriging.Fit(Data, new() { Solver = SolverKind.Lattice })).Message);

    [Fact]
    public void A_saved_model_keeps_its_kinds_and_predicts_the_same()
    {
        KrigingModel loaded = Model.Reloaded();
        Assert.Equal(Data.InputKinds, loaded.Data.InputKinds);
        Assert.All(Points.Chunk(2), point => Assert.Equal(Model.Predict(point), loaded.Predict(point)));
        double[] before = new double[5], after = new double[5];
        Model.PredictNoiseVariance(Points, before);
        loaded.PredictNoiseVariance(Points, after);
        Assert.Equal(before, after);
    }

    [Fact]
    public void The_gradient_is_by_the_users_input_and_zero_for_a_category()
    {
        var gradient = new double[2];
        Model.PredictGradient([0.3, 1], gradient);
        Assert.Equal((Model.Predict(0.30001, 1).Mean - Model.Predict(0.29999, 1).Mean) / 2e-5, gradient[0], 1e-4);
        Assert.Equal(0, gradient[1]);
    }

    [Fact]
    public void What_is_no_level_or_has_no_logarithm_is_refused()
    {
        Assert.Contains("fifo, priority, lifo", Assert.Throws<BadInputException>(() => Model.Predict(1, 0.5)).Message);
        Assert.Throws<BadInputException>(() => Model.Predict(1, 3));
        Assert.Contains("log scale", Assert.Throws<BadInputException>(() => Model.Predict(0, 1)).Message);
        Assert.Throws<BadInputException>(() => new PredictionGrid(Model, [[1], [0, 0.5]]));
        Assert.Throws<BadInputException>(() => Data.WithKinds(InputKind.Log, InputKind.Category("a", "b")));
        Assert.Throws<BadInputException>(() => Model.LevelCorrelations("x1"));
    }

    [Fact]
    public void Extrapolation_is_judged_on_the_log_scale() =>
        Assert.Equal(1, Model.Predict([0.001, 0, 0.1, 0], new double[2]).Extrapolated);

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public void The_low_end_of_many_decades_is_not_lost_to_rounding(int copies)
    {
        var builder = new ObservationsBuilder(["x"], "y");
        for (int power = -12; power <= 12; power += 4)
            builder.Add([Math.Pow(10, power)], power);
        var given = new FitOptions { Correlation = Correlation.Gaussian, Theta = [0.01], Tau2 = 1, Noise = Noise.None };
        KrigingModel model = StochasticKriging.Fit(builder.Build().WithKinds(InputKind.Log), given);
        double[] points = [.. Enumerable.Repeat(1e-15, copies), 1e-12, 1e12];
        Assert.Equal(copies, model.Predict(points, new double[points.Length]).Extrapolated);
    }

    [Fact]
    public void Grids_and_a_tolerance_agree_with_single_points()
    {
        double[] rates = [.. Enumerable.Range(0, 4000).Select(step => 0.01 * Math.Pow(1000, step / 3999.0))];
        double[] points = [.. rates.SelectMany(rate => (double[])[rate, 0, rate, 1, rate, 2])];
        double[] mean = new double[12000], mse = new double[12000], gridded = new double[12000], quick = new double[12000];
        Model.Predict(points, mean, mse);
        new PredictionGrid(Model, [rates, [0, 1, 2]]).Predict(0, gridded);
        Model.WithTolerance(0.02, 10_000_000).Predict(points, quick);
        for (int i = 0; i < mean.Length; i++)
        {
            Assert.Equal(mean[i], gridded[i], 1e-9);
            Assert.Equal(mean[i], quick[i], 0.02 * Math.Sqrt(mse[i]));
        }
    }

    [Fact, Trait("Category", "Devices")]
    public void A_device_predicts_what_the_host_does()
    {
        using var device = ComputeDevice.Open("ilgpu-cpu");
        double[] mean = new double[5], mse = new double[5];
        Model.Predict(Points, mean, mse, device);
        foreach ((int i, double[] point) in Points.Chunk(2).Index())
        {
            Assert.Equal(Model.Predict(point).Mean, mean[i], 1e-8);
            Assert.Equal(Model.Predict(point).Mse, mse[i], 1e-8);
        }
    }

    [Fact]
    public void The_manuals_example_runs()
    {
        var runs = new Observations(["rate", "policy"], "wait", Data.Points, hasStandardErrors: false);
        InputKind policy = InputKind.Category("fifo", "priority", "lifo");
        KrigingModel model = StochasticKriging.Fit(runs.WithKinds(InputKind.Log, policy));
        Prediction wait = model.Predict(0.3, policy.ValueOf("lifo"));
        double alike = model.LevelCorrelations("policy")[0][2];
        Assert.Equal(Mean(0.3, 2), wait.Mean, 0.2);
        Assert.True(1 - alike < (1 - model.LevelCorrelations("policy")[0][1]) / 3);
    }

    [Fact]
    public void Test_data_is_matched_by_the_names_of_its_levels()
    {
        Observations test = Simulate([0, 1], (rate, level) => Mean(rate, 2 - level))
            .WithKinds(InputKind.Real, InputKind.Category("lifo", "priority"));
        Assert.True(Model.Validate(test).Kriging.Rmse < 0.3);
    }

    private static double Mean(double rate, int level) =>
        level == 1 ? Math.Cos(Math.Log(rate)) : Math.Sin(Math.Log(rate)) + 0.05 * level;

    private static Observations Simulate(int[] levels, Func<double, int, double> mean)
    {
        var random = new Random(7);
        var builder = new ObservationsBuilder(["x1", "x2"], "y");
        foreach (int level in levels)
        {
            for (int step = 0; step < 7; step++)
            {
                double rate = 0.01 * Math.Pow(1000, (step + random.NextDouble()) / 7);
                for (int run = 0; run < 3; run++)
                    builder.Add([rate, level], Normal.Sample(random, mean(rate, level), 0.1));
            }
        }
        return builder.Build();
    }
}
