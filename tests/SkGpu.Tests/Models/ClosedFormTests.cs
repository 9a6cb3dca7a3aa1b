using MathNet.Numerics.LinearAlgebra;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

/// <summary>Equations are those of Ankenman, Nelson and Staum, "Stochastic kriging for simulation metamodeling".</summary>
public class ClosedFormTests
{
    private const double Beta0 = 2, Tau2 = 1.7, Theta = 0.9;

    private static readonly FitOptions Known =
        new() { Correlation = Correlation.Gaussian, Tau2 = Tau2, Beta = [Beta0], Noise = Noise.Sample };

    [Theory]
    [InlineData(0)]
    [InlineData(0.6)]
    [InlineData(-0.8)]
    public void Two_points_give_equations_9_and_10(double rho)
    {
        // Orthogonal deviations, mixed so that their sample correlation is ρ and each sample variance is 4/3.
        double[] first = [1, 1, -1, -1], other = [1, -1, 1, -1];
        var builder = new ObservationsBuilder(["x"], "y");
        for (int j = 0; j < 4; j++)
        {
            builder.Add([-1], 3 + first[j], $"{j}");
            builder.Add([1], 4.4 + rho * first[j] + Math.Sqrt(1 - rho * rho) * other[j], $"{j}");
        }
        Prediction prediction = StochasticKriging.Fit(builder.Build(), Known with { Theta = [Theta] }).Predict(0.0);

        double r0 = Math.Exp(-Theta), r12 = Math.Exp(-4 * Theta), total = (1 + r12) * Tau2 + (1 + rho) * (4.0 / 3) / 4;
        Close(Beta0 + 2 * Tau2 * r0 / total * (3.7 - Beta0), prediction.Mean, 1e-12);
        Close(Tau2 * (1 - 2 * Tau2 * r0 * r0 / total), prediction.Mse, 1e-12);
    }

