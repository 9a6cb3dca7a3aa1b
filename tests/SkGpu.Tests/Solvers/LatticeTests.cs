using SkGpu.Solvers;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

public sealed class LatticeTests
{
    private static readonly FitOptions Given = new()
    {
        Correlation = Correlation.Matern52,
        Theta = [0.7, 0.9, 1.1],
        Tau2 = 0.8,
        Noise = Noise.Sample,
        Solver = SolverKind.Lattice,
    };

    private static readonly double[] Points = [.. new Random(5).Uniform(57), 0, 0, 0, 2, -1, 0.5];

    public static TheoryData<Correlation> AllFamilies => [.. Families];

    [Theory]
    [MemberData(nameof(AllFamilies))]
    public void Unequal_noise_gives_the_dense_mean_mse_and_leave_one_out(Correlation family)
    {
        Observations data = Simulate(Lattice(6, 4, 5), replications: 4).Collect();
        double? shape = family is Correlation.Matern or Correlation.PowerExponential ? 1.3 : null;
        (KrigingModel dense, KrigingModel lattice) =
            Both(data, Given with { Correlation = family, Shape = shape, Trend = Trend.Linear });
        Assert.Equal(SolverKind.Lattice, lattice.Solver);
        Close(dense.At(Points), lattice.At(Points), 1e-8);
        Close(dense.Beta, lattice.Beta, 1e-8);
        Close(dense.Metamodel.Posterior.LeftOut(), lattice.Metamodel.Posterior.LeftOut(), 1e-7);
    }

    [Theory]
    [InlineData(Noise.Constant, false)]
    [InlineData(Noise.Constant, true)]
    [InlineData(Noise.None, false)]
    public void Equal_noise_is_exact_throughout(Noise noise, bool reml)
    {
        Observations data = Simulate(Lattice(7, 5, 4)).Collect();
        (KrigingModel dense, KrigingModel lattice) =
            Both(data, Given with { Noise = noise, Reml = reml, Trend = Trend.Quadratic });
        Assert.Null(lattice.Approximation);
        Close(dense.LogLikelihood, lattice.LogLikelihood, 1e-9);
        Close(dense.At(Points[..57]), lattice.At(Points[..57]), 1e-7);
        Close(dense.Metamodel.Posterior.LeftOut(), lattice.Metamodel.Posterior.LeftOut(), 1e-7);
    }

    [Fact]
    public void A_known_trend_and_a_log_response_agree_with_dense()
    {
        Observations data = Simulate(Lattice(4, 4, 3)).Collect();
        foreach (FitOptions options in (FitOptions[])[Given with { Beta = [3] }, Given with { LogResponse = true }])
        {
            (KrigingModel dense, KrigingModel lattice) = Both(data, options);
            Close(dense.LogLikelihood, lattice.LogLikelihood, 1e-9);
            Close(dense.At(Points), lattice.At(Points), 1e-8);
        }
    }

    [Fact]
    public void The_reported_error_is_that_of_the_estimated_likelihood()
    {
        Observations data = Simulate(Lattice(8, 7, 6), replications: 4).Collect();
        double exact = Both(data, Given).Dense.LogLikelihood;
        KrigingModel[] models =
            [.. Enumerable.Range(1, 30).Select(seed => StochasticKriging.Fit(data, Given with { Seed = seed }))];
        double[] scores = [.. models.Select(model => (model.LogLikelihood - exact) / model.LogLikelihoodError)];
        Assert.InRange(scores.Average(), -0.6, 0.6);
        Assert.InRange(scores.Average(score => score * score), 0.4, 2);
        Assert.Contains("standard error", models[0].Approximation);
    }

    [Theory]
    [InlineData(Correlation.Matern52, Noise.Sample, false)]
    [InlineData(Correlation.Gaussian, Noise.Constant, true)]
    [InlineData(Correlation.PowerExponential, Noise.Sample, true)]
    [InlineData(Correlation.Bridge, Noise.Sample, false)]
    public void The_gradient_matches_finite_differences(Correlation family, Noise noise, bool reml)
    {
        var options = new FitOptions
        {
            Correlation = family,
            Noise = noise,
            Reml = reml,
            Trend = Trend.Linear,
            Solver = SolverKind.Lattice
        };
        (double[] gradient, double[] differences) =
            Slopes(Simulate(Lattice(5, 4, 3)).Collect(), options, family != Correlation.Bridge);
        Close(differences, gradient, 1e-5, 1e-5);
    }

