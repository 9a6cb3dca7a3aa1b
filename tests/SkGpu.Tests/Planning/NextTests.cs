using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using SkGpu.Planning;
using static SkGpu.Tests.Planning.Plans;

namespace SkGpu.Tests.Planning;

public class NextTests
{
    private static readonly double[][] Four = Line(0, 0.15, 0.6, 1);

    public static TheoryData<Criterion> All => [.. Enum.GetValues<Criterion>().Except([Criterion.Pareto, Criterion.Threshold])];

    [Theory]
    [InlineData(Criterion.Imse)]
    [InlineData(Criterion.Mse)]
    public void Each_point_of_a_batch_is_the_best_given_the_earlier_ones(Criterion criterion)
    {
        double[][] candidates = Line(0.05, 0.3, 0.4, 0.5, 0.75, 0.9);
        Proposal batch = Fixed(Four, [1, 1, 1, 1], [4, 4, 4, 4], Noise.Constant)
            .Next(new() { Criterion = criterion, Points = 3, Replications = 5, Candidates = candidates });
        List<double[]> design = [.. Four];
        List<double> noises = [.25, .25, .25, .25];
        foreach (ProposedPoint point in batch.Points)
        {
            double Worth(double[] x) => criterion == Criterion.Mse ? Mse([.. design], noises, [x])
                : Mse([.. design], noises, Slices(4000)) - Mse([.. design, x], [.. noises, 0.2], Slices(4000));
            Assert.Equal(candidates.MaxBy(Worth), point.Inputs);
            Assert.Equal(candidates.Max(Worth), point.Score, 1e-7);
            design.Add([.. point.Inputs]);
            noises.Add(0.2);
        }
    }

    [Fact]
    public void Imse_replicates_where_noise_rules_and_explores_where_gaps_do()
    {
        double[][] dense = Line([.. Enumerable.Range(0, 11).Select(i => i / 10.0)]);
        Proposal noisy = Fixed(dense, [.. dense.Select(_ => 4.0)], [.. dense.Select(_ => 3)],
            Noise.Constant).Next(new() { Points = 4 });
        Assert.All(noisy.Points, point => Assert.Equal((false, 3), (point.IsNew, point.Replications)));
        Assert.All(Fixed(Four, [.01, .01, .01, .01], [3, 3, 3, 3], Noise.Constant).Next(new() { Points = 2 }).Points,
            point => Assert.True(point.IsNew));
    }

    [Fact]
    public void The_largest_mse_is_found_over_the_whole_region()
    {
        double[][] design = Design.Create([new("x1", 0, 1), new("x2", 0, 1), new("x3", 0, 1)], 30);
        KrigingModel model = Fixed(design, [.. design.Select(_ => 0.1)], [.. design.Select(_ => 5)]);
        double[] grid = [.. Design.Lattice([new("a", 0, 1), new("b", 0, 1), new("c", 0, 1)], [41, 41, 41]).SelectMany(x => x)];
        double[] mean = new double[grid.Length / 3], mse = new double[mean.Length];
        model.Predict(grid, mean, mse);
        ProposedPoint point = model.Next(new() { Criterion = Criterion.Mse }).Points.Single();
        Assert.Equal(model.Predict([.. point.Inputs]).Mse, point.Score, 1e-9);
        Assert.True(point.Score > 0.999 * mse.Max());
    }

    [Theory]
    [InlineData(0.3, 0.5)]
    [InlineData(-1.0, 0.2)]
    [InlineData(-31.0, 1.0)]
    public void Expected_improvement_matches_its_integral(double gain, double deviation) => Assert.Equal(
        Math.Log(Integrate.GaussLegendre(y => y * Normal.PDF(gain, deviation, y), 0, 8, 512)),
        Criteria.LogImprovement(gain, deviation), 1e-6);

    [Theory]
    [InlineData(Noise.None, 0.0)]
    [InlineData(Noise.Constant, 0.5)]
    public void The_score_is_how_much_the_best_prediction_improves_on_average(Noise noise, double variance)
    {
        // Of the design points 1 is the best. Updated with each possible result at 0.4, the model prefers one of the two.
        KrigingModel model = Fixed(Four, [.. Four.Select(_ => variance)], [4, 4, 4, 4], noise);
        Prediction now = model.Predict(0.4);
        double Gap(double z)
        {
            PointSummary result = new(now.Mean + z * Math.Sqrt(now.Mse + variance / 2), variance, 2);
            KrigingModel updated = model.Update(Observations.FromSummaries([0.4], [result]));
            return updated.Predict(1).Mean - updated.Predict(0.4).Mean;
        }
        (double level, double slope) = (Gap(0), Gap(1) - Gap(0));
        double expected = Integrate.GaussLegendre(z => (level + slope * z) * Normal.PDF(0, 1, z), -12, -level / slope, 128);
        Proposal batch =
            model.Next(new() { Criterion = Criterion.ExpectedImprovement, Replications = 2, Candidates = Line(0.4) });
        Assert.Equal(1, batch.Points.Single().Score / expected, 1e-6);
    }

