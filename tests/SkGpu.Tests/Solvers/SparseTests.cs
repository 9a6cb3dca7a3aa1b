using MathNet.Numerics.Statistics;
using SkGpu.Kernels.Sparse;
using SkGpu.Numerics;
using SkGpu.Solvers;
using static SkGpu.Numerics.Vectors;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

/// <summary>The sparse solver's algebra, on designs that are large enough to be dissected.</summary>
public sealed class SparseTests
{
    private const double Tau2 = 0.7, Precision = 1e-8;

    private static readonly RunContext Context = RunContext.On(null);

    private static readonly FitOptions Given = new()
    {
        Correlation = Correlation.Matern52,
        Theta = [3, 2],
        Tau2 = Tau2,
        Trend = Trend.Linear,
        Noise = Noise.Sample,
        Taper = [0.15, 0.2],
        Solver = SolverKind.Sparse,
    };

    /// <summary>The tapers, multiplied out.</summary>
    public static double Wendland(double u, bool isSmooth = true) => u >= 1 ? 0
        : !isSmooth ? 1 - 6 * u * u + 8 * Math.Pow(u, 3) - 3 * Math.Pow(u, 4)
        : 1 - 7 * u * u + 35 * Math.Pow(u, 4) - 56 * Math.Pow(u, 5) + 35 * Math.Pow(u, 6) - 8 * Math.Pow(u, 7);

    [Theory]
    [InlineData(Correlation.Exponential, SolverKind.Sparse)]
    [InlineData(Correlation.Exponential, SolverKind.Dense)]
    [InlineData(Correlation.Triangular, SolverKind.Sparse)]
    public void Likelihood_predictions_and_leaving_out_match_the_textbook(Correlation family, SolverKind solver)
    {
        Run[] runs = Simulate(Scattered(220, 2), replications: 3);
        bool isTapered = family == Correlation.Exponential;
        FitOptions options = Given with { Correlation = family, Theta = [7, 5], Solver = solver };
        double Along(double gap, int input) => isTapered
            ? Math.Exp(-options.Theta[input] * gap) * Wendland(gap / Given.Taper[input], isSmooth: false)
            : Math.Max(1 - options.Theta[input] * gap, 0);
        var textbook = new TextbookModel(TextbookModel.Extrapolated(runs, [0, 0]),
            (a, b) => Tau2 * Along(Math.Abs(a[0] - b[0]), 0) * Along(Math.Abs(a[1] - b[1]), 1));
        textbook.Check(StochasticKriging.Fit(runs.Collect(), isTapered ? options : options with { Taper = null }), Precision);
    }

    [Theory]
    [InlineData(Correlation.Matern52, 1, 500, 0.02)]
    [InlineData(Correlation.Gaussian, 2, 700, 0.12)]
    [InlineData(Correlation.Matern32, 2, 300, 5)]
    [InlineData(Correlation.Matern, 2, 150, 1e-4)]
    [InlineData(Correlation.PowerExponential, 3, 400, 0.25)]
    [InlineData(Correlation.Cubic, 2, 900, 0)]
    public void It_equals_the_dense_solver(Correlation family, int inputs, int count, double range)
    {
        Observations data = Simulate(Scattered(count, inputs), replications: 5).Collect();
        FitOptions options = Given with
        {
            Correlation = family,
            Shape = family is Correlation.Matern or Correlation.PowerExponential ? 1.3 : null,
            Theta = [.. Enumerable.Range(0, inputs).Select(input => range == 0 ? 0.1 + 0.05 * input : 2 + input)],
            Warps = [.. Enumerable.Range(0, inputs).Select(input => 1.5 - 2 * input)],
            Trend = inputs == 3 ? Trend.Quadratic : Trend.Linear,
            Noise = Noise.Sample,
            Reml = inputs == 1,
            Taper = range > 0 ? [range] : null,
        };
        KrigingModel sparse = StochasticKriging.Fit(data, options);
        KrigingModel dense = StochasticKriging.Fit(data, options with { Solver = SolverKind.Dense });
        double[] points = [.. new Random(2).Uniform(130 * inputs).Select(x => 1.2 * x - 0.1), .. data.Inputs(5)];
        Posterior expected = dense.Metamodel.Posterior, actual = sparse.Metamodel.Posterior;

        Assert.Equal((SolverKind.Dense, SolverKind.Sparse), (dense.Solver, sparse.Solver));
        Close(dense.LogLikelihood, sparse.LogLikelihood, Precision);
        Close(dense.At(points), sparse.At(points), Precision);
        Close(expected.LeftOut(), actual.LeftOut(), Precision);
        Close(expected.MeanGradients(points, Context), actual.MeanGradients(points, Context), Precision, Precision);
        double[] few = points[..(101 * inputs)];
        (JointPosterior whole, JointPosterior skipping) = (expected.Joint(Context), actual.Joint(Context));
        Close(whole.Between(few, points), skipping.Between(few, points), Precision, 0.01 * Precision);
        Close(whole.Weights(few, knownTrend: false), skipping.Weights(few, knownTrend: false), Precision, Precision);

        double[] mean = new double[count], mse = new double[count];
        actual.PredictDesign(mean, mse, Context);
        Close(expected.At(data.Coordinates()), (mean, mse), Precision);
    }

