using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

public sealed class MarkovTests
{
    private static readonly FitOptions Given = new()
    {
        Correlation = Correlation.Exponential,
        Theta = [2],
        Tau2 = 0.7,
        Trend = Trend.Linear,
        Noise = Noise.Sample,
        Solver = SolverKind.Lattice,
    };

    /// <summary>The sine's range, the bridge, and the sinh's range.</summary>
    public static TheoryData<double> Rates => [0.01, 0.9, Math.PI / 2, 1.6, 12];

    [Theory]
    [MemberData(nameof(Rates))]
    public void The_bridge_family_matches_the_papers_covariance_on_every_solver(double theta)
    {
        foreach (double[][] design in (double[][][])[Lattice(9), Lattice(4, 5)])
        {
            Run[] runs = Simulate(design);
            double Covariance(double[] a, double[] b) => design[^1].Select((span, i) =>
                Bridge(theta * span, 0.25 + a[i] / span / 2, 0.25 + b[i] / span / 2)).Aggregate(0.7, (x, y) => x * y);
            var textbook = new TextbookModel(TextbookModel.Extrapolated(runs, new double[design[0].Length]), Covariance);
            FitOptions options = Given with { Correlation = Correlation.Bridge, Theta = [.. design[0].Select(_ => theta)] };
            textbook.Check(StochasticKriging.Fit(runs.Collect(), options), 1e-8);
            textbook.Check(StochasticKriging.Fit(runs.Collect(), options with { Solver = SolverKind.Dense }).Reloaded(), 1e-8);
        }
    }

    [Theory]
    [MemberData(nameof(Rates))]
    public void The_steps_factor_the_tridiagonal_inverse_of_theorem_1(double theta)
    {
        var covariance = new Structure.BridgeAxis(theta, null, 0);
        double[] x = [0.25, 0.31, 0.5];
        double[] p = [.. x.Select(t => Sine(theta, t) / Sine(theta, 0.5))],
            q = [.. x.Select(t => Sine(theta, 1 - t) / Sine(theta, 0.5))];
        double Cross(int a, int b) => p[a] * q[b] - p[b] * q[a];
        (double _, double before) = covariance.Step(x[0], x[1]);
        (double carry, double after) = covariance.Step(x[1], x[2]);
        Close(Cross(2, 0) / Cross(1, 0) / Cross(2, 1), 1 / before + carry * carry / after, 1e-8);
        Close(-1 / Cross(2, 1), -carry / after, 1e-8);
    }

    [Theory]
    [InlineData(Noise.Sample)]
    [InlineData(Noise.None)]
    public void The_exponential_chain_equals_the_dense_model(Noise noise)
    {
        Observations data = Simulate(Scattered(60, 1)).Collect();
        FitOptions options = Given with { Noise = noise, Reml = true };
        KrigingModel chain = StochasticKriging.Fit(data, options),
            dense = StochasticKriging.Fit(data, options with { Solver = SolverKind.Dense });
        double[] points = [-3, 0.2, 0.5, 0.77, 1.4];
        Assert.Null(chain.Approximation);
        Close(dense.LogLikelihood, chain.LogLikelihood, 1e-9);
        Close(dense.At(points), chain.At(points), 1e-9);
        Close(dense.Metamodel.Posterior.LeftOut(), chain.Metamodel.Posterior.LeftOut(), 1e-8);
        Close(dense.Predict(data.Inputs(7)).Mean, chain.Predict(data.Inputs(7)).Mean, 1e-10);
    }

    [Theory]
    [InlineData(Correlation.Exponential, SolverKind.Lattice)]
    [InlineData(Correlation.Bridge, SolverKind.Lattice)]
    [InlineData(Correlation.Bridge, SolverKind.Dense)]
    public void The_gradient_matches_finite_differences(Correlation family, SolverKind solver)
    {
        (double[] gradient, double[] differences) = Slopes(Simulate(Scattered(40, 1)).Collect(),
            Given with { Correlation = family, Theta = null, Tau2 = null, Solver = solver }, family == Correlation.Exponential);
        Close(differences, gradient, 1e-5, 1e-5);
    }

    [Theory]
    [InlineData(Correlation.Exponential)]
    [InlineData(Correlation.Bridge)]
    public void Very_near_and_very_far_points_neither_cancel_nor_overflow(Correlation family)
    {
        // So near, both are Brownian motion with variance 2θτ² per unit; midway between two points the MSE is a quarter of that.
        const double gap = 1e-14, theta = 1e4;
        Observations data = Observations.FromReplications([0, gap, 0.5, 1], [1, 1 + 1e-5, 3, 2]);
        KrigingModel model = StochasticKriging.Fit(data,
            Given with { Correlation = family, Theta = [theta], Noise = Noise.None, Trend = Trend.Constant, Beta = [0] });
        Assert.Equal(0, model.Jitter);
        Close(2 * theta * 0.7 * gap / 4, model.Predict(gap / 2).Mse, family == Correlation.Bridge ? 0.02 : 1e-9);
        Close(1 + 0.5e-5, model.Predict(gap / 2).Mean, 1e-6);
        Close([0, 0.7], [model.Predict(0.75).Mean, model.Predict(0.75).Mse], 1e-12, absolute: 1e-50);
    }

    [Fact]
    public void A_long_chain_is_fitted_with_the_automatic_correlation()
    {
        Observations data = Simulate(Scattered(20_000, 1), replications: 2).Collect();
        KrigingModel model = StochasticKriging.Fit(data,
            new() { Solver = SolverKind.Lattice, Noise = Noise.Constant, Warp = InputWarp.None, Starts = 1 });
        Assert.Equal(Correlation.Exponential, model.Correlation);
        Assert.InRange(model.Rmse(), 0, 0.03);
        Assert.InRange(model.LeaveOneOut().Kriging.Coverage, 0.9, 0.98);
    }

    [Fact]
    public void The_bridge_refuses_warps_and_points_beyond_its_ends()
    {
        Observations data = Simulate(Lattice(9)).Collect();
        Refuses("takes no warps", () =>
            StochasticKriging.Fit(data, new() { Correlation = Correlation.Bridge, Warp = InputWarp.Learned }));
        Refuses("only between -0.5 and 1.5", () =>
            StochasticKriging.Fit(data, new() { Correlation = Correlation.Bridge }).Predict(1.6));
    }

    private static double Sine(double rate, double t) => (4 * rate * rate - Math.PI * Math.PI) switch
    {
        < 0 and var nu => Math.Sin(Math.Sqrt(-nu) * t),
        > 0 and var nu => Math.Sinh(Math.Sqrt(nu) * t),
        _ => t,
    };

    internal static double Bridge(double rate, double x, double y) =>
        Sine(rate, Math.Min(x, y)) * Sine(rate, 1 - Math.Max(x, y)) / Math.Pow(Sine(rate, 0.5), 2);
}