    [Theory]
    [InlineData(false, 0.75)]
    [InlineData(true, 0.25)]
    public void Expected_improvement_goes_to_the_optimum(bool maximize, double best)
    {
        KrigingModel model = Fitted(Slices(10), 8, x => Math.Sin(2 * Math.PI * x[0]), _ => 0.1);
        Proposal batch = model.Next(new() { Criterion = Criterion.ExpectedImprovement, Maximize = maximize, Points = 3 });

        // Runs on the flanks tell most about where the peak is.
        Assert.All(batch.Points, point => Assert.Equal(best, point.Inputs[0], 0.2));
    }

    [Theory]
    [InlineData(Criterion.Bootstrap, ResamplingMethod.Bootstrap)]
    [InlineData(Criterion.Jackknife, ResamplingMethod.Jackknife)]
    public void Kleijnens_criteria_take_the_midpoint_that_varies_most(Criterion criterion, ResamplingMethod method)
    {
        KrigingModel model = Fitted(Line(0.1, 0.3, 0.5, 0.7, 0.9), 10, x => x[0] / (1 - x[0]), x => 0.01 / Math.Pow(1 - x[0], 2),
            new() { Correlation = Correlation.Matern52, Warp = InputWarp.None });
        ProposedPoint point = model.Next(new() { Criterion = criterion, Samples = 30 }).Points.Single();
        double[] at = [0.2, 0.4, 0.6, 0.8, point.Inputs[0]], variance = new double[5];
        model.Resample(new() { Method = method, Samples = 30 }).Predict(at, new double[5], variance);
        Assert.Equal(at[Enumerable.Range(0, 4).MaxBy(i => variance[i])], point.Inputs[0], 0.005);
        Assert.Equal(1, point.Score / variance[4], 1e-9);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Points_keep_to_whole_numbers_and_to_a_mixture_found_in_the_data(Criterion criterion)
    {
        InputRange[] region = [new("a", 0, 1), new("n", 1, 6, isInteger: true),
            new("b", 0, 1), new("u", 0, 1), new("c", 0.1, 0.5)];
        KrigingModel model = Fitted(Design.Create(region, 20, new() { Mixture = ["a", "b", "c"] }),
            4, x => x[0] * x[1] + x[3], _ => 0.1,
            new() { Correlation = Correlation.Matern52, Warp = InputWarp.None }, [.. region.Select(range => range.Name)]);
        Proposal batch = model.Next(new() { Criterion = criterion, Points = 25, Region = region, Samples = 5 });
        Assert.Equal(25, batch.Points.Count);
        Assert.All(batch.Points, point =>
        {
            Assert.Equal(1, point.Inputs[0] + point.Inputs[2] + point.Inputs[4], 1e-12);
            Assert.All(region.Zip(point.Inputs), pair => Assert.True(pair.First.Contains(pair.Second)));
        });
    }

    [Fact]
    public void A_model_without_noise_never_repeats_a_point()
    {
        KrigingModel model = Fixed(Line(0, 2, 5), [0, 0, 0], [1, 1, 1], Noise.None);
        NextOptions options = new() { Region = [new("x1", 0, 5, isInteger: true)], Points = 3 };
        Assert.Equal([1, 3, 4], model.Next(options).Points.Select(point => point.Inputs[0]).Order());
        Assert.Contains("only 3", Assert.Throws<BadInputException>(() => model.Next(options with { Points = 4 })).Message);
        Assert.Contains("x1=0:5:int", model.Next().Warnings.Single().Message);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Units_and_threads_do_not_change_the_choice(Criterion criterion)
    {
        double[] Choice(double unit, int threads)
        {
            KrigingModel model = Fitted([.. Line(0, 0.1, 0.35, 0.5, 0.8, 1).Select(x => new[] { x[0] * unit })], 6,
                x => unit * Math.Sin(5 * x[0] / unit), _ => 0.2 * unit,
                new()
                {
                    Correlation = Correlation.Gaussian,
                    Theta = [Theta / unit / unit],
                    Tau2 = unit * unit,
                    Noise = Noise.Constant
                });
            using var device = ComputeDevice.Open("cpu", new() { Threads = threads });
            return [.. model.Next(new() { Criterion = criterion, Points = 3, Samples = 10 },
                device).Points.Select(point => point.Inputs[0] / unit)];
        }
        Assert.Equal(Choice(1, 1), Choice(1, 2));
        Assert.All(Choice(1, 1).Zip(Choice(1e6, 1)), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
    }
}
