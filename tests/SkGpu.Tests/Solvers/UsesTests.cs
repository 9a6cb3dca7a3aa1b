using MathNet.Numerics.Statistics;
using static SkGpu.Numerics.Vectors;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

/// <summary>Planning, paths and resampling on every solver, through the public methods.</summary>
public sealed class UsesTests
{
    public static TheoryData<Algebra> Exact => [.. Enum.GetValues<Algebra>().Where(algebra => algebra <= Algebra.VecchiaOfAll)];

    public static TheoryData<Algebra> LikeDense =>
    [
        Algebra.SeparableLattice, Algebra.Lattice, Algebra.Chain, Algebra.BridgeChain, Algebra.BridgeLattice, Algebra.GeskLattice,
        Algebra.TaperedSparse, Algebra.VecchiaOfAll,
    ];

    [Theory]
    [MemberData(nameof(Exact))]
    public void Paths_have_the_textbooks_mean_and_covariance(Algebra algebra)
    {
        const int Paths = 4000;
        var sample = new SolverCase(algebra);
        TextbookModel textbook = sample.Textbook();
        double[][] points = [sample.Points[0], Moved(sample.Points[0], 0, 0.03)];
        double[][] paths = sample.Model.Sample(Flatten(points), Paths);
        Prediction first = textbook.Predict(points[0]);
        Close(first.Mean, paths.Average(path => path[0]), 0, 4 * Math.Sqrt(first.Mse / Paths));
        double ofGap = first.Mse + textbook.Predict(points[1]).Mse - 2 * textbook.Covariance(points[0], points[1]);
        Close(ofGap, paths.Select(path => path[0] - path[1]).Variance(), 4 * Math.Sqrt(2.0 / Paths));
    }

    [Theory]
    [MemberData(nameof(LikeDense))]
    public void The_next_batch_is_the_dense_one(Algebra algebra)
    {
        (KrigingModel model, KrigingModel dense) = WithDense(new(algebra), estimated: false);
        foreach (Criterion criterion in (Criterion[])[Criterion.Imse, Criterion.Mse, Criterion.ExpectedImprovement])
        {
            double[][] candidates = Scattered(30, model.Data.InputCount);
            var options = new NextOptions { Criterion = criterion, Points = 3, Candidates = candidates };
            IReadOnlyList<ProposedPoint> expected = dense.Next(options).Points, actual = model.Next(options).Points;
            Assert.Equal(expected.SelectMany(point => point.Inputs), actual.SelectMany(point => point.Inputs));
            Close([.. expected.Select(point => point.Score)], [.. actual.Select(point => point.Score)], 1e-3);
        }
    }

    [Theory]
    [MemberData(nameof(LikeDense))]
    public void An_allocation_is_the_dense_one(Algebra algebra)
    {
        (KrigingModel model, KrigingModel dense) = WithDense(new(algebra), estimated: false);
        AllocationOptions plain = OnALine(model);
        AllocationOptions[] kinds =
        [
            plain,
            plain with { Method = AllocationMethod.LargeBudget },
            plain with { NewPoints = 2, Candidates = Scattered(12, model.Data.InputCount) },
        ];
        foreach (AllocationOptions options in kinds)
        {
            Allocation expected = dense.Allocate(900, options), actual = model.Allocate(900, options);
            Assert.Equal(expected.Points.SelectMany(point => point.Inputs), actual.Points.SelectMany(point => point.Inputs));
            Close([expected.AverageMseBefore, expected.AverageMseAfter], [actual.AverageMseBefore, actual.AverageMseAfter], 2e-3);
        }
    }

    [Theory]
    [InlineData(Correlation.Gaussian, 4, AllocationMethod.Exact)]
    [InlineData(Correlation.Exponential, 6, AllocationMethod.Exact)]
    [InlineData(Correlation.Exponential, 6, AllocationMethod.LargeBudget)]
    public void A_sampled_allocation_is_within_3_percent_of_dense(Correlation family, double theta, AllocationMethod method)
    {
        Observations data = Simulate(Lattice(15, 14), replications: 3, noise: 0.5).Collect();
        var options = new FitOptions { Correlation = family, Theta = [theta, theta], Tau2 = 1, Noise = Noise.Constant };
        Allocation On(SolverKind solver) =>
            StochasticKriging.Fit(data, options with { Solver = solver }).Allocate(5000, new() { Method = method });
        (Allocation dense, Allocation sampled) = (On(SolverKind.Dense), On(SolverKind.Lattice));
        Assert.Contains(sampled.Warnings, warning => warning.Message.Contains("random draws"));
        Assert.Equal(5000, sampled.Points.Sum(point => point.Replications));
        Close(dense.AverageMseBefore, sampled.AverageMseBefore, 0.01);
        Close(dense.AverageMseAfter, sampled.AverageMseAfter, 0.03);
    }