    [Fact]
    public void A_fit_on_the_estimated_likelihood_nearly_reaches_the_dense_maximum()
    {
        Observations data = Simulate(Lattice(18, 15), replications: 6).Collect();
        var options =
            new FitOptions { Correlation = Correlation.Matern52, Noise = Noise.Sample, Warp = InputWarp.None, Starts = 2 };
        (KrigingModel dense, KrigingModel lattice) = Both(data, options);
        double reached = StochasticKriging.Fit(data, lattice.Fixed() with { Solver = SolverKind.Dense }).LogLikelihood;
        Assert.InRange(dense.LogLikelihood - reached, -1e-3, 0.1);
    }

    [Fact]
    public void A_large_lattice_is_recognised_fitted_validated_and_saved()
    {
        Observations data = Simulate(Lattice(16, 15, 13), replications: 10).Collect();
        KrigingModel model =
            StochasticKriging.Fit(data, Given with
            {
                Solver = SolverKind.Auto,
                Theta = null,
                Warp = InputWarp.None,
                Tau2 = null,
                Starts = 1
            });
        Assert.Equal(SolverKind.Lattice, model.Solver);
        double meansError = data.Points.Average(point => Math.Pow(point.Summary.Mean - Truth(point.Inputs), 2));
        Assert.InRange(model.Rmse(), 0, Math.Sqrt(meansError));
        KrigingModel dense = StochasticKriging.Fit(data, model.Fixed() with { Solver = SolverKind.Dense });
        Close(dense.At(Points), model.At(Points), 1e-6);
        Close(dense.LeaveOneOut().Kriging.Rmse, model.LeaveOneOut().Kriging.Rmse, 0.05);

        KrigingModel loaded = model.Reloaded();
        Assert.Equal((SolverKind.Lattice, model.LogLikelihood), (loaded.Solver, loaded.LogLikelihood));
        Close(model.At(Points), loaded.At(Points), 0);
    }

    [Fact]
    public void Neither_threads_nor_the_rest_of_a_batch_change_a_result()
    {
        Observations data = Simulate(Lattice(12, 9, 8), replications: 3).Collect();
        using ComputeDevice one = ComputeDevice.Open("cpu", new() { Threads = 1 }),
            three = ComputeDevice.Open("cpu", new() { Threads = 3 });
        KrigingModel first = StochasticKriging.Fit(data, Given, one), second = StochasticKriging.Fit(data, Given, three);
        Assert.Equal(first.LogLikelihood, second.LogLikelihood);
        (double[] mean, double[] mse) = second.At(Points, three);
        Assert.Equal(Points.Chunk(3).Select(x => first.Predict(x)), mean.Zip(mse, (a, b) => new Prediction(a, b)));
    }

    [Fact]
    public void A_singular_matrix_gets_jitter_and_still_interpolates()
    {
        Observations data = Simulate(Lattice(30, 30), replications: 1, noise: 0).Collect();
        KrigingModel model = StochasticKriging.Fit(data,
            Given with { Correlation = Correlation.Gaussian, Theta = [3, 3], Noise = Noise.None });
        Assert.InRange(model.Jitter, 1e-10, 1e-8);
        Assert.InRange(model.Rmse(), 0, 1e-5);
    }

    [Fact]
    public void What_it_cannot_do_is_refused()
    {
        double[][] design = Lattice(4, 4, 3);
        Refuses("4 × 4 × 3 levels, and it holds only 47", () => StochasticKriging.Fit(Simulate(design[1..]).Collect(), Given));
        Refuses("common random numbers", () =>
            StochasticKriging.Fit(Read("common-random-numbers.csv", paired: true), new() { Solver = SolverKind.Lattice }));
        Refuses("cannot take SKG", () =>
            StochasticKriging.Fit(Simulate(design).Collect(0), Given with { GradientMethod = GradientMethod.Skg }));
        Refuses($"the limit is {LatticeSolver.MostEntries:N0}", () =>
            StochasticKriging.Fit(Simulate(Lattice(1001), 2).Collect(), Given with { Theta = [1] }));
    }

    private static (KrigingModel Dense, KrigingModel Lattice) Both(Observations data, FitOptions options) => (
        StochasticKriging.Fit(data, options with { Solver = SolverKind.Dense }),
        StochasticKriging.Fit(data, options with { Solver = SolverKind.Lattice }));
}
