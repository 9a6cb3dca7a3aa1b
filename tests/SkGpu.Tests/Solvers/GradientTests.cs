using System.Globalization;
using System.Text.Json;
using MathNet.Numerics;
using SkGpu.Fitting;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

public sealed class GradientTests
{
    private static readonly FitOptions Given =
        new() { Theta = [0.8, 1.3, 1], Tau2 = 0.6, Trend = Trend.Linear, Noise = Noise.Sample };

    private static readonly FitOptions Gesk = Given with { Correlation = Correlation.Exponential, Step = [0.07, 0.11] };

    [Theory]
    [InlineData(GradientMethod.Skg, SolverKind.Dense)]
    [InlineData(GradientMethod.Gesk, SolverKind.Dense)]
    [InlineData(GradientMethod.Gesk, SolverKind.Lattice)]
    public void The_reference_cases_match(GradientMethod method, SolverKind solver)
    {
        JsonElement expected = Expected.GetProperty("fixedParameters").EnumerateArray().Single(item =>
            item.TryGetProperty("gradientMethod", out JsonElement name) &&
                Enum.Parse<GradientMethod>(name.GetString(), true) == method);
        Run[] runs = [.. File.ReadLines(Reference("gradients.csv")).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .Select(row => new Run(row[..2], row[2..]))];
        KrigingModel model = StochasticKriging.Fit(runs.Collect(0, 1), new()
        {
            Correlation = Enum.Parse<Correlation>(expected.GetProperty("correlation").GetString(), ignoreCase: true),
            Theta = expected.GetProperty("theta").Numbers(),
            Tau2 = expected.GetProperty("tau2").GetDouble(),
            Step = expected.TryGetProperty("step", out JsonElement step) ? [step.GetDouble()] : null,
            Noise = Noise.Sample,
            GradientMethod = method,
            Solver = solver,
        });
        Close(expected.GetProperty("logLikelihood").GetDouble(), model.LogLikelihood, 1e-8);
        Close((expected.GetProperty("mean").Numbers(), expected.GetProperty("mse").Numbers()),
            model.At(expected.GetProperty("points").Numbers()), 1e-8);
    }

    [Theory]
    [InlineData(Correlation.Gaussian, null, 1e-4)]
    [InlineData(Correlation.PowerExponential, 2.0, 1e-4)]
    [InlineData(Correlation.Matern52, null, 1e-4)]
    [InlineData(Correlation.Matern32, null, 3e-6)]
    [InlineData(Correlation.Matern, 2.5, 1e-4)]
    [InlineData(Correlation.Cubic, null, 3e-6)]
    public void Skg_matches_a_construction_by_finite_differences(Correlation family, double? shape, double step)
    {
        double Factor(double h, double theta) => family switch
        {
            Correlation.Gaussian => Math.Exp(-theta * h * h),
            Correlation.PowerExponential => Math.Exp(-h * h / theta / theta),
            Correlation.Cubic =>
                h < theta / 2 ? Polynomial.Evaluate(h / theta, [1.0, 0, -6, 6]) : 2 * Math.Pow(Math.Max(1 - h / theta, 0), 3),
            Correlation.Matern32 => (1 + Math.Sqrt(6) * h / theta) * Math.Exp(-Math.Sqrt(6) * h / theta),
            _ => Polynomial.Evaluate(Math.Sqrt(10) * h / theta, [1, 1, 1.0 / 3]) * Math.Exp(-Math.Sqrt(10) * h / theta),
        };
        Run[] runs = Simulate(Scattered(9, 3), noise: 0.5);
        new TextbookModel([.. TextbookModel.Extrapolated(runs, [0, 0, 0]), .. TextbookModel.Derivatives(runs, [0, 2], step)],
            Product(Factor))
            .Check(StochasticKriging.Fit(runs.Collect(0, 2), Given with { Correlation = family, Shape = shape }), 2e-4);
    }

    [Theory]
    [InlineData(SolverKind.Dense)]
    [InlineData(SolverKind.Lattice)]
    public void Gesk_on_a_lattice_takes_every_corner(SolverKind solver)
    {
        Run[] runs = Simulate(Lattice(3, 2, 2));
        new TextbookModel(TextbookModel.Extrapolated(runs, [0, 0, 0], [0.07, 0, 0], [0, 0, 0.11], [0.07, 0, 0.11]), Exponential)
            .Check(StochasticKriging.Fit(runs.Collect(0, 2), Gesk with { Solver = solver }), 1e-8);
    }