    [Theory]
    [InlineData(3, 10)]
    [InlineData(9, 4)]
    public void Equally_correlated_points_give_equation_14(int k, int n)
    {
        // The unit vectors are equally far from each other, and from the origin.
        double[][] corners =
            [.. Enumerable.Range(0, k).Select(i => Enumerable.Range(0, k).Select(j => i == j ? 1.0 : 0).ToArray())];
        const double gamma = 2.5;
        Observations data = Observations.FromSummaries(corners,
            [.. corners.Select((_, i) => new PointSummary(i, gamma * Tau2, n))]);
        Prediction prediction = StochasticKriging.Fit(data,
            Known with { Theta = [.. corners.Select(_ => Theta)] }).Predict(new double[k]);

        double r0 = Math.Exp(-Theta), r = Math.Exp(-2 * Theta);
        Close(Tau2 * (1 - k * r0 * r0 / (1 + (k - 1) * r + gamma / n)), prediction.Mse, 1e-12);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_basis_of_ones_own_gives_generalised_least_squares(bool reml)
    {
        Observations data = Noisy(seed: 3, inputs: 1, points: 12);
        static double[] Basis(double x) => [1 / (2 - x), Math.Cos(x)];
        var basis = new TrendBasis(["pole", "wave"], (point, values) => Basis(point[0]).CopyTo(values));
        KrigingModel model = StochasticKriging.Fit(data, Known with { Beta = null, Basis = basis, Theta = [20], Reml = reml });

        int k = data.Count;
        double Covariance(double x, int j) => Tau2 * Math.Exp(-20 * Math.Pow(x - data.Inputs(j)[0], 2));
        Matrix<double> sigma = CreateMatrix.Dense(k, k,
            (i, j) => Covariance(data.Inputs(i)[0], j) + (i == j ? data.Summary(i).SampleVariance / 5 : 0)),
            f = CreateMatrix.Dense(k, 2, (i, j) => Basis(data.Inputs(i)[0])[j]), information = f.Transpose() * sigma.Solve(f);
        Vector<double> y = CreateVector.Dense(k, i => data.Summary(i).Mean),
            beta = information.Solve(f.Transpose() * sigma.Solve(y)),
            residual = y - f * beta, cross = CreateVector.Dense(k, j => Covariance(0.37, j)),
            at = CreateVector.Dense(Basis(0.37)),
            eta = at - f.Transpose() * sigma.Solve(cross);
        double restricted = Math.Log(information.Determinant() / (f.Transpose() * f).Determinant()) - 2 * Math.Log(2 * Math.PI);

        Close([.. beta], model.Beta, 1e-9);
        Close(-0.5 * (k * Math.Log(2 * Math.PI) + sigma.Cholesky().DeterminantLn +
            residual * sigma.Solve(residual) + (reml ? restricted : 0)),
            model.LogLikelihood, 1e-9);
        Close(at * beta + cross * sigma.Solve(residual), model.Predict(0.37).Mean, 1e-9);
        Close(Tau2 - cross * sigma.Solve(cross) + eta * information.Solve(eta), model.Predict(0.37).Mse, 1e-9);
        Close([.. sigma.Solve(cross)], model.Weights([0.37])[0].Values, 1e-8, 1e-11);
        Close(1 - sigma.Solve(cross).Sum(), model.Weights([0.37])[0].Residual, 1e-7);
    }

    [Fact]
    public void Beta_of_a_polynomial_is_in_the_users_units()
    {
        static double Polynomial(double[] x) =>
            7 - 0.02 * x[0] + 30 * x[1] + 1e-4 * x[0] * x[0] + 0.5 * x[0] * x[1] - 90 * x[1] * x[1];
        Observations data = new Random(1).Uniform(40).Chunk(2).Select(u => new[] { 100 + 50 * u[0], u[1] / 10 })
            .Select(x => (x, Polynomial(x))).Observe();
        KrigingModel model = StochasticKriging.Fit(data,
            new()
            {
                Correlation = Correlation.Exponential,
                Theta = [0.1,
                30],
                Tau2 = 1,
                Trend = Trend.Quadratic,
                Noise = Noise.None
            });
        Close([-90, -0.02, 1e-4, 0.5, 7, 30], [.. model.Beta.Order()], 1e-6);
    }

    [Fact]
    public void Restricted_likelihood_gives_the_unbiased_variance_of_unrelated_points()
    {
        Observations data = Noisy(seed: 5, replications: 1);
        double[] y = [.. Enumerable.Range(0, data.Count).Select(i => data.Summary(i).Mean)];
        double squares = y.Sum(value => Math.Pow(value - y.Average(), 2));
        var options = new FitOptions { Correlation = Correlation.Gaussian, Theta = [1e9, 1e9], Noise = Noise.None };
        Close(squares / data.Count, StochasticKriging.Fit(data, options).Tau2, 1e-3);
        Close(squares / (data.Count - 1), StochasticKriging.Fit(data, options with { Reml = true }).Tau2, 1e-3);
    }

    [Fact]
    public void The_spectrum_of_evenly_spaced_weights_is_their_fourier_transform()
    {
        Observations data = Observations.FromSummaries([.. Enumerable.Range(0, 16).Select(i => i / 4.0)],
            [.. Enumerable.Range(0, 16).Select(i => new PointSummary(i, 1, 4))]);
        PredictionWeights weights = StochasticKriging.Fit(data, Known with { Theta = [Theta] }).Weights([1.6])[0];
        System.Numerics.Complex[] transform = [.. weights.Values.Select(weight => (System.Numerics.Complex)weight)];
        MathNet.Numerics.IntegralTransforms.Fourier.Forward(transform,
            MathNet.Numerics.IntegralTransforms.FourierOptions.NoScaling);
        Close([.. transform.Take(9).Select(value => value.Magnitude)],
            [.. weights.Spectrum().Select(line => line.Magnitude)], 1e-9, 1e-12);
        Close([.. Enumerable.Range(0, 9).Select(i => i / 4.0)], [.. weights.Spectrum().Select(line => line.Frequency)], 1e-12);
    }
}
