using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Tests.Regimes;

public sealed class TreeTests
{
    private static readonly FitOptions Tree = new() { Partition = Partition.Tree };

    // The design points next to the jump are 17.5/30 and 18.5/30.
    private static readonly KrigingModel Jump = StochasticKriging.Fit(Line(30, WithJump), Tree);

    [Fact]
    public void A_jump_is_placed_evenly_in_its_gap_and_the_intervals_hold_there()
    {
        RegimeSplit split = Assert.Single(Jump.Splits);
        Assert.Equal("x", split.Input);
        Assert.Equal([18.0 / 30, 17.525 / 30, 18.475 / 30], [split.Place.Value, split.Lower.Value, split.Upper.Value],
            (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Equal(["x < 0.6", "x > 0.6"], Jump.Regimes.Select(regime => regime.Condition));
        Assert.Equal([18, 12], Jump.Regimes.Select(regime => regime.Model.Data.Count));
        Assert.Equal(Jump.Regimes[0].Model.Predict(0.55), Jump.Predict(0.55));
        Assert.All([0.3, 0.57, 0.595, 0.605, 0.63], x =>
        {
            (double lower, double upper) = Jump.Interval(Jump.Predict(x), 0.99);
            Assert.InRange(WithJump(x), lower, upper);
        });
        Assert.InRange(Math.Sqrt(Jump.Predict(0.63).Mse), 0, 0.05);
        Assert.Equal(1, Math.Sqrt(Jump.Predict(0.6).Mse), 0.05);
    }

    [Fact]
    public void A_point_that_is_left_out_does_not_place_the_split()
    {
        // Without the point below the jump, that point lies in the middle of the gap.
        var points = Jump.LeaveOneOut().Points;
        Assert.Equal(WithJump(17.5 / 30) + 1, points[17].Mean, 0.1);
        Assert.Equal(1, points[17].Mse, 0.1);
        Assert.Equal(WithJump(16.5 / 30), points[16].Mean, 0.05);
    }

    [Fact]
    public void The_runs_beside_a_jump_are_no_outliers() =>
        Assert.Empty(StochasticKriging.Fit(Line(45, WithJump, replications: 1), Tree).Warnings);

    [Fact]
    public void The_next_run_goes_into_the_gap_and_an_update_narrows_it()
    {
        double next = Jump.Next(new()).Points[0].Inputs[0];
        Assert.InRange(next, 0.592, 0.608);

        // It falls on the side that its result shows, which is the less likely one.
        KrigingModel updated = Jump.Update(Observations.FromReplications([0.59], [Math.Sin(4 * 0.59) + 2], ["x"]));
        Assert.InRange(updated.Splits[0].Upper.Value, 17.5 / 30, 0.59);
        Assert.Equal([18, 13], updated.Regimes.Select(regime => regime.Model.Data.Count));
        Assert.Equal(Jump.Regimes[1].Model.Theta, updated.Regimes[1].Model.Theta);
    }

    [Fact]
    public void An_update_that_refits_one_regime_says_so()
    {
        KrigingModel model = StochasticKriging.Fit(Line(24, x => x < 0.5 ? 0 : 2 + x, x => x < 0.5 ? 0 : 0.03), Tree);
        KrigingModel updated = model.Update(Observations.FromReplications([0.1], [0.01], ["x"]));
        Assert.Contains(updated.Warnings, warning => warning.Message.StartsWith("Within a regime: ", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(12, "n between 11 and 12")]
    [InlineData(13, "n at 12 (95% range 11.05 to 12.95)")]
    public void A_split_of_whole_numbers_is_in_doubt_only_where_one_was_not_run(double above, string words) =>
        Assert.Equal(words, new RegimeSplit("n", "", Boundary.Between(0, InputKind.Integer, 11, above)).ToString());

    [Fact]
    public void The_optimum_is_found_at_the_edge_of_a_regime()
    {
        Optimum best = Jump.Optimize(new() { Maximize = true });
        Assert.Equal(18.5 / 30, best.Point[0], 1e-3);
        Assert.Equal(WithJump(18.5 / 30), best.Prediction.Mean, 0.05);
    }

    [Fact]
    public void Units_and_a_log_scale_move_a_split_with_them()
    {
        Observations plain = Jump.Data;
        var data = Observations.FromSummaries([.. plain.Points.Select(point => Math.Exp(5 * point.Inputs[0]))],
            [.. plain.Points.Select(point => point.Summary)
                .Select(runs => new PointSummary(1e6 * runs.Mean, 1e12 * runs.SampleVariance, 2))]);
        RegimeSplit split = Assert.Single(StochasticKriging.Fit(data.WithKinds(InputKind.Log), Tree).Splits);
        Assert.Equal(Jump.Splits[0].Place.Value, Math.Log(split.Place.Value) / 5, 1e-4);
    }

    [Theory]
    [InlineData("smooth")]
    [InlineData("queue")]
    [InlineData("outlier")]
    public void Without_regimes_the_model_is_the_plain_one(string kind)
    {
        Observations data = kind switch
        {
            "smooth" => Line(30, x => Math.Sin(6 * x)),
            "queue" => Line(30, x => 1 / (1.03 - x), noise: x => 0.02 / Math.Pow(1.03 - x, 2)),
            _ => Line(40, x => Math.Sin(6 * x) + (x is > 0.8 and < 0.82 ? 3 : 0), replications: 1),
        };
        KrigingModel model = StochasticKriging.Fit(data, Tree);
        Assert.Empty(model.Splits);
        Assert.Equal(StochasticKriging.Fit(data).Predict(0.37), model.Predict(0.37));
    }

    [Fact]
    public void Three_regimes_may_have_one_that_is_constant_and_each_has_its_own_noise()
    {
        static double Deviation(double x) => x < 0.3 ? 0 : x < 0.7 ? 0.2 : 0.02;
        KrigingModel model = StochasticKriging.Fit(Line(40, x => x < 0.3 ? 0 : x < 0.7 ? 4 : 1 + x, Deviation, 4), Tree);
        Assert.Equal(["x < 0.3", "0.3 < x < 0.7", "x > 0.7"], model.Regimes.Select(regime => regime.Condition));
        Assert.Equal(0, model.Predict(0.2).Mean);
        double[] at = [0.25, 0.35, 0.65, 0.75], variances = new double[at.Length];
        model.PredictNoiseVariance(at, variances);
        Assert.All(at.Zip(variances), each =>
            Assert.Equal(Deviation(each.First), Math.Sqrt(each.Second), 1e-9 + 0.35 * Deviation(each.First)));
    }

    [Fact]
    public void On_a_lattice_a_jump_is_found_between_two_levels()
    {
        double[][] design = Design.Lattice([new("a", 0, 1), new("b", 0, 1)], [6, 8]);
        var random = new RandomStream(1);
        double[] results = [.. design.Select(x => Math.Sin(4 * x[0]) + x[1] + (x[1] > 0.5 ? 2 : 0) + 0.05 * random.NextNormal())];
        RegimeSplit split = Assert.Single(StochasticKriging.Fit(Observations.FromReplications(design, results), Tree).Splits);
        Assert.Equal("x2", split.Input);
        Assert.Equal(0.5, split.Place.Value, 0.01);
    }

    [Fact]
    public void A_design_that_is_searched_on_a_sample_is_split_by_all_its_points()
    {
        FitOptions options = Tree with { Correlation = Correlation.Matern52, Warp = InputWarp.None, Starts = 1 };
        KrigingModel model = StochasticKriging.Fit(Line(420, WithJump), options);
        Assert.Equal([252, 168], model.Regimes.Select(regime => regime.Model.Data.Count));
        Assert.All(model.Regimes, regime => Assert.Equal(EstimationMethod.Ml, regime.Model.Estimation));
    }

    [Fact]
    public void Auto_splits_a_plain_jump_and_gives_way_to_other_options()
    {
        FitOptions auto = new() { Partition = Partition.Auto };
        Assert.Single(StochasticKriging.Fit(Jump.Data, auto).Splits);
        Assert.Empty(StochasticKriging.Fit(Jump.Data, auto with { Tau2 = 1 }).Splits);
        Assert.Throws<BadInputException>(() => StochasticKriging.Fit(Jump.Data, Tree with { Tau2 = 1 }));
    }

    private static double WithJump(double x) => Math.Sin(4 * x) + (x < 0.6 ? 0 : 2);

    private static Observations Line(int points, Func<double, double> mean, Func<double, double> noise = null,
        int replications = 2)
    {
        var random = new RandomStream(1);
        double[] inputs = [.. Enumerable.Range(0, points).SelectMany(i => Enumerable.Repeat((i + 0.5) / points, replications))];
        return Observations.FromReplications(inputs,
            [.. inputs.Select(x => mean(x) + (noise?.Invoke(x) ?? 0.03) * random.NextNormal())], ["x"]);
    }
}