    [Fact]
    public void Gesk_on_scattered_points_takes_one_step_along_each_input()
    {
        Run[] runs = Simulate(Scattered(14, 3));
        new TextbookModel(TextbookModel.Extrapolated(runs, [0, 0, 0], [0, 0.07, 0], [0, 0, 0.11]), Exponential)
            .Check(StochasticKriging.Fit(runs.Collect(1, 2), Gesk), 1e-8);
    }

    [Fact]
    public void Estimation_on_a_lattice_divides_out_the_density_of_the_mixed_differences()
    {
        double[][] design = Lattice(3, 2, 2, 2);
        KrigingModel model =
            StochasticKriging.Fit(Simulate(design).Collect(0, 1, 3), Gesk with { Theta = [1, 2, 3, 4], Step = [0.1] });
        int[] patterns = [0b0011, 0b1001, 0b1010, 0b1011];
        (double Sign, double[] X)[][] differences = [.. design.SelectMany(x => patterns.Select(pattern => Enumerable.Range(0, 16)
            .Where(corner => (corner & ~pattern) == 0)
            .Select(corner =>
                (Math.Pow(-1, int.PopCount(corner)), x.Select((value, i) => value + 0.1 * (corner >> i & 1)).ToArray()))
            .ToArray()))];
        var covariance =
            MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(differences.Length, differences.Length, (i, j) =>
            differences[i].Sum(a => differences[j].Sum(b =>
                a.Sign * b.Sign * 0.6 * Math.Exp(-a.X.Select((value, r) => (r + 1) * Math.Abs(value - b.X[r])).Sum()))));
        double ofZeros = -0.5 * (2 * Math.PI * covariance).Cholesky().DeterminantLn;

        Estimation.ModelSpace space = model.Metamodel.Training.Space;
        double scaled = space.Candidate(space.Families[0], []).Values([[]], RunContext.On(null))[0];
        Close(model.LogLikelihood - ofZeros, model.Metamodel.Problem.InUserUnits(scaled), 1e-8);
    }

    [Theory]
    [InlineData(SolverKind.Dense)]
    [InlineData(SolverKind.Lattice)]
    public void Gesk_does_not_collapse_to_the_trend_when_noise_is_large(SolverKind solver)
    {
        Run[] runs = Simulate(Lattice(4, 4, 3), replications: 6, noise: 0.8);
        var options =
            new FitOptions { Correlation = Correlation.Exponential, Warp = InputWarp.None, Starts = 2, Solver = solver };
        double plain = StochasticKriging.Fit(runs.Collect(), options).Rmse();
        Assert.InRange(StochasticKriging.Fit(runs.Collect(0, 1, 2), options with { Step = [0.08] }).Rmse(), 0, plain);
    }

    [Fact]
    public void Leaving_out_stays_accurate_with_a_smooth_correlation_and_a_short_step()
    {
        Observations data = Simulate(Lattice(3, 3, 3)).Collect(0, 1, 2);
        FitOptions options = Gesk with { Correlation = Correlation.Matern52, Theta = [1, 1, 1], Step = [0.015] };
        KrigingModel Fit(SolverKind solver) => StochasticKriging.Fit(data, options with { Solver = solver });

        // It is the dense factor, near its limit here, that sets this tolerance.
        Close(Fit(SolverKind.Dense).Metamodel.Posterior.LeftOut(), Fit(SolverKind.Lattice).Metamodel.Posterior.LeftOut(), 1e-3);
        FailsNumerically("longer step", () =>
            StochasticKriging.Fit(data, options with { Step = [0.001], Tau2 = null, Solver = SolverKind.Lattice }));
    }

