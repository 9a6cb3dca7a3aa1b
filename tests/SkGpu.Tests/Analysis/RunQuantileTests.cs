using MathNet.Numerics.Distributions;

namespace SkGpu.Tests.Analysis;

/// <summary>Quantiles and probabilities of single runs, against the distributions that the runs came from.</summary>
public class RunQuantileTests
{
    private static readonly double[] Places = [0.15, 0.5, 0.85];
    private static readonly FitOptions OneFamily = new() { Correlation = Correlation.Gaussian, Warp = InputWarp.None };

    private static readonly Dictionary<string, (Func<double, Random, double> Run, Func<double, double, double> Cdf)> Laws = new()
    {
        ["lognormal"] = ((x, random) => LogNormal.Sample(random, 2 * x, 0.7), (x, y) => LogNormal.CDF(2 * x, 0.7, y)),
        ["changing skew"] = ((x, random) => Gamma.Sample(random, 0.5 + 8 * x * x, 1), (x, y) => Gamma.CDF(0.5 + 8 * x * x, 1, y)),
        ["left skew"] = ((x, random) => 4 * x - Gamma.Sample(random, 3, 2), (x, y) => 1 - Gamma.CDF(3, 2, 4 * x - y)),
        ["zeros"] = ((x, random) => random.NextDouble() < 0.8 - 0.6 * x ? 0 : Exponential.Sample(random, 1),
            (x, y) => 1 - (0.2 + 0.6 * x) * Math.Exp(-y)),
        ["counts"] = ((x, random) => Poisson.Sample(random, 0.3 + 5 * x), (x, y) => Poisson.CDF(0.3 + 5 * x, y)),
        ["shares"] = ((x, random) => Binomial.Sample(random, 0.3 + 0.6 * x, 10) / 10.0,
            (x, y) => Binomial.CDF(0.3 + 0.6 * x, 10, Math.Round(10 * y))),
        ["successes"] = ((x, random) => random.NextDouble() < 0.1 + 0.7 * x ? 1 : 0, (x, y) => y < 1 ? 0.9 - 0.7 * x : 1),
    };

    private static readonly Dictionary<string, Lazy<KrigingModel>> Models = Laws.ToDictionary(law => law.Key,
        law => new Lazy<KrigingModel>(() => StochasticKriging.Fit(Observe(law.Value.Run, 20, 300), OneFamily)));

    public static TheoryData<string> Kinds => [.. Laws.Keys];

    private static Observations Observe(Func<double, Random, double> run, int points, int replications)
    {
        var random = new Random(1);
        double[] inputs = [.. Enumerable.Range(0, points * replications).Select(row => row / replications / (points - 1.0))];
        return Observations.FromReplications(inputs, Array.ConvertAll(inputs, x => run(x, random)));
    }

    private static double[] Quantiles(KrigingModel model, double x, params double[] levels)
    {
        var quantiles = new double[levels.Length];
        model.PredictQuantiles([x], levels, quantiles);
        return quantiles;
    }

    private static double[] Exceeds(KrigingModel model, double x, params double[] thresholds)
    {
        var probabilities = new double[thresholds.Length];
        model.PredictExceedance([x], thresholds, probabilities);
        return probabilities;
    }

