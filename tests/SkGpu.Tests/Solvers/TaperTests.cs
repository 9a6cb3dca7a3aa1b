using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using MathNet.Numerics.Distributions;
using SkGpu.Estimation;
using SkGpu.Fitting;
using SkGpu.Structure;
using static SkGpu.Numerics.Vectors;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

/// <summary>Tapered and sparse models, as a user makes and keeps them.</summary>
public sealed class TaperTests
{
    private static readonly RunContext Context = RunContext.On(null);

    private static readonly FitOptions Plain = new() { Correlation = Correlation.Matern32, Warp = InputWarp.None, Starts = 2 };

    private static readonly Observations Small = Simulate(Scattered(60, 2), replications: 4).Collect();

    private static readonly Lazy<Observations> Large = new(() => Simulate(Scattered(33_000, 2), replications: 1).Collect());

    [Fact]
    public void The_default_fit_takes_a_taper_and_keeps_it_through_a_file_and_an_update()
    {
        Observations data = Simulate(Scattered(30, 2), replications: 4).Collect();
        KrigingModel model = StochasticKriging.Fit(data, new FitOptions { Taper = [0.9] });
        Assert.Equal(SolverKind.Sparse, model.Solver);
        Assert.InRange(model.Rmse(), 0, 0.3);

        double[] points = Flatten(Scattered(20, 2));
        Observations more = Simulate(Scattered(5, 2), replications: 4).Collect();
        KrigingModel loaded = model.Reloaded(), updated = loaded.Update(more);
        Assert.Equal(model.At(points).Mse, loaded.At(points).Mse);
        Close(model.Update(more).At(points), updated.At(points), 1e-10);

        // Beyond the range, every point is as far from the data as any other.
        Assert.Equal(updated.Predict(1.95, 0.5), updated.Predict(50, 50));
    }

    [Fact]
    public void The_sparse_and_the_dense_solver_find_the_same_estimates()
    {
        FitOptions options = Plain with { Taper = [1.5, 2] };
        KrigingModel sparse = StochasticKriging.Fit(Small, options);
        KrigingModel dense = StochasticKriging.Fit(Small, options with { Solver = SolverKind.Dense });
        Close(dense.LogLikelihood, sparse.LogLikelihood, 0, 1e-5);
        Close(dense.Theta, sparse.Theta, 0.01);

        // The reach is that of the product.
        double reach = sparse.Metamodel.Reach(1).Value;
        Problem problem = sparse.Metamodel.Problem;
        AxisCovariance axis = problem.Covariance.Along(1, sparse.Metamodel.Posterior.Row, problem.Box);
        Close(0.5, axis.Between(0, reach / problem.Box.Widths[1]), 1e-3);
    }

    [Fact]
    public void On_a_log_scale_the_range_is_one_of_logarithms_and_a_category_is_not_tapered()
    {
        double[][] design = [.. Scattered(40, 1).Select((x, i) => (double[])[Math.Exp(5 * x[0]), i % 2])];
        Observations data = Observations.FromReplications(design, [.. design.Select(x => Math.Sin(Math.Log(x[0])) + 0.1 * x[1])])
            .WithKinds(InputKind.Log, InputKind.Category("a", "b"));
        KrigingModel model = StochasticKriging.Fit(data, Plain with { Taper = [0.9], Noise = Noise.None }).Reloaded();
        double last = design.Max(x => x[0]), trend = model.Beta[0];
        Close(trend, model.Predict(last * Math.Exp(0.91), 0).Mean, 1e-14);
        Assert.NotEqual(trend, model.Predict(last * Math.Exp(0.5), 0).Mean, 1e-4);
        Assert.InRange(model.LevelCorrelations(data.InputNames[1])[0][1], 0.8, 1);
    }

    [Fact]
    public void A_file_of_version_4_predicts_as_it_did()
    {
        string path = Path.Combine(AppContext.BaseDirectory, "Fixtures", "model-4-taper.json");
        Prediction predicted = KrigingModel.Load(path).Predict(0.4, 0.6);
        Close([0.8086624848541738, 0.23944469164430301], [predicted.Mean, predicted.Mse], 1e-9);
    }

    [Theory]
    [InlineData(SolverKind.Dense, true)]
    [InlineData(SolverKind.Sparse, false)]
    public void A_file_gets_version_4_so_that_no_older_release_ignores_the_taper(SolverKind solver, bool isTapered)
    {
        FitOptions options = new() { Correlation = Correlation.Cubic, Theta = [1, 1], Tau2 = 1, Noise = Noise.Constant };
        string path = Path.GetTempFileName();
        StochasticKriging.Fit(Small, options with { Solver = solver, Taper = isTapered ? [0.5] : null }).Save(path);
        using var file = JsonDocument.Parse(File.ReadAllText(path));
        File.Delete(path);
        Assert.Equal(4, file.RootElement.GetProperty("version").GetInt32());
    }

    [Theory]
    [InlineData("one for each of: x0, x1", 1.0, 2.0, 3.0)]
    [InlineData("has 0 ranges")]
    [InlineData("must be a positive number", 0.0)]
    [InlineData("must be a positive number", 1.0, double.NaN)]
    public void A_bad_range_is_refused(string phrase, params double[] ranges) =>
        Refuses(phrase, () => StochasticKriging.Fit(Small, new() { Taper = ranges }));

    [Fact]
    public void A_correlation_that_never_ends_is_refused_with_the_way_out() =>
        Refuses("--taper", () => StochasticKriging.Fit(Small, Plain with { Solver = SolverKind.Sparse }));