    [Fact]
    public void Gesk_on_a_larger_lattice_agrees_with_dense()
    {
        Observations data = Simulate(Lattice(7, 7, 6)).Collect(0, 1, 2);
        KrigingModel lattice = StochasticKriging.Fit(data, Gesk with { Step = [0.03] });
        KrigingModel dense = StochasticKriging.Fit(data, lattice.Options with { Solver = SolverKind.Dense });
        double[] points = new Random(1).Uniform(30);
        Assert.Equal(SolverKind.Lattice, lattice.Solver);
        Close(dense.At(points), lattice.At(points), 1e-8);
        Close(dense.LogLikelihood, lattice.LogLikelihood, 0, 4 * lattice.LogLikelihoodError);
        Close(dense.LeaveOneOut().Kriging.Rmse, lattice.LeaveOneOut().Kriging.Rmse, 0.1);
    }

    [Theory]
    [InlineData(GradientMethod.Skg, SolverKind.Dense, Correlation.Gaussian, true)]
    [InlineData(GradientMethod.Skg, SolverKind.Dense, Correlation.Matern32, false)]
    [InlineData(GradientMethod.Gesk, SolverKind.Dense, Correlation.PowerExponential, false)]
    [InlineData(GradientMethod.Gesk, SolverKind.Lattice, Correlation.Exponential, true)]
    public void The_gradient_matches_finite_differences(GradientMethod method, SolverKind solver, Correlation family, bool reml)
    {
        (double[] gradient, double[] differences) = Slopes(Simulate(Lattice(4, 4)).Collect(0, 1),
            Given with { Theta = null, Tau2 = null, GradientMethod = method, Solver = solver, Correlation = family, Reml = reml },
                warped: true);
        Close(differences, gradient, 1e-5, 1e-5);
    }

    [Theory]
    [InlineData(GradientMethod.Auto, false)]
    [InlineData(GradientMethod.Gesk, false)]
    [InlineData(GradientMethod.Gesk, true)]
    public void With_all_else_automatic_gradients_improve_the_model_and_survive_saving(GradientMethod method, bool onLattice)
    {
        Run[] runs = Simulate(onLattice ? Lattice(4, 3) : Scattered(12, 2), replications: 10, noise: 0.05);
        KrigingModel model = StochasticKriging.Fit(runs.Collect(0, 1), new() { GradientMethod = method, Starts = 2 });
        Assert.Equal(method == GradientMethod.Auto ? GradientMethod.Skg : method, model.GradientMethod);
        Assert.InRange(model.Rmse(), 0, 0.7 * StochasticKriging.Fit(runs.Collect()).Rmse());
        KrigingModel loaded = model.Reloaded();
        Assert.Equal(model.Step, loaded.Step);
        Assert.Equal((model.LogLikelihood, model.Predict(0.3, 0.6)), (loaded.LogLikelihood, loaded.Predict(0.3, 0.6)));
    }

    [Theory]
    [InlineData(GradientMethod.Skg)]
    [InlineData(GradientMethod.Gesk)]
    public void Units_and_the_order_of_rows_change_nothing_else(GradientMethod method)
    {
        Run[] runs = Simulate(Scattered(12, 2));
        Run[] rescaled = [.. runs.Reverse().Select(run => new Run([1000 * run.X[0] + 5, run.X[1]],
            [3 * run.Outputs[0] - 7, 3 * run.Outputs[1] / 1000, 3 * run.Outputs[2]]))];
        var options = new FitOptions
        {
            GradientMethod = method,
            Correlation = Correlation.Matern52,
            Warp = InputWarp.None,
            Noise = Noise.Sample
        };
        Prediction first = StochasticKriging.Fit(runs.Collect(0, 1), options).Predict(0.3, 0.6);
        Prediction second = StochasticKriging.Fit(rescaled.Collect(0, 1), options).Predict(305, 0.6);
        Close([3 * first.Mean - 7, 9 * first.Mse], [second.Mean, second.Mse], 1e-3);
        Assert.Equal(runs.Collect(0, 1).Points[3].Gradients.Covariance,
            runs.Reverse().ToArray().Collect(0, 1).Points[3].Gradients.Covariance);
    }

    [Fact]
    public void An_updated_model_equals_a_fresh_one()
    {
        Run[] runs = Simulate(Lattice(3, 3, 2), replications: 12);
        KrigingModel updated =
            StochasticKriging.Fit(runs[..130].Collect(0, 2), Gesk).Reloaded().Update(runs[130..].Collect(0, 2));
        KrigingModel fresh = StochasticKriging.Fit(runs.Collect(0, 2), Gesk);
        Close(fresh.LogLikelihood, updated.LogLikelihood, 1e-9);
        Close(fresh.At([0.2, 0.4, 0.6]), updated.At([0.2, 0.4, 0.6]), 1e-9);
        Refuses("same gradients", () => fresh.Update(runs.Collect(0)));
    }

