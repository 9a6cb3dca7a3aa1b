using MathNet.Numerics.LinearAlgebra;
using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Solvers;

/// <summary>Where the Vecchia solver has an answer that is known exactly.</summary>
public sealed class VecchiaExactTests
{
    private static readonly double[] Points = [.. new Random(5).Uniform(2 * 20), 1.5, -0.3];

    private static readonly FitOptions Given =
        new() { Correlation = Correlation.Matern52, Theta = [0.4, 0.9], Tau2 = 0.8, Noise = Noise.Sample };

    public static TheoryData<FitOptions> Models =>
    [
        .. Families.Select(family => Given with
        {
            Correlation = family,
            Shape = family is Correlation.Matern or Correlation.PowerExponential ? 1.4 : null,
        }),
        Given with { Trend = Trend.Quadratic, Reml = true },
        Given with { Trend = Trend.Linear, Beta = [3, 1, -1] },
        Given with { LogResponse = true },
        Given with { Trend = Trend.Linear, Tau2 = 1e-12 },
    ];

    [Theory, MemberData(nameof(Models), DisableDiscoveryEnumeration = true)]
    public void With_all_neighbours_it_equals_dense(FitOptions options) => AssertEqualsDense(Noisy(1, points: 45), options, 1e-8);

    [Fact]
    public void With_all_neighbours_and_no_noise_it_equals_dense() => AssertEqualsDense(
        Noisy(2, points: 45, replications: 1, noise: 0),
        Given with { Correlation = Correlation.Exponential, Theta = [3, 2], Noise = Noise.None, Trend = Trend.Linear },
        1e-5);

    [Fact]
    public void With_all_neighbours_the_fit_chooses_and_estimates_as_dense_does()
    {
        Observations data = Noisy(3, points: 40);
        KrigingModel dense = StochasticKriging.Fit(data), vecchia = StochasticKriging.Fit(data, AllNeighbours(new()));
        Assert.Equal((dense.Correlation, dense.Noise, SolverKind.Vecchia, null),
            (vecchia.Correlation, vecchia.Noise, vecchia.Solver, vecchia.Approximation));
        Close(dense.LogLikelihood, vecchia.LogLikelihood, 0, 1e-4);
        Close(dense.Theta, vecchia.Theta, 0.02);
    }

    [Fact]
    public void With_all_neighbours_a_sweep_equals_dense()
    {
        double[] Sweep(FitOptions options)
        {
            var values = new double[3];
            new LikelihoodSweep(Noisy(4), options).Evaluate([1, 2, 30, 0.1, 1, 2.1], [], values);
            return values;
        }
        Close(Sweep(new()), Sweep(AllNeighbours(new())), 0, 1e-6);
    }

    [Fact]
    public void With_few_neighbours_the_likelihood_is_the_product_of_the_conditional_densities()
    {
        // Scales of 4 and 1 need no rounding, and neighbours in the unit square would be others.
        const int Count = 60, Size = 4;
        Observations data = Noisy(6, points: Count);
        double[] widths = InputBox.Around(data).Widths, theta = [16 / (widths[0] * widths[0]), 1 / (widths[1] * widths[1])];
        KrigingModel model = StochasticKriging.Fit(data,
            Given with
            {
                Correlation = Correlation.Gaussian,
                Theta = theta,
                Beta = [3],
                Solver = SolverKind.Vecchia,
                Neighbours = Size
            });

        double Square(int a, int b) =>
            theta.Select((rate, input) => rate * Math.Pow(data.Inputs(a)[input] - data.Inputs(b)[input], 2)).Sum();
        double Density(int[] points)
        {
            Matrix<double> sigma = Matrix<double>.Build.Dense(points.Length, points.Length, (a, b) =>
                0.8 * Math.Exp(-Square(points[a], points[b])) + (a == b ? data.Summary(points[a]).SampleVariance / 5 : 0));
            Vector<double> y = Vector<double>.Build.Dense(points.Length, a => data.Summary(points[a]).Mean - 3);
            return -0.5 * (points.Length * Math.Log(2 * Math.PI) + Math.Log(sigma.Determinant()) + y * sigma.Solve(y));
        }
        int[] order = new VecchiaSolver(Size, seed: 1).Order(Count);
        double expected = order.Select((point, rank) =>
        {
            int[] near = [.. order[..rank].OrderBy(other => Square(point, other)).Take(Size)];
            return Density([.. near, point]) - (rank == 0 ? 0 : Density(near));
        }).Sum();
        Close(expected, model.LogLikelihood, 1e-10);
        Assert.Contains("4 nearest neighbours", model.Approximation);
    }

    [Theory, InlineData(Correlation.Matern32, false), InlineData(Correlation.PowerExponential, true)]
    public void The_gradient_matches_finite_differences(Correlation correlation, bool restricted)
    {
        var options = new FitOptions { Noise = Noise.Sample, Trend = Trend.Linear, Reml = restricted };
        ModelSpace space = Fitter.Prepare(Noisy(7, points: 70), options, [], RunContext.On(null)).Space;
        space = space with
        {
            Solver = new VecchiaSolver(neighbours: 6, seed: 1).HeldAt(null, inputs: 2),
            Freedom = space.Freedom with { NoiseRange = (0.1, 10) },
        };
        Objective objective = space.Candidate(Covariance.Of(correlation), [0, 1]);
        (double[] gradient, double[] differences) =
            Runs.Slopes(objective, objective.Layout.ToPosition(new([1.3, 0.8, 1.5, 3, 1.2, 0.7, -1.1])));
        Close(differences, gradient, 1e-6, 1e-7);
    }

    private static FitOptions AllNeighbours(FitOptions options) => options with { Solver = SolverKind.Vecchia, Neighbours = 100 };

    /// <summary>Also with few anchors, as a large design has, so that most responses reach the posterior by regression.</summary>
    private static void AssertEqualsDense(Observations data, FitOptions options, double tolerance)
    {
        KrigingModel dense = StochasticKriging.Fit(data, options), vecchia = StochasticKriging.Fit(data, AllNeighbours(options));
        Close(dense.LogLikelihood, vecchia.LogLikelihood, 1e-10);
        Close(dense.Beta, vecchia.Beta, tolerance);
        Close(dense.At(Points), vecchia.At(Points), tolerance);
        Close(dense.Metamodel.Posterior.LeftOut(), vecchia.Metamodel.Posterior.LeftOut(), tolerance);

        Posterior exact = dense.Metamodel.Posterior, sparse = vecchia.WithAnchors(9);
        Close(exact.TrendWeights.ToArray(), sparse.TrendWeights.ToArray(), tolerance);
        Close(exact.At(Points), sparse.At(Points), tolerance);
        Close(exact.LeftOut(), sparse.LeftOut(), tolerance);
    }
}