    [Fact]
    public void A_taper_too_short_for_the_design_is_warned_of_with_a_range_that_is_not()
    {
        string Warning(double range) => StochasticKriging.Fit(Small, Plain with { Taper = [range] }).Warnings
            .FirstOrDefault(warning => warning.Message.StartsWith("The taper is so short", StringComparison.Ordinal))?.Message;
        Assert.Null(Warning(0.05 * NumberIn(Warning(0.05), @"about (\S+) times")));
    }

    [Fact]
    public void That_warning_names_an_input_whose_range_is_out_of_proportion()
    {
        bool NamesSecond(params double[] ranges) => StochasticKriging.Fit(Small, Plain with { Taper = ranges }).Warnings
            .Any(warning => Regex.IsMatch(warning.Message, @"is now [\d.]+% of the span of 'x1', and [\d.]+% of .* 'x0'"));
        Assert.True(NamesSecond(0.5, 0.02));
        Assert.False(NamesSecond(0.05, 0.05));
    }

    [Fact]
    public void A_fit_of_minutes_says_so_before_it_starts_and_a_quick_one_says_nothing()
    {
        var listener = new Impatient();
        FitOptions slow = new() { Taper = [0.16] };
        Assert.Throws<OperationCanceledException>(() => StochasticKriging.Fit(Large.Value, slow, null, listener));
        Assert.InRange(NumberIn(listener.Notice, @"may take about (\S+) minutes"), 2, 10);

        double advised = NumberIn(listener.Notice, @"--taper (\S+) or less");
        Training quick = Fitter.WithoutNoise(Large.Value, new() { Taper = [advised] }, null, Context);
        Assert.Null(quick.Solver.Forewarning(quick.Problem));
    }

    [Fact]
    public void A_support_that_ends_on_the_longest_that_stays_sparse_is_warned_of()
    {
        FitOptions options = Plain with { Correlation = Correlation.Cubic, Solver = SolverKind.Sparse, Noise = Noise.Constant };
        Training blocks = Fitter.Prepare(Large.Value, options, [], Context).Sample(400, Context);
        PlugInModel model = Fitter.Fit(blocks, Tolerance.Fine, Context);
        string warning = Assert.Single(Shortfalls.Of(model)).Message;
        Close(model.Parameters.Theta[0], NumberIn(warning, @"stays sparse, for 'x0' \((\S+)\)"), 0.01);
        Assert.DoesNotContain(model.Record.Warnings, each => each.Message.Contains("shows no effect", StringComparison.Ordinal));

        Assert.Null(SupportWarnings.OfBound(StochasticKriging.Fit(Small, options).Metamodel));
    }

    [Fact]
    public void What_cannot_be_factored_is_refused_at_once_with_a_range_that_can()
    {
        Training Prepare(double range) => Fitter.WithoutNoise(Large.Value, new() { Taper = [range] }, null, Context);
        double advised = NumberIn(Assert.Throws<BadInputException>(() => Prepare(3)).Message, @"--taper (\S+) or less");
        Assert.InRange(advised, 0.03, 0.1);
        Assert.Equal(SolverKind.Sparse, Prepare(advised).Solver.Kind);
    }

    [Fact]
    public void A_familys_own_support_is_searched_only_where_it_stays_sparse_and_on_blocks_at_the_designs_density()
    {
        FitOptions options = new() { Correlation = Correlation.Cubic, Solver = SolverKind.Sparse };
        Training all = Fitter.WithoutNoise(Large.Value, options, null, Context), part = all.Sample(1000, Context);
        Objective objective = part.Space.Candidate(part.Families[0], []);
        Assert.InRange(1 / objective.Layout.ToRow(objective.Layout.Lower).Scale(0), 0.03, 0.1);
        Assert.Empty(part.Space.Warpable);

        // Random points lie half of 1/√density from their nearest, and those of a random sample six times as far.
        double[][] points = [.. part.Data.Coordinates().Chunk(2)];
        double Nearest(double[] x) => points.Where(y => y != x).Min(y => double.Hypot(x[0] - y[0], x[1] - y[1]));
        Close(0.5 / Math.Sqrt(33_000), points.Where((_, i) => i % 5 == 0).Average(Nearest), 0.2);
    }

    [Fact]
    public void A_link_that_is_fitted_on_blocks_holds_between_them()
    {
        var random = new Random(1);
        static double Rate(double x) => Math.Exp(1 + 2 * Math.Sin(40 * x));
        double[][] design = Scattered(24_000, 1);
        var data = Observations.FromReplications(design, [.. design.Select(x => (double)Poisson.Sample(random, Rate(x[0])))]);
        KrigingModel model = StochasticKriging.Fit(data, Plain with
        {
            Estimation = EstimationMethod.Average,
            Link = ResponseLink.Log,
            Theta = [1],
            Taper = [0.003],
        });
        double[] points = random.Uniform(400);
        (double[] mean, double[] mse) = model.At(points);
        Assert.InRange(Math.Sqrt(points.Zip(mean, (x, value) => Math.Pow(Math.Log(value / Rate(x)), 2)).Average()), 0, 0.25);
        Assert.InRange(points.Where((x, i) => Math.Pow(mean[i] - Rate(x), 2) < 3.84 * mse[i]).Count() / 400.0, 0.9, 1);
    }

    private static double NumberIn(string message, string pattern) =>
        double.Parse(Regex.Match(message, pattern).Groups[1].Value, CultureInfo.InvariantCulture);

    /// <summary>Ends a fit at its first word, and keeps that if it is a notice.</summary>
    private sealed class Impatient : IProgress<WorkProgress>, INoticeListener
    {
        public string Notice { get; private set; } = "";

        public void Hear(string notice) => Notice = notice;

        public void Report(WorkProgress value) => throw new OperationCanceledException();
    }
}
