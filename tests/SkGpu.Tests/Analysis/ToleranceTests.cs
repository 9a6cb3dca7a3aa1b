using SkGpu.Numerics;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Analysis;

/// <summary>
/// The bound is held against the exact path at every point. The jobs are said to be large, so that tables are made.
/// </summary>
public sealed class ToleranceTests
{
    private const long LargeJob = 30_000_000;

    private static readonly Correlation[] Families =
    [
        Correlation.Auto, Correlation.Gaussian, Correlation.Matern52, Correlation.Matern32, Correlation.Exponential,
        Correlation.Auto, Correlation.Cubic, Correlation.Triangular, Correlation.PowerExponential,
    ];

    private static readonly KrigingModel Smooth = Model(1, 2, new() { Correlation = Correlation.Matern52, Starts = 1 }, 0.1, 120);

    /// <summary>With the variable SKGPU_TOLERANCE_SEEDS set, so many models are tried.</summary>
    public static TheoryData<int> Seeds =>
        [.. Enumerable.Range(0, int.Parse(Environment.GetEnvironmentVariable("SKGPU_TOLERANCE_SEEDS") ?? "27", null))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_tolerance_holds_inside_at_design_points_at_the_edges_and_outside(int seed)
    {
        var random = new Random(seed);
        T Any<T>(params T[] values) => values[random.Next(values.Length)];
        Correlation family = Families[seed % Families.Length];
        (int inputs, double noise, double tolerance) = (Any(1, 2, 2, 3), Any(0, 1e-4, 0.02, 0.3), Any(0.005, 0.02, 0.02, 0.1));
        var options = new FitOptions
        {
            Correlation = family,
            Starts = 1,
            Trend = Any(Trend.Constant, Trend.Constant, Trend.Quadratic),
            LogResponse = family != Correlation.Auto && Any(false, false, true),
            Warp = Any(InputWarp.Auto, InputWarp.Learned),
            LowerBound = family == Correlation.Auto ? Any<double?>(null, 0) : null,
        };
        KrigingModel model = Model(seed, inputs, options, noise, Any(14, 40, 90));
        double[] points = Points(model, random, 30_000, reach: Any(0, 0.1, 1.0));
        KrigingModel fast = model.WithTolerance(tolerance, Any(LargeJob / 100, LargeJob / 30));
        double error = LargestError(model, points, fast.At(points));
        Assert.InRange(error, 0, tolerance);
        Assert.InRange(fast.ToleranceReport.LargestError, 0, error);

        var mean = new double[points.Length / inputs];
        model.WithTolerance(tolerance, LargeJob / 30).Predict(points, mean);
        Assert.InRange(LargestError(model, points, (mean, null)), 0, tolerance);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_tolerance_holds_where_inputs_differ_widely_in_scale_and_reach(int seed)
    {
        var random = new Random(seed);
        T Any<T>(params T[] values) => values[random.Next(values.Length)];
        int inputs = Any(2, 2, 3);
        var options = new FitOptions
        {
            Correlation = Any(Correlation.Gaussian, Correlation.Matern52, Correlation.Matern32, Correlation.Exponential),
            Theta = [.. Enumerable.Range(0, inputs).Select(_ => Any(0.001, 0.1, 3, 30, 300))],
            Tau2 = Any(0.01, 1),
            Warp = InputWarp.None,
        };
        KrigingModel model = Model(seed, inputs, options, Any(1e-3, 0.1, 1), 100);
        (double Reach, int Levels)[] spans = [.. Enumerable.Range(0, inputs).Select(_ => (Any(0, 2, 30, 1000), Any(0, 0, 0, 9)))];

        // A few points have one input within the data, too few for a sample of the job to show.
        double Coordinate(double unit, int at)
        {
            (double reach, int levels) = spans[at % inputs];
            if (levels == 0 && random.Next(400) == 0)
                return unit;
            return (1 + 2 * reach) * (levels == 0 ? unit : Math.Floor(unit * levels) / (levels - 1)) - reach;
        }
        double[] points = [.. random.Uniform(inputs * 30_000).Select(Coordinate)];
        Assert.InRange(LargestError(model, points, model.WithTolerance(0.02, LargeJob / 30).At(points)), 0, 0.02);
    }

    [Fact]
    public void A_smooth_model_is_interpolated_and_the_report_says_so()
    {
        double[] points = Points(Smooth, new(1), 30_000, reach: 0);
        KrigingModel fast = Smooth.WithTolerance(0.02, LargeJob);
        double error = LargestError(Smooth, points, fast.At(points));
        ToleranceReport report = fast.ToleranceReport;
        Assert.Equal(points.Length / 2, report.Points);
        Assert.InRange(report.Interpolated, 0.98 * report.Points, report.Points);
        Assert.InRange(report.LargestError, error / 1000, error);
        Assert.InRange(error, 1e-6, 0.02);
        Assert.Null(Smooth.ToleranceReport);
    }

    [Theory]
    [InlineData(Correlation.Gaussian, true), InlineData(Correlation.Matern52, true), InlineData(Correlation.Matern52, false)]
    [InlineData(Correlation.Exponential, false), InlineData(Correlation.Cubic, true), InlineData(Correlation.Matern, true)]
    public void Many_inputs_get_single_precision(Correlation family, bool withMse)
    {
        var options =
            new FitOptions { Correlation = family, Trend = Trend.Linear, Theta = [.. Enumerable.Repeat(1.0, 7)], Tau2 = 1 };
        KrigingModel model = Model(2, 7, options with { Shape = family == Correlation.Matern ? 1.2 : null }, 0.3, 70);
        double[] points = [.. Points(model, new(2), 2_003, reach: 0.5), .. Enumerable.Repeat(1e30, 7)];
        double[] mean = new double[points.Length / 7], mse = withMse ? new double[mean.Length] : null;
        KrigingModel fast = model.WithTolerance(0.02, LargeJob / 100);
        fast.Predict(points, mean, mse);
        Assert.InRange(LargestError(model, points, (mean, mse)), 1e-9, 0.02);
        Assert.InRange(fast.ToleranceReport.InSinglePrecision, 0.9 * mean.Length, mean.Length);
    }

    [Fact]
    public void Points_that_nearly_coincide_without_noise_keep_the_tolerance()
    {
        double[][] design = [.. new Random(3).Uniform(6 * 700).Chunk(6)];
        design[400] = [.. design[17].Select(value => value + 1e-6)];
        KrigingModel model =
            StochasticKriging.Fit(Observations.FromReplications(design, [.. design.Select(x => Math.Sin(9 * x.Sum()))]),
            new() { Correlation = Correlation.Gaussian, Noise = Noise.None, Theta = [.. Enumerable.Repeat(60.0, 6)], Tau2 = 1 });
        double[] near = [.. new Random(4).Uniform(6 * 2000).Select((unit, at) => design[17][at % 6] + 0.1 * (unit - 0.5))];
        Assert.InRange(LargestError(model, near, model.WithTolerance(0.02, 100_000).At(near)), 0, 0.02);
    }

    [Theory]
    [InlineData(300, 200), InlineData(3000, 9), InlineData(5, 6000)]
    public void A_grid_keeps_the_tolerance_from_any_first_point(int rows, int columns)
    {
        double[][] axes = [Even(rows), Even(columns)];
        double[] points = [.. axes[0].SelectMany(x => axes[1].SelectMany(y => (double[])[x, y])).Skip(2 * 77)];
        double[] mean = new double[points.Length / 2], mse = new double[mean.Length];
        KrigingModel fast = Smooth.WithTolerance(0.02, LargeJob);
        new PredictionGrid(fast, axes).Predict(77, mean, mse);
        Assert.InRange(LargestError(Smooth, points, (mean, mse)), 1e-7, 0.02);
        Assert.InRange(fast.ToleranceReport.Interpolated, 0.98 * mean.Length, mean.Length);

        new PredictionGrid(Smooth, axes).Predict(77, mean, mse);
        Assert.Equal(0, LargestError(Smooth, points, (mean, mse)));
    }

    [Fact]
    public void A_slice_of_many_inputs_is_interpolated_in_those_that_vary()
    {
        KrigingModel model = Model(5, 6, new() { Correlation = Correlation.Gaussian, Starts = 1 }, 0.1, 80);
        var random = new Random(5);
        double[] points = [.. Enumerable.Range(0, 20_000)
            .SelectMany(_ => (double[])[0.4, random.NextDouble(), random.Next(3) / 2.0, 0.7, random.NextDouble(), 0.1])];
        KrigingModel fast = model.WithTolerance(0.02, LargeJob);
        Assert.InRange(LargestError(model, points, fast.At(points)), 0, 0.02);
        Assert.InRange(fast.ToleranceReport.Interpolated, 15_000, 20_000);
    }

    [Theory]
    [InlineData(12), InlineData(60)]
    public void A_ridge_between_the_knots_is_followed_away_from_its_design_points(int levels)
    {
        var options = new FitOptions { Correlation = Correlation.Gaussian, Theta = [0.01, 200], Tau2 = 1, Warp = InputWarp.None };
        KrigingModel model = Model(3, 2, options, 0.1, 100);
        double[] places = [.. Even(1500).Select(unit => 1700 * unit - 700), .. Even(5)];
        double[][] axes = [[.. Even(levels).Select(unit => 8 * unit - 3)], places];
        double[] points = [.. axes[0].SelectMany(x => places.SelectMany(y => (double[])[x, y]))];
        double[] mean = new double[points.Length / 2], mse = new double[mean.Length];
        KrigingModel fast = model.WithTolerance(0.02, LargeJob / 30);
        new PredictionGrid(fast, axes).Predict(0, mean, mse);
        Assert.InRange(LargestError(model, points, (mean, mse)), 0, 0.02);
        Assert.InRange(fast.ToleranceReport.Interpolated, mean.Length / 2, mean.Length);
    }

    [Fact]
    public void A_cell_is_blind_if_it_holds_a_design_point_and_is_many_reaches_wide()
    {
        // The correlation halves at 0.059, and the design lies from 0 to 1.
        KrigingModel model = Model(3, 1, new() { Correlation = Correlation.Gaussian, Theta = [200], Tau2 = 1 }, 0.1, 100);
        var axis = new Kernels.Structured.KnotAxis([-9, -0.1, 0.1, 0.33, 0.58, 0.8, 7, 9], isDiscrete: false);
        var blind = new Surfaces.BlindCells(model.Metamodel.Exact, [axis], [0]);
        Assert.Equal([3, 5], Enumerable.Range(0, axis.Cells).Where(blind.Holds));
    }

    [Fact]
    public void Gradients_of_a_logarithmic_model_stay_exact()
    {
        KrigingModel model = Model(1, 2, new() { Correlation = Correlation.Gaussian, LogResponse = true, Starts = 1 }, 0.1, 40);
        double[] points = new Random(9).Uniform(2 * 2000), exact = new double[points.Length], found = new double[points.Length];
        model.PredictGradient(points, exact);
        model.WithTolerance(0.02, LargeJob).PredictGradient(points, found);
        Assert.Equal(exact, found);
    }

    [Fact]
    public void Means_that_cost_less_than_measuring_single_precision_stay_exact()
    {
        var options = new FitOptions { Correlation = Correlation.Gaussian, Theta = [.. Enumerable.Repeat(1.0, 7)], Tau2 = 1 };
        KrigingModel fast = Model(2, 7, options, 0.3, 400).WithTolerance(0.02, 20_000);
        fast.Predict(new Random(10).Uniform(7 * 2000), new double[2000]);
        Assert.Equal(0, fast.ToleranceReport.Checked);
    }

    [Fact]
    public void Sensitivity_in_many_inputs_still_shares_its_factors()
    {
        var options = new FitOptions { Correlation = Correlation.Gaussian, Theta = [.. Enumerable.Repeat(1.0, 7)], Tau2 = 1 };
        KrigingModel fast = Model(2, 7, options, 0.3, 30).WithTolerance(0.02, LargeJob);
        int[][] groups = [.. Enumerable.Range(0, 7).Select(input => (int[])[input])];
        Assert.NotNull(SkGpu.Analysis.SwappedMeans.For(fast.Metamodel, groups, fast.Metamodel.Home));
    }

    [Fact]
    public void A_Markov_chain_is_too_quick_to_repay_a_table()
    {
        KrigingModel model = Model(4, 1, new() { Correlation = Correlation.Exponential, Solver = SolverKind.Lattice }, 0.1, 500);
        KrigingModel fast = model.WithTolerance(0.02, 20_000);
        fast.At(Even(20_000));
        Assert.Equal(0, fast.ToleranceReport.Checked);
    }

    [Fact]
    public void A_sorted_stream_widens_its_table_and_threads_change_no_bit()
    {
        double[][] batches =
            [.. new Random(6).Uniform(2 * 60_000).Chunk(2).OrderBy(x => x[0]).SelectMany(x => x).Chunk(2 * 3000)];
        double[] Stream(int threads)
        {
            using var device = ComputeDevice.Open("cpu", new() { Threads = threads });
            KrigingModel fast = Smooth.WithTolerance(0.02, LargeJob);
            (double[] Mean, double[] Mse)[] results = Array.ConvertAll(batches, batch => fast.At(batch, device));
            Assert.All(batches.Zip(results), pair => Assert.InRange(LargestError(Smooth, pair.First, pair.Second), 0, 0.02));
            Assert.InRange(fast.ToleranceReport.Interpolated, 54_000, 60_000);
            return [.. results.SelectMany(result => result.Mean.Concat(result.Mse))];
        }
        Assert.Equal(Stream(1), Stream(5));
    }

    [Fact]
    public void A_check_that_fails_has_its_batch_done_again()
    {
        // The trend has a ripple where the second batch lies, so narrow that no node, centre or probe of the table meets it.
        var ripple = new TrendBasis(["ripple"], (x, values) => values[0] = Math.Abs(x[0] - 0.31337) < 1e-7 ? 2 : 1);
        KrigingModel model = Model(1, 2, new() { Correlation = Correlation.Gaussian, Basis = ripple, Starts = 1 }, 0.1, 60);
        KrigingModel fast = model.WithTolerance(0.02, LargeJob);
        fast.At(new Random(7).Uniform(2 * 5000));
        Assert.InRange(fast.ToleranceReport.LargestError, 0, 0.02);

        double[] points = [.. Even(2000).SelectMany(y => (double[])[0.31337, y])];
        Assert.InRange(LargestError(model, points, fast.At(points)), 0, 0.02);
        Assert.True(fast.ToleranceReport.LargestError > 0.02);
    }

    [Fact]
    public void Small_jobs_and_a_surface_with_jumps_stay_exact()
    {
        double[] points = new Random(8).Uniform(2 * 2000);
        Assert.Equal(0, LargestError(Smooth, points, Smooth.WithTolerance(0.02).At(points)));
        KrigingModel near =
            StochasticKriging.Fit(Smooth.Data, Smooth.Fixed() with { Solver = SolverKind.Vecchia, Neighbours = 8 });
        KrigingModel fast = near.WithTolerance(0.02, LargeJob);
        Assert.InRange(LargestError(near, points, fast.At(points)), 0, 0.02);
        Assert.Equal(0, fast.ToleranceReport.Interpolated);
    }

    [Theory]
    [InlineData(-0.1), InlineData(0.6), InlineData(double.NaN)]
    public void A_tolerance_out_of_range_is_refused(double tolerance) =>
        Samples.Refuses("tolerance", () => Smooth.WithTolerance(tolerance));

    private static double[] Even(int count) => [.. Enumerable.Range(0, count).Select(i => i / (count - 1.0))];

    /// <summary>A positive surface that is nearly zero in one part, and steep in another.</summary>
    private static KrigingModel Model(int seed, int inputs, FitOptions options, double noise, int points)
    {
        var random = new RandomStream(seed);
        double[][] design = [.. new Random(seed).Uniform(points * inputs).Chunk(inputs).SelectMany(x => Enumerable.Repeat(x, 3))];
        double Run(double[] x) => (0.01 + Math.Pow(Math.Sin((2 + seed % 7) * x[0] + x[^1]), 2) / (1.1 - x.Average()))
            * Math.Exp(noise * random.NextNormal());
        return StochasticKriging.Fit(Observations.FromReplications(design, [.. design.Select(Run)]), options);
    }

    /// <summary>
    /// Random points that reach so far beyond the unit cube, some on its faces; then the design points, and some beside them.
    /// </summary>
    private static double[] Points(KrigingModel model, Random random, int count, double reach)
    {
        double[] design = model.Data.Coordinates();
        IEnumerable<double> Beside(double distance) => design.Select(value => value + distance * (random.NextDouble() - 0.5));
        IEnumerable<double> anywhere = random.Uniform(count * model.Data.InputCount)
            .Select(unit => random.Next(50) == 0 ? Math.Round(unit) : (1 + 2 * reach) * unit - reach);
        return [.. anywhere, .. design, .. Beside(1e-6), .. Beside(1e-3), .. Beside(0.02)];
    }

    private static double LargestError(KrigingModel exact, double[] points, (double[] Mean, double[] Mse) result)
    {
        (double[] mean, double[] mse) = exact.At(points);
        double Error(int i)
        {
            double miss =
                Math.Max(Math.Abs(result.Mean[i] - mean[i]), Math.Abs(Math.Sqrt(result.Mse?[i] ?? mse[i]) - Math.Sqrt(mse[i])));
            return miss == 0 ? 0 : miss / Math.Sqrt(mse[i]);
        }
        return Enumerable.Range(0, mean.Length).Select(Error).Aggregate(Math.Max);
    }
}
