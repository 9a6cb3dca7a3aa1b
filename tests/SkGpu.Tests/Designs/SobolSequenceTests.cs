using MathNet.Numerics.Statistics;
using SkGpu.Designs;

namespace SkGpu.Tests.Designs;

public class SobolSequenceTests
{
    [Fact]
    public void Every_axis_is_stratified_and_axes_are_less_correlated_than_random_ones()
    {
        // With 2^m points there are only 2^(m − 1) patterns for an axis's first digit, so 1,024 axes need more points than that.
        const int count = 4096;
        double[][] points = new SobolSequence(1024, new(1)).First(count);
        double[][] axes = [.. Enumerable.Range(0, 1024).Select(axis => Array.ConvertAll(points, point => point[axis]))];
        Assert.All(axes, axis => Assert.Equal(count, axis.DistinctBy(x => (int)(x * count)).Count()));

        // Independent draws would have correlations of about 1/64.
        double[] correlations = [.. axes[..^1].Select(axis => MathNet.Numerics.Statistics.Correlation.Pearson(axis, axes[^1]))];
        Assert.InRange(correlations.RootMeanSquare(), 0, 1 / 64.0);
    }

    [Theory]
    [InlineData(0, 1, 0)]
    [InlineData(1, 2, 1)]
    [InlineData(3, 4, 4)]
    public void Pairs_of_axes_form_nets_as_their_polynomials_promise(int first, int second, int quality)
    {
        // Every dyadic box of area 2^(t − m) holds 2^t of 2^m points, where t is the sum of the degrees less one each.
        const int digits = 14;
        double[][] points = new SobolSequence(5, new(2)).First(1 << digits);
        for (int across = 0; across <= digits - quality; across++)
        {
            int columns = 1 << across, rows = 1 << (digits - quality - across);
            var boxes = points.CountBy(point => (int)(point[first] * columns) * rows + (int)(point[second] * rows));
            Assert.All(boxes, box => Assert.Equal(1 << quality, box.Value));
        }
    }

    [Theory]
    [InlineData(4, 100)]
    [InlineData(20, 20)]
    public void Quadrature_is_far_more_precise_than_Monte_Carlo(int dimensions, double gain)
    {
        // Π (1 + c(x − ½)) has mean 1 and variance (1 + c²/12)^d − 1.
        const int count = 4096;
        double slope = 2 / Math.Sqrt(dimensions);
        double error = Enumerable.Range(0, 30).Select(seed => new SobolSequence(dimensions, new(seed)).First(count)
            .Average(point => point.Aggregate(1.0, (product, x) => product * (1 + slope * (x - 0.5)))) - 1).RootMeanSquare();
        Assert.InRange(error * gain, 0, Math.Sqrt((Math.Pow(1 + slope * slope / 12, dimensions) - 1) / count));
    }

    [Fact]
    public void A_point_is_uniform_over_scrambles()
    {
        double[][] points = [.. Enumerable.Range(0, 1600).Select(seed => new SobolSequence(2, new(seed)).First(1)[0])];
        var cells = points.CountBy(point => ((int)(point[0] * 4), (int)(point[1] * 4))).ToArray();
        Assert.Equal(16, cells.Length);
        Assert.All(cells, cell => Assert.InRange(cell.Value, 65, 135));
    }
}
