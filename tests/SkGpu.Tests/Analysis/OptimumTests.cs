namespace SkGpu.Tests.Analysis;

public class OptimumTests
{
    private static readonly InputRange[] Plane = [new("x", -5, 10), new("y", 0, 15)];
    private static readonly KrigingModel Tilted = KnownSurface.Fit(Plane, 80, p => Branin(p) + 0.5 * p[0], noise: 0.5);

    private static double Branin(double[] p) =>
        Math.Pow(p[1] - 5.1 * p[0] * p[0] / (4 * Math.PI * Math.PI) + 5 * p[0] / Math.PI - 6, 2)
        + 10 * (1 - 1 / (8 * Math.PI)) * Math.Cos(p[0]) + 10;

    private static double[] Means(KrigingModel model, double[][] points)
    {
        var means = new double[points.Length];
        model.Predict([.. points.SelectMany(point => point)], means);
        return means;
    }

    [Fact]
    public void The_deepest_of_three_valleys_is_found_and_the_truth_is_a_contender()
    {
        double[] truth = Design.Lattice(Plane, [600, 600]).MinBy(p => Branin(p) + 0.5 * p[0]);
        Optimum best = Tilted.Optimize();
        Assert.All([0, 1], input => Assert.Equal(truth[input], best.Point[input], 0.3));
        Assert.All([0, 1],
            input => Assert.True(best.Contenders[input].Contains(truth[input]) && best.Contenders[input].Width < 7));
        Assert.Equal(Tilted.Predict([.. best.Point]), best.Prediction);
        Assert.Equal(Tilted.Interval(best.Prediction), best.Interval);
        Assert.Empty(best.Warnings);
    }

    [Theory]
    [InlineData(Correlation.Gaussian, false)]
    [InlineData(Correlation.Exponential, false)]
    [InlineData(Correlation.Triangular, true)]
    [InlineData(Correlation.Matern52, true)]
    public void No_point_of_a_fine_grid_beats_the_answer(Correlation family, bool maximize)
    {
        KrigingModel model = KnownSurface.Fit(Plane, 40, p => Math.Sin(p[0]) * Math.Cos(0.7 * p[1]) + 3, 0.1,
            new() { Correlation = family, LogResponse = maximize });
        double[] grid = Means(model, Design.Lattice([.. Plane], [400, 400]));
        double best = model.Optimize(new() { Maximize = maximize }).Prediction.Mean;
        Assert.True(maximize ? best >= grid.Max() : best <= grid.Min(), $"{best} against {grid.Min()} to {grid.Max()}");
    }

    [Fact]
    public void A_narrow_valley_in_eight_inputs_is_followed_to_its_end()
    {
        InputRange[] region = [.. Enumerable.Range(0, 8).Select(i => new InputRange($"x{i}", 1000, 1001))];
        KrigingModel model = KnownSurface.Fit(region, 90,
            p => Math.Pow(p[0] - 1000.3, 2) + p.Zip(p[1..], (a, b) => 50 * (a - b) * (a - b)).Sum(),
            options: new()
            {
                Trend = Trend.Quadratic,
                Correlation = Correlation.Gaussian,
                Noise = Noise.None,
                Warp = InputWarp.None
            });
        Assert.All(model.Optimize().Point, value => Assert.Equal(1000.3, value, 1e-3));
    }

    [Fact]
    public void Whole_numbers_and_held_inputs_match_brute_force()
    {
        InputRange[][] regions =
        [
            [new("x", -5, 10, true), new("y", 0, 15, true)], [new("x", -5, 10, true), new("y", 0, 15)],
            [new("x", 2, 2), new("y", 4, 9)], [new("x", 2, 2), new("y", 4, 4)],
        ];
        foreach (InputRange[] region in regions)
        {
            double[][] grid = Design.Lattice(region, [.. region.Select(range => (int)Math.Min(range.ValueCount, 5001))]);
            double[] expected = grid[Means(Tilted, grid).Index().MinBy(mean => mean.Item).Index];
            Optimum best = Tilted.Optimize(new() { Region = region });
            Assert.All([0, 1], input => Assert.True(region[input].Contains(best.Point[input])));
            Assert.All([0, 1], input => Assert.Equal(expected[input], best.Point[input], 0.003));
        }
    }

    [Fact]
    public void Fractions_that_sum_to_one_in_the_data_do_so_in_the_answer()
    {
        // Off the simplex the function would fall to zero at 0.3, 0.4 and 0.6.
        KrigingModel model = KnownSurface.Fit([new("a", 0, 1), new("load", 0, 1), new("b", 0, 1), new("c", 0, 1)], 60,
            p => Math.Pow(p[0] - 0.3, 2) + Math.Pow(p[1] - 0.8, 2) + Math.Pow(p[2] - 0.4, 2) +
                Math.Pow(p[3] - 0.6, 2), mixture: ["a", "b", "c"]);
        Optimum best = model.Optimize();
        Assert.Equal([0.2, 0.8, 0.3, 0.5], best.Point, (a, b) => Math.Abs(a - b) < 0.005);
        Assert.Equal(1, best.Point[0] + best.Point[2] + best.Point[3], 1e-12);
    }

    [Fact]
    public void A_spike_at_a_design_point_is_not_missed()
    {
        InputRange[] region = [.. Enumerable.Range(0, 6).Select(i => new InputRange($"x{i}", 0, 1))];
        KrigingModel model = KnownSurface.Fit(region, 20, p => p.Sum(),
            options: new()
            {
                Correlation = Correlation.Gaussian,
                Theta = [.. region.Select(_ => 1e5)],
                Tau2 = 1,
                Noise = Noise.None
            });
        Assert.Equal(model.Data.Points.Min(point => point.Summary.Mean), model.Optimize().Prediction.Mean, 1e-9);
    }

    [Fact]
    public void An_answer_outside_the_data_is_flagged_and_bad_options_are_refused()
    {
        Assert.Equal(WarningKind.Extrapolation,
            Assert.Single(Tilted.Optimize(new() { Region = [new("x", 12, 13)] }).Warnings).Kind);
        Assert.Contains("'z'",
            Assert.Throws<BadInputException>(() => Tilted.Optimize(new() { Region = [new("z", 0, 1)] })).Message);
        Assert.Throws<BadInputException>(() => Tilted.Optimize(new() { Region = [Plane[0], Plane[0]] }));
        Assert.Throws<BadInputException>(() => Tilted.Optimize(new() { Level = 95 }));
        Assert.ThrowsAny<OperationCanceledException>(() => Tilted.Optimize(cancellationToken: new(canceled: true)));
    }

    [Fact]
    public void The_manuals_example_runs()
    {
        KrigingModel model = Tilted;
        Optimum best = model.Optimize(new() { Maximize = true, Region = [new("x", 0, 5, isInteger: true)] });
        SobolIndex strongest = model.Sensitivity().Indices.MaxBy(index => index.Total)!;
        Assert.Equal([5, 15], best.Point);
        Assert.Equal("y", strongest.Input);
    }
}
