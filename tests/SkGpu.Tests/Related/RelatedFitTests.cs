using System.Text.Json.Nodes;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Related;

public sealed class RelatedFitTests : IDisposable
{
    private static readonly double[][] Probes = Scattered(100, 2);
    private static readonly (double[] X, double[] Y)[] Results = Simulate(Design.Create([new("a", 0, 1), new("b", 0, 1)], 36), 1);
    private static readonly Lazy<ModelSet> Joint = new(() => StochasticKriging.FitJoint(Collect(Results)));
    private static readonly Lazy<KrigingModel> Levels =
        new(() => StochasticKriging.Fit(Forrester(), new() { Fidelity = "level" }));

    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Fact]
    public void A_response_that_is_seldom_seen_learns_from_its_partner_and_leaves_it_as_it_was()
    {
        KrigingModel[] separate = [.. Collect(Results).Responses.Select(data => StochasticKriging.Fit(data))];
        Assert.InRange(Error(Joint.Value[1], Rare) / Error(separate[1], Rare), 0, 0.7);
        Assert.Equal(separate[0].Predict(Probes[0]), Joint.Value[0].Predict(Probes[0]));
        Fitting.JointSystem system = ((Fitting.JointModel)Joint.Value[0].Metamodel).System;
        Assert.InRange(system.NoiseCorrelations[0][1], 0.6, 0.9);
        Assert.InRange(system.SurfaceCorrelations[0][1], -1, -0.9);
    }

    [Fact]
    public void Row_order_and_units_change_a_joint_model_only_by_those_units()
    {
        ModelSet reversed = StochasticKriging.FitJoint(Collect([.. Results.Reverse()]));
        Assert.Equal(Joint.Value[1].Predict(Probes[0]), reversed[1].Predict(Probes[0]));

        // Powers of two scale without rounding, so the draws are the same.
        ModelSet scaled = StochasticKriging.FitJoint(
            Collect([.. Results.Select(run => (run.X, (double[])[run.Y[0] / 1024, run.Y[1] * 4096]))]));
        Prediction expected = Joint.Value[1].Predict(Probes[0]);
        Assert.Equal(expected.Mean, scaled[1].Predict(Probes[0]).Mean / 4096, 0.2 * Math.Sqrt(expected.Mse));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    [InlineData(1)]
    public void Any_of_a_joint_models_responses_are_saved_with_all_that_they_need(params int[] places)
    {
        KrigingModel.SaveAll(path, [.. places.Select(place => Joint.Value[place])]);
        Assert.Equal(4, (int)JsonNode.Parse(File.ReadAllText(path))["version"]);
        JointObservations more = Collect(Simulate(Scattered(4, 2), 2));
        foreach (KrigingModel model in places.Select(place => Joint.Value[place]))
        {
            KrigingModel loaded = KrigingModel.Load(path, model.Data.ResponseName);
            Assert.Equal(model.Predict(Probes[0]), loaded.Predict(Probes[0]));
            Observations own = more.Responses.Single(data => data.ResponseName == model.Data.ResponseName);
            Assert.Equal(model.Update(own).Predict(Probes[0]).Mean, loaded.Update(own).Predict(Probes[0]).Mean, 1e-9);
        }
    }

    [Fact]
    public void Forresters_pair_is_learned_where_it_is_known_to_have_no_noise_and_covered_where_it_is_not()
    {
        KrigingModel model = StochasticKriging.Fit(Forrester(), new() { Fidelity = "level", Noise = Noise.None });
        double[][] grid = [.. Enumerable.Range(0, 101).Select(step => (double[])[step / 100.0])];
        double Rmse(KrigingModel fitted) => Math.Sqrt(grid.Average(x => Math.Pow(fitted.Predict(x).Mean - Exact(x[0]), 2)));
        Assert.Equal(2, model.FidelityLevels[1].Factor.Value, 0.1);
        Assert.InRange(Rmse(model) / Rmse(StochasticKriging.Fit(model.Data, new() { Noise = Noise.None })), 0, 0.5);
        foreach (double[] x in grid)
        {
            (double lower, double upper) = Levels.Value.Interval(Levels.Value.Predict(x), 0.99);
            Assert.InRange(Exact(x[0]), lower, upper);
        }
    }

    [Fact]
    public void A_bound_that_only_the_few_dear_runs_suggest_gives_way_to_the_cheap_ones()
    {
        double[][] rows =
            [.. Enumerable.Range(0, 11).Select(step => (double[])[step / 10.0, 0]), [0.1, 1], [0.35, 1], [0.65, 1], [0.9, 1]];
        static double Mean(double[] row) => row[1] == 0 ? Math.Sin(9 * row[0]) / 2 : Math.Sin(9 * row[0]) + row[0];
        var data = Observations.FromReplications(rows, [.. rows.Select(Mean)], ["x", "level"]);
        KrigingModel model = StochasticKriging.Fit(data, new() { Fidelity = "level", Noise = Noise.None });
        Assert.Equal(0, StochasticKriging.Fit(model.Data, new() { Noise = Noise.None }).LowerBound);
        Assert.Null(model.LowerBound);
        Assert.Equal(Mean([0.5, 1]), model.Predict(0.5).Mean, 0.1);
    }

    [Fact]
    public void A_model_of_levels_is_the_same_after_loading_and_learns_from_runs_of_any_level()
    {
        KrigingModel loaded = Levels.Value.Reloaded();
        Assert.Equal(Levels.Value.Predict(0.75), loaded.Predict(0.75));
        foreach ((double level, double value) in (ReadOnlySpan<(double, double)>)[(1, Rough(0.75)), (2, Exact(0.75))])
        {
            var run = Observations.FromReplications([level, 0.75], [value], ["level", "x"]);
            Assert.Equal(Levels.Value.Update(run).Predict(0.75), loaded.Update(run).Predict(0.75));
            Assert.InRange(loaded.Update(run).Predict(0.75).Mse, 0, loaded.Predict(0.75).Mse * (level == 2 ? 0.5 : 0.9999));
        }
    }

    [Fact]
    public void The_gradient_and_the_paths_agree_with_the_predictions()
    {
        (KrigingModel model, double[] x) = (Joint.Value[1], [0.3, 0.6]);
        var gradient = new double[2];
        model.PredictGradient(x, gradient);
        for (int input = 0; input < 2; input++)
        {
            Assert.Equal((model.Predict(Moved(x, input, 1e-5)).Mean - model.Predict(Moved(x, input, -1e-5)).Mean) / 2e-5,
                gradient[input], 1e-4);
        }
        Prediction predicted = model.Predict(x);
        Assert.InRange(model.Sample(x, 4000).Average(drawn => Math.Pow(drawn[0] - predicted.Mean, 2)) / predicted.Mse, 0.9, 1.1);
    }

    [Fact]
    public void Near_copies_of_one_response_do_not_count_as_independent_witnesses()
    {
        var random = new Random(4);
        double[][] points = [.. Scattered(12, 2).SelectMany(x => Enumerable.Repeat(x, 4))];
        double[] values = [.. points.Select(x => Truth(x) + 0.2 * random.Normal())
            .SelectMany(y => (double[])[y, y + 0.02 * random.Normal(), 0.02 * random.Normal() - y])];
        var options = new FitOptions { Correlation = Correlation.Gaussian, Noise = Noise.Constant };
        ModelSet set = StochasticKriging.FitJoint(
            JointObservations.FromReplications([.. points.SelectMany(x => x)], values, null, ["a", "b", "c"]), options);
        Assert.InRange(set[0].Predict(points[0]).Mse / StochasticKriging.Fit(set[0].Data, options).Predict(points[0]).Mse, 0.75,
            1.5);
        double[][] correlations = set.ErrorCorrelations(points[0]);
        Assert.All([correlations[0][1], -correlations[0][2], -correlations[1][2]], correlation =>
            Assert.InRange(correlation, 0.9, 1));
    }

    [Theory]
    [InlineData("cost", new double[] { 1, 2 }, "not among the inputs: level, x")]
    [InlineData("level", new double[] { 1 }, "Every run has level = 1")]
    [InlineData("level", new double[] { 1, 2, 3, 4, 5, 6 }, "has 6 values")]
    [InlineData("level", new double[] { 1, 1, 1, 1, 1, 2 }, "For level = 2: Too few design points")]
    public void Levels_that_cannot_be_related_are_refused(string column, double[] levels, string message)
    {
        var data = Observations.FromReplications(
            [.. Enumerable.Range(0, 12).Select(run => (double[])[levels[run % levels.Length], run])],
            [.. Enumerable.Range(0, 12).Select(run => Math.Sin(run))], ["level", "x"]);
        Assert.Contains(message,
            Assert.Throws<BadInputException>(() => StochasticKriging.Fit(data, new() { Fidelity = column })).Message);
    }

    [Fact]
    public void A_response_that_never_varies_neither_borrows_nor_lends()
    {
        ModelSet set = StochasticKriging.FitJoint(Collect([.. Results.Take(40).Select(run => (run.X, (double[])[run.Y[0], 7]))]));
        Assert.Equal(7, set[1].Predict(Probes[0]).Mean, 1e-9);
        Assert.Equal(StochasticKriging.Fit(set[0].Data).Predict(Probes[0]), set[0].Predict(Probes[0]));
    }

    [Theory]
    [InlineData("responses/1/relation/share", "2", "share")]
    [InlineData("responses/1/relation/forms/0/inheritsNoise", "true", "inheritsNoise")]
    [InlineData("responses/1/relation/draws/0/form", "99", "form")]
    [InlineData("responses/1/noiseCorrelations/0", "0.1", "noise correlations")]
    [InlineData("responses/1/name", "\"other\"", "name")]
    [InlineData("rows/0/x/0", "17", "rows")]
    public void A_damaged_joint_model_is_refused_by_its_field(string place, string value, string named)
    {
        KrigingModel.SaveAll(path, Joint.Value);
        JsonNode root = JsonNode.Parse(File.ReadAllText(path));
        string[] steps = place.Split('/');
        JsonNode owner = steps[..^1].Aggregate(root["models"][0]["joint"], (node, step) =>
            int.TryParse(step, out int at) ? node[at] : node[step]);
        (int.TryParse(steps[^1], out int last) ? owner[last] : owner[steps[^1]]).ReplaceWith(JsonNode.Parse(value));
        File.WriteAllText(path, root.ToJsonString());
        Assert.Contains(named, Assert.Throws<BadInputException>(() => KrigingModel.LoadAll(path)).Message);
    }

    private static double Rare(double[] x) => 0.3 * x[0] - 0.8 * Truth(x);

    private static double Error(KrigingModel model, Func<double[], double> mean) =>
        Math.Sqrt(Probes.Average(x => Math.Pow(model.Predict(x).Mean - mean(x), 2)));

    /// <summary>The noises have a correlation of 0.8, and every fourth point has the second response.</summary>
    private static (double[] X, double[] Y)[] Simulate(double[][] design, int seed)
    {
        var random = new Random(seed);
        double[] Run(double[] x, bool hasBoth)
        {
            (double shared, double own) = (0.1 * random.Normal(), 0.1 * random.Normal());
            return [Truth(x) + shared, hasBoth ? Rare(x) + 0.8 * shared + 0.6 * own : double.NaN];
        }
        return [.. design.SelectMany((x, point) => Enumerable.Range(0, 6).Select(_ => (x, Run(x, point % 4 == 0))))];
    }

    private static JointObservations Collect((double[] X, double[] Y)[] runs) => JointObservations.FromReplications(
        [.. runs.SelectMany(run => run.X)], [.. runs.SelectMany(run => run.Y)], null, ["common", "rare"]);

    private static double Exact(double x) => Math.Pow(6 * x - 2, 2) * Math.Sin(12 * x - 4);

    private static double Rough(double x) => 0.5 * Exact(x) + 10 * (x - 0.5) - 5;

    /// <summary>The design of Forrester, Sóbester and Keane, "Multi-fidelity optimization via surrogate modelling".</summary>
    private static Observations Forrester()
    {
        double[][] rows =
            [.. Enumerable.Range(0, 11).Select(step => (double[])[1, step / 10.0]), [2, 0], [2, 0.4], [2, 0.6], [2, 1]];
        return Observations.FromReplications(rows, [.. rows.Select(row => row[0] == 1 ? Rough(row[1]) : Exact(row[1]))],
            ["level", "x"]);
    }
}