    /// <summary>No small move of runs from the busiest point to another lowers the average MSE of a fresh model.</summary>
    [Theory]
    [InlineData(Algebra.Skg)]
    [InlineData(Algebra.GeskScattered)]
    [InlineData(Algebra.Bridge)]
    public void An_allocation_cannot_be_improved_by_moving_runs(Algebra algebra)
    {
        const int Budget = 2000, Made = 8, Moving = 10;
        var sample = new SolverCase(algebra);
        Allocation allocation = sample.Model.Allocate(Budget, OnALine(sample.Model));
        (double from, double to) = (sample.Model.DataBox.Lower[0], sample.Model.DataBox.Upper[0]);
        double[] line = [.. Enumerable.Range(0, 2000).SelectMany(i => new[] { from + (to - from) * (i + 0.5) / 2000, 0.5 })];
        double AverageMse(int[] counts)
        {
            Structure.Problem problem = sample.Posterior.Problem;
            int each = problem.NoiseBlocks.Length / counts.Length;
            problem = problem.WithNoise([.. problem.NoiseBlocks.Select((value, at) => value * Made / counts[at / each])]);
            return sample.Solver.Condition(problem, sample.Posterior.Row, RunContext.On(null)).At(line).Mse.Average();
        }
        int[] best = [.. allocation.Points.Select(point => point.Replications)];
        int busiest = Array.IndexOf(best, best.Max());
        double least = AverageMse(best);
        Close(least, allocation.AverageMseAfter, 1e-3);
        foreach (int other in Enumerable.Range(0, best.Length).Where(point => point != busiest))
        {
            int[] moved = [.. best.Select((count, point) => count + (point == other ? Moving : point == busiest ? -Moving : 0))];
            Assert.InRange(AverageMse(moved) / least, 1 - 1e-4, 2);
        }
    }

    /// <summary>The same seed draws the same runs and groups on every solver.</summary>
    [Theory]
    [MemberData(nameof(LikeDense))]
    public void The_bootstrap_and_the_jackknife_give_the_dense_errors(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        (KrigingModel model, KrigingModel dense) = WithDense(sample, estimated: true);
        foreach (ResamplingMethod method in (ResamplingMethod[])[ResamplingMethod.Bootstrap, ResamplingMethod.Jackknife])
            Close(Resampled(dense, method, sample.Points, 6), Resampled(model, method, sample.Points, 6), 0.02);
    }

    /// <summary>At given parameters the bootstrap's variance is λᵀNλ, which is less than the MSE.</summary>
    [Theory]
    [MemberData(nameof(Exact))]
    public void At_given_parameters_the_bootstrap_finds_part_of_the_mse_and_the_parametric_one_adds_nothing(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        double[] mse = sample.Model.At(Flatten(sample.Points)).Mse;
        Close(mse, Resampled(sample.Model, ResamplingMethod.ParametricBootstrap, sample.Points, 3), 1e-9);
        double[] ofNoise = Resampled(sample.Model, ResamplingMethod.Bootstrap, sample.Points, 100);
        Assert.All(ofNoise.Zip(mse), pair => Assert.InRange(pair.First / pair.Second, 1e-5, 1.3));
    }

    [Theory]
    [MemberData(nameof(Exact))]
    public void With_tau2_estimated_the_parametric_bootstrap_adds_a_little_to_the_mse(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        KrigingModel model = StochasticKriging.Fit(sample.Data, sample.Options with { Tau2 = null });
        double[] resampled = Resampled(model, ResamplingMethod.ParametricBootstrap, sample.Points, 20);
        Assert.InRange(resampled.Sum() / model.At(Flatten(sample.Points)).Mse.Sum(), 1 + 1e-12, 1.5);
    }

    /// <summary>With a very small noise, a log response with gradients is a plain model of ln y and its derivatives.</summary>
    [Theory]
    [InlineData(GradientMethod.Skg)]
    [InlineData(GradientMethod.Gesk)]
    public void Gradients_with_a_log_response_model_the_logarithm_and_its_derivatives(GradientMethod method)
    {
        Run[] runs = Simulate(Scattered(14, 2), noise: 1e-3);
        static Run Logarithm(Run run) =>
            new(run.X, [Math.Log(run.Outputs[0]), .. run.Outputs[1..].Select(derivative => derivative / run.Outputs[0])]);
        var options = new FitOptions
        {
            Correlation = Correlation.Gaussian,
            Theta = [6, 2.5],
            Tau2 = 0.1,
            Noise = Noise.Sample,
            GradientMethod = method,
            Step = method == GradientMethod.Gesk ? [0.05] : null,
        };
        KrigingModel linked = StochasticKriging.Fit(runs.Collect(0, 1), options with { LogResponse = true });
        KrigingModel plain = StochasticKriging.Fit(runs.Select(Logarithm).ToArray().Collect(0, 1), options);
        foreach (double[] x in Scattered(8, 2))
        {
            (Prediction latent, Prediction actual) = (plain.Predict(x), linked.Reloaded().Predict(x));
            double mean = Math.Exp(latent.Mean + latent.Mse / 2);
            Close(mean, actual.Mean, 0, 0.05 * Math.Sqrt(actual.Mse));
            Close(mean * mean * (Math.Exp(latent.Mse) - 1), actual.Mse, 0.01);
        }
    }

    /// <summary>A region along the first input, which takes few nodes.</summary>
    private static AllocationOptions OnALine(KrigingModel model) =>
        new() { Region = [.. model.Data.InputNames.Skip(1).Select(name => new InputRange(name, 0.5, 0.5))] };

    private static (KrigingModel Model, KrigingModel Dense) WithDense(SolverCase sample, bool estimated)
    {
        FitOptions options = estimated ? sample.Options with { Tau2 = null } : sample.Options;
        KrigingModel dense = StochasticKriging.Fit(sample.Data, options with { Solver = SolverKind.Dense });
        return (StochasticKriging.Fit(sample.Data, options), dense);
    }

    private static double[] Resampled(KrigingModel model, ResamplingMethod method, double[][] points, int samples)
    {
        double[] mean = new double[points.Length], mse = new double[points.Length];
        model.Resample(new() { Method = method, Samples = samples }).Predict(Flatten(points), mean, mse);
        return mse;
    }
}
