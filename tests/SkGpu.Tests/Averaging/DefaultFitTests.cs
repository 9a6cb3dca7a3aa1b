using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

public sealed class DefaultFitTests
{
    [Fact]
    public void Intervals_cover_about_95_percent_for_normal_noise_counts_and_outcomes()
    {
        double Average(Func<int, Observations> data, Func<double, double> truth) =>
            Enumerable.Range(1, 10).Average(seed => data(seed).Fit().Coverage(truth));
        double[] coverages = [Average(Signed, x => Wave(x) - 2), Average(Counts, Rate), Average(Outcomes, Chance)];
        Assert.All(coverages, coverage => Assert.InRange(coverage, 0.87, 1));
        Assert.InRange(coverages.Average(), 0.9, 0.995);
    }

    [Fact]
    public void One_seed_gives_one_answer_on_any_number_of_threads()
    {
        (double[] Mean, double[] Mse) Answer(long seed, int threads)
        {
            using var device = ComputeDevice.Open("cpu", new() { Threads = threads });
            return StochasticKriging.Fit(Counts(), new() { Seed = seed }, device).At(Even(9));
        }
        var (first, other) = (Answer(1, 1), Answer(2, 1));
        Samples.Close(first, Answer(1, 2), 0);
        Assert.NotEqual(first.Mean, other.Mean);
        for (int i = 0; i < 9; i++)
            Samples.Close(first.Mean[i], other.Mean[i], 0, 0.5 * Math.Sqrt(first.Mse[i]));
    }

    [Theory]
    [InlineData(1e-60, 0)]
    [InlineData(1e60, 0)]
    [InlineData(1, 1e12)]
    [InlineData(-1, -1e9)]
    public void Units_and_offsets_do_not_matter(double unit, double offset)
    {
        KrigingModel model = Simulate(Even(15), 4, (x, random) => offset + unit * (Wave(x) + 0.2 * random.Normal())).Fit();
        Assert.All(Even(9), x => Samples.Close(Wave(x), (model.Predict(x).Mean - offset) / unit, 0, 0.25));
    }

    [Fact]
    public void Means_too_small_to_square_give_an_answer_among_them() =>
        Assert.InRange(Simulate(Even(15), 2, (x, _) => 1e-200 * Wave(x)).Fit().Predict(0.5).Mean, 1e-200, 3e-200);

    [Theory]
    [InlineData(3, 1)]
    [InlineData(3, 3)]
    [InlineData(5, 1)]
    public void A_few_points_give_intervals_that_hold_the_truth(int points, int replications)
    {
        KrigingModel model = Simulate(Even(points), replications, (x, random) => Wave(x) + 0.1 * random.Normal()).Fit();
        Assert.InRange(model.Coverage(Wave), 0.85, 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_deterministic_response_is_interpolated(int replications) =>
        Assert.InRange(Simulate(Even(12), replications, (x, _) => Wave(x)).Fit().Rmse(Wave), 0, 1e-3);

    [Fact]
    public void A_constant_input_changes_little()
    {
        var random = new Random(1);
        KrigingModel model =
            Even(15).SelectMany(x => Enumerable.Range(0, 5).Select(_ => (new[] { x, 7 }, Count(x, random)))).Observe().Fit();
        KrigingModel plain = Counts().Fit();
        Assert.All(Even(9), x =>
            Samples.Close(plain.Predict(x).Mean, model.Predict(x, 7).Mean, 0, 0.5 * Math.Sqrt(plain.Predict(x).Mse)));
    }

    [Fact]
    public void Options_choose_between_an_average_and_one_peak()
    {
        (EstimationMethod, bool) Of(FitOptions options) =>
            Counts().Fit(options) is var model ? (model.Estimation, model.MemberCount > 1) : default;
        Assert.Equal((EstimationMethod.Average, true), Of(new()));
        Assert.Equal((EstimationMethod.Average, true),
            Of(new() { Correlation = Correlation.Gaussian, Estimation = EstimationMethod.Average }));
        Assert.Equal((EstimationMethod.Ml, false), Of(new() { Correlation = Correlation.Gaussian }));
        Assert.Equal((EstimationMethod.Ml, false), Of(new() { Estimation = EstimationMethod.Ml, Link = ResponseLink.Log }));
    }

    public static TheoryData<string> Kinds =>
        ["signed", "counts", "outcomes", "exact", "peak", "constant noise", "trend", "neighbours"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_saved_model_answers_with_the_same_bits(string kind)
    {
        KrigingModel model = kind switch
        {
            "signed" => Signed().Fit(),
            "counts" => Counts().Fit(),
            "outcomes" => Outcomes().Fit(),
            "exact" => Simulate(Even(8), 2, (x, _) => Wave(x)).Fit(),
            "peak" => Outcomes().Fit(new() { Estimation = EstimationMethod.Ml, Link = ResponseLink.Logit }),
            "constant noise" => Counts().Fit(new() { Noise = Noise.Constant }),
            "trend" => Counts().Fit(new() { Trend = Trend.Linear, UpperBound = 500 }),
            _ => Counts().Fit(new() { Solver = SolverKind.Vecchia, Neighbours = 6 }),
        };
        KrigingModel loaded = model.SavedAndLoaded();
        double[] points = Even(13, -0.1, 1.1);
        Samples.Close(model.At(points), loaded.At(points), 0);
        Assert.All(points, x => Assert.Equal((model.IntervalAt(x), model.NoiseAt(x)), (loaded.IntervalAt(x), loaded.NoiseAt(x))));
        Assert.Equal(model.LeaveOneOut().Kriging, loaded.LeaveOneOut().Kriging);
        Assert.Equal(model.Candidates, loaded.Candidates);
        Assert.Equal(model.Warnings, loaded.Warnings);
    }
}