    [Fact]
    public void A_deterministic_simulation_is_interpolated_with_its_slopes()
    {
        Run[] runs = Simulate(Scattered(8, 2), replications: 1, noise: 0);
        KrigingModel model = StochasticKriging.Fit(runs.Collect(0, 1), new() { Noise = Noise.None, Starts = 2 });
        (double[] x, double[] outputs) = runs[0];
        Close(outputs, [model.Predict(x).Mean, .. x.Select((_, input) =>
            (model.Predict(Moved(x, input, 1e-4)).Mean - model.Predict(Moved(x, input, -1e-4)).Mean) / 2e-4)], 1e-4);
        Refuses("use noise 'none'", () => StochasticKriging.Fit(runs.Collect(0, 1)));
    }

    [Fact]
    public void Two_replications_give_honest_intervals_under_automatic_noise()
    {
        KrigingModel model = StochasticKriging.Fit(Simulate(Scattered(60, 2), replications: 2, noise: 0.2).Collect(0, 1),
            new() { Correlation = Correlation.Gaussian, Warp = InputWarp.None, Starts = 2 });
        Assert.InRange(Scattered(200, 2).Average(x => Math.Pow(model.Predict(x).Mean - Truth(x), 2) / model.Predict(x).Mse), 0.3,
            2.5);
    }

    [Fact]
    public void A_step_that_no_penalty_would_choose_cannot_win()
    {
        // Against 1/step² = 100, 25 and 4, the second lies below the chord of the other two.
        Assert.Equal(2, StepChoice.Best([new(0.1, 100, 9), new(0.2, 10, 1), new(0.5, 0, 5)]));
        Assert.Equal(1, StepChoice.Best([new(0.1, 100, 9), new(0.2, 60, 1), new(0.5, 0, 5)]));
        Assert.Equal(1, StepChoice.Best([new(0.1, 50, 1), new(0.2, 60, 2), new(0.5, 0, 5)]));
    }

    [Fact]
    public void What_gradients_cannot_go_with_is_refused()
    {
        Run[] runs = Simulate([.. Lattice(2, 2, 2), .. Lattice(2, 2, 2).Where(x => x[0] == 1).Select(x => Moved(x, 0, 1))]);
        void Fit(string phrase, FitOptions options) => Refuses(phrase, () => StochasticKriging.Fit(runs.Collect(0, 1), options));
        Fit("differentiable", new() { GradientMethod = GradientMethod.Skg, Correlation = Correlation.Exponential });
        Fit("shape above 1", new() { GradientMethod = GradientMethod.Skg, Correlation = Correlation.Matern });
        Fit("SKG takes none", new() { GradientMethod = GradientMethod.Skg, Step = [0.1] });
        Fit("onto another", new() { Step = [1] });
        Fit("the span of that input", new() { Step = [5] });
        Fit("positive", new() { Step = [0] });
        Fit("3 values", new() { Step = [0.1, 0.1, 0.1] });
        Fit("vecchia", new() { Solver = SolverKind.Vecchia });
        Refuses("--gradients", () => StochasticKriging.Fit(runs.Collect(), new() { Step = [0.1] }));
        Refuses("in that order", () => runs.Collect(1, 0));
        Refuses("of one kind", () => new ObservationsBuilder(["x"], "y", ["x"]).Add([1], 2));
        Refuses("2 derivatives", () => new ObservationsBuilder(["x"], "y", ["x"]).AddWithGradient([1], 2, [3, 4]));
        Refuses("NaN", () => new ObservationsBuilder(["x"], "y", ["x"]).AddWithGradient([1], 2, [double.NaN]));
    }

    private static Func<double[], double[], double> Exponential => Product((h, theta) => Math.Exp(-theta * h));

    private static Func<double[], double[], double> Product(Func<double, double, double> factor) =>
        (a, b) => Given.Theta.Select((theta, i) => factor(Math.Abs(a[i] - b[i]), theta)).Aggregate(0.6, (x, y) => x * y);
}