    private static KrigingModel Reloaded(KrigingModel model)
    {
        string path = Path.GetTempFileName();
        try
        {
            model.Save(path);
            return KrigingModel.Load(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Theory, MemberData(nameof(Kinds))]
    public void The_probability_of_passing_each_quantile_is_the_true_one(string kind)
    {
        KrigingModel model = Models[kind].Value;
        foreach (double x in Places)
        {
            double[] quantiles = Quantiles(model, x, 0.05, 0.5, 0.95);
            foreach ((double quantile, double stated) in quantiles.Zip(Exceeds(model, x, quantiles)))
                Assert.Equal(1 - Laws[kind].Cdf(x, quantile), stated, 0.1 * Math.Sqrt(stated * (1 - stated)) + 1e-3);
        }
    }

    [Theory, MemberData(nameof(Kinds))]
    public void Quantiles_rise_and_invert_the_probabilities_also_beyond_the_data(string kind)
    {
        double[] levels = [1e-6, .. Enumerable.Range(1, 99).Select(percent => percent / 100.0), 1 - 1e-6];
        foreach (double x in (double[])[-1, 0, .. Places, 1, 3])
        {
            double[] quantiles = Quantiles(Models[kind].Value, x, levels);
            Assert.Equal(quantiles.Order(), quantiles);
            double[] above = Exceeds(Models[kind].Value, x, quantiles);
            double[] aboveLess = Exceeds(Models[kind].Value, x,
                Array.ConvertAll(quantiles, value => value == 0 ? -1e-4 : value - 1e-4 * Math.Abs(value)));
            for (int i = 0; i < levels.Length; i++)
                Assert.InRange(1 - levels[i], above[i] - 1e-9, aboveLess[i] + 1e-9);
        }
    }

    [Theory, InlineData("counts"), InlineData("shares"), InlineData("successes")]
    public void Quantiles_of_discrete_runs_are_values_that_runs_take(string kind)
    {
        KrigingModel model = Models[kind].Value;
        double[] seen = [.. model.Data.Points.SelectMany(point => point.Values).Distinct()];
        Assert.All(Places.SelectMany(x => Quantiles(model, x, 0.01, 0.3, 0.6, 0.99)), quantile =>
            Assert.Contains(quantile, seen));
    }

    [Fact]
    public void A_mass_at_zero_is_exactly_zero_and_nothing_is_below_it()
    {
        Assert.Equal([0, 0], Quantiles(Models["zeros"].Value, 0.15, 1e-9, 0.6));
        Assert.Equal(1, Exceeds(Models["zeros"].Value, 0.15, -1e-9)[0]);
    }

    [Fact]
    public void The_chance_of_a_success_is_the_predicted_mean() =>
        Assert.Equal(Models["successes"].Value.Predict(0.3).Mean, Exceeds(Models["successes"].Value, 0.3, 0.5)[0], 1e-12);

    [Fact]
    public void A_tail_beyond_the_runs_gets_a_warning_and_is_not_zero()
    {
        KrigingModel model = Models["left skew"].Value;
        var answer = new double[1];
        Assert.Empty(model.PredictQuantiles([0.5], [0.95], answer));
        Assert.Equal(WarningKind.ThinTail, Assert.Single(model.PredictQuantiles([0.5], [0.99999], answer)).Kind);
        Assert.Equal(WarningKind.ThinTail, Assert.Single(model.PredictExceedance([0.5], [1e6], answer)).Kind);
        Assert.InRange(answer[0], 1e-300, 1e-4);
    }

    [Fact]
    public void Without_noise_the_quantiles_are_the_models_own_interval()
    {
        KrigingModel model = KnownSurface.Fit([new("x", 0, 1)], 5, x => Math.Sin(7 * x[0]));
        (double lower, double upper) = model.Interval(model.Predict(0.37), 0.9);
        Assert.True(upper - lower > 1e-3);
        Assert.Equal([lower, upper], Quantiles(model, 0.37, 0.05, 0.95), (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void Summaries_fall_back_on_a_normal_shape_with_a_warning()
    {
        double[] inputs = [0, 0.25, 0.5, 0.75, 1], quantile = [0];
        var data = Observations.FromSummaries(inputs, Array.ConvertAll(inputs, x => new PointSummary(Math.Sin(5 * x), 0.04, 30)));
        KrigingModel model = StochasticKriging.Fit(data, OneFamily);
        Assert.Contains("only summaries", Assert.Single(model.PredictQuantiles([0.4], [0.9], quantile)).Message);
        Assert.Equal(Normal.InvCDF(model.Predict(0.4).Mean, Math.Sqrt(model.Predict(0.4).Mse + 0.04), 0.9), quantile[0], 0.005);
    }

    [Theory, InlineData(60, 1), InlineData(12, 25_000)]
    public void A_loaded_model_answers_alike_also_where_its_file_cannot_keep_every_run(int points, int replications)
    {
        KrigingModel model = StochasticKriging.Fit(Observe(Laws["left skew"].Run, points, replications), OneFamily);
        KrigingModel loaded = Reloaded(model);
        Assert.Equal(Math.Min(points * replications, 250_000), loaded.Data.Points.Sum(point => point.Values?.Length ?? 0));
        Assert.Equal(Quantiles(model, 0.4, 0.1, 0.9), Quantiles(loaded, 0.4, 0.1, 0.9), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Another_unit_changes_the_quantiles_by_that_unit()
    {
        KrigingModel scaled =
            StochasticKriging.Fit(Observe((x, random) => 1e-6 * Laws["zeros"].Run(x, random), 20, 300), OneFamily);
        Assert.Equal(Quantiles(Models["zeros"].Value, 0.5, 0.9)[0], 1e6 * Quantiles(scaled, 0.5, 0.9)[0], 1e-3);
    }

    [Fact]
    public void Bad_questions_are_refused()
    {
        KrigingModel model = Models["zeros"].Value;
        Assert.Contains("between 0 and 1", Assert.Throws<BadInputException>(() => Quantiles(model, 0.5, 95)).Message);
        Assert.Contains("finite", Assert.Throws<BadInputException>(() => Exceeds(model, 0.5, double.NaN)).Message);
        Assert.Contains("room",
            Assert.Throws<BadInputException>(() => model.PredictQuantiles([0, 1], [0.5], new double[1])).Message);
    }
}
