using MathNet.Numerics.Distributions;
using SkGpu.Fitting;
using SkGpu.Structure;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

public sealed class NoiseRegressionTests
{
    /// <summary>The variances fitted to sums of squares of 9 degrees of freedom. The means are unrelated to the input.</summary>
    private static (double Truth, double Fitted)[] Regress(Func<double, double, double> variance)
    {
        var random = new Random(1);
        double[] inputs = Even(200), means = [.. random.Uniform(200).Select(unit => Math.Exp(4 * unit))];
        var design = new DesignPoints(new(["x"], [0], [1]), inputs);
        double[] truths = [.. inputs.Zip(means, variance)];
        VarianceEvidence[] evidence =
            [.. truths.Select((truth, i) => new VarianceEvidence(i, means[i], truth * ChiSquared.Sample(random, 9), 9, 10))];
        Bound zero = new(0, 1, IsPiled: false, IsKnown: false, means.Average(), 0.01);
        VarianceRegressionFit.Fit(design, [zero], evidence, isConstant: false).Evaluate(inputs, means, allowsForError: false);
        return [.. truths.Zip(means)];
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0)]
    [InlineData(2, 0)]
    [InlineData(1.5, -3)]
    public void A_power_of_the_mean_and_a_trend_in_the_input_are_recovered(double power, double slope) =>
        Assert.All(Regress((x, mean) => 0.3 * Math.Pow(mean, power) * Math.Exp(slope * x)),
            each => Assert.InRange(each.Fitted / each.Truth, 0.7, 1.4));

    [Fact]
    public void Among_many_inputs_the_one_that_moves_the_noise_is_found()
    {
        const int Inputs = 60, Count = 1500;
        var random = new Random(1);
        double[] inputs = random.Uniform(Count * Inputs), fitted = new double[Count];
        string[] names = [.. Enumerable.Range(0, Inputs).Select(input => $"x{input}")];
        var design = new DesignPoints(new(names, new double[Inputs], [.. names.Select(_ => 1.0)]), inputs);
        double[] truths = [.. inputs.Chunk(Inputs).Select(x => Math.Exp(3 * x[7]))];
        VarianceEvidence[] evidence =
            [.. truths.Select((truth, i) => new VarianceEvidence(i, 0, truth * ChiSquared.Sample(random, 29), 29, 30))];
        VarianceRegressionFit.Fit(design, [], evidence, isConstant: false).Evaluate(inputs, fitted, allowsForError: true);
        Assert.All(truths.Zip(fitted), each => Assert.InRange(each.Second / each.First, 0.7, 1.4));
    }

    [Fact]
    public void A_region_with_no_scatter_does_not_collapse_the_rest()
    {
        (double Truth, double Fitted)[] fit = Regress((x, _) => x < 0.4 ? 0 : 1);
        Assert.All(fit[..60], each => Assert.InRange(each.Fitted, 1e-7, 0.05));
        Assert.All(fit[110..], each => Assert.InRange(each.Fitted, 0.3, 3));
    }

    [Theory]
    [InlineData(15, 5)]
    [InlineData(60, 1)]
    public void The_variance_of_counts_is_their_mean(int points, int replications)
    {
        KrigingModel model = Simulate(Even(points), replications, Count).Fit();
        Assert.All(Even(4, 0.3, 0.9), x => Assert.InRange(model.NoiseAt(x) / Rate(x), 0.4, 2.5));
    }

    [Theory]
    [InlineData(15, 5)]
    [InlineData(60, 1)]
    public void Skewed_noise_does_not_bias_the_mean(int points, int replications)
    {
        // Against the runs' own average, which takes most of the luck out.
        double Ratio(int seed)
        {
            Observations data =
                Simulate(Even(points), replications, (x, random) => Wave(x) * Exponential.Sample(random, 1), seed);
            return data.Fit().At(Even(points)).Mean.Sum() / Enumerable.Range(0, points).Sum(point => data.Summary(point).Mean);
        }
        Assert.InRange(Enumerable.Range(1, 12).Average(Ratio), 0.93, 1.07);
    }
}