    [Theory]
    [InlineData(Correlation.Matern52, true, false)]
    [InlineData(Correlation.PowerExponential, true, true)]
    [InlineData(Correlation.Cubic, false, true)]
    public void The_likelihoods_gradient_matches_its_differences(Correlation family, bool isTapered, bool reml)
    {
        FitOptions options = Given with { Correlation = family, Theta = null, Tau2 = null, Reml = reml };
        Observations data = Simulate(Scattered(600, 2), replications: 4).Collect();
        options = isTapered ? options : options with { Taper = null };
        (double[] gradient, double[] differences) = Slopes(data, options, warped: true);
        Close(differences, gradient, 1e-5, 1e-4);
    }

    [Fact]
    public void Threads_and_the_rest_of_a_batch_change_no_bit()
    {
        Observations data = Simulate(Scattered(1200, 2), replications: 2).Collect();
        using ComputeDevice one = ComputeDevice.Open("cpu", new() { Threads = 1 });
        using ComputeDevice three = ComputeDevice.Open("cpu", new() { Threads = 3 });
        KrigingModel serial = StochasticKriging.Fit(data, Given, one), parallel = StochasticKriging.Fit(data, Given, three);
        double[] points = Flatten(Scattered(300, 2));
        (double[] mean, double[] mse) = parallel.At(points, three);
        Assert.Equal(serial.LogLikelihood, parallel.LogLikelihood);
        Assert.Equal(serial.Metamodel.Posterior.LeaveOneOut(RunContext.On(one)).Mse,
            parallel.Metamodel.Posterior.LeaveOneOut(RunContext.On(three)).Mse);
        foreach (int point in (int[])[0, 77, 299])
            Assert.Equal(new Prediction(mean[point], mse[point]), serial.Predict(points.AsSpan(2 * point, 2)));
    }

    [Fact]
    public void Without_noise_it_interpolates_and_points_that_coincide_get_jitter()
    {
        double[][] design = Scattered(200, 2);
        FitOptions options = Given with { Noise = Noise.None };
        KrigingModel model = StochasticKriging.Fit(Simulate(design, 1, noise: 0).Collect(), options);
        Close(Truth(design[7]), model.Predict(design[7]).Mean, 1e-10);
        Assert.InRange(model.Predict(design[7]).Mse, 0, 1e-12);
        Assert.Equal(0, model.Jitter);

        Observations twins = Simulate([.. design, Moved(design[7], 0, 1e-13)], 1, noise: 0).Collect();
        KrigingModel raised = StochasticKriging.Fit(twins, options);
        Assert.Equal(1e-10, raised.Jitter);
        Close(Truth(design[7]), raised.Predict(design[7]).Mean, 1e-6);
    }

    [Fact]
    public void Draws_of_the_observations_have_their_covariance()
    {
        KrigingModel model = StochasticKriging.Fit(Simulate(Scattered(200, 2), replications: 3).Collect(), Given);
        Posterior posterior = model.Metamodel.Posterior;
        PriorSampler sampler = model.Metamodel.Training.Solver.Sampler(posterior.Problem, posterior.Row, Context);
        var random = new RandomStream(1);

        // The quadratic form of a draw is chi-squared, with a degree of freedom for each point less the trend's three.
        double Form(int _) => ProductSolver.Instance
            .Condition(posterior.Problem.WithObserved(sampler(random)), posterior.Row, Context)
            .Terms.QuadraticForm / posterior.Row.Variance;
        Close(197, Enumerable.Range(0, 20).Select(Form).Mean(), 0, 4 * Math.Sqrt(2 * 197 / 20.0));
    }

    [Fact]
    public void The_factor_of_a_large_design_holds_a_small_part_of_the_triangle()
    {
        const int Count = 20_000;
        double[] coordinates = [.. new Random(1).Uniform(2 * Count).Select(x => x / 0.03)];
        SparsePattern pattern = SparsePattern.Analyse(coordinates, 2, double.MaxValue);
        Assert.InRange(pattern.Length, Count, 0.06 * Count * Count / 2);
        Assert.Null(SparsePattern.Analyse(coordinates, 2, pattern.Length - 1));
    }
}
