using MathNet.Numerics.Distributions;
using SkGpu.Numerics;

namespace SkGpu.Tests.Numerics;

public class RandomStreamTests
{
    private const int Draws = 50_000;

    // From a separate implementation in big-integer arithmetic.
    [Theory]
    [InlineData(0, 0, 0x6978AB9A83BD4292UL, 0xD611DF7E4A8A7E4EUL)]
    [InlineData(-7, 3, 0x654F6A6021BCF48BUL, 0xB597D4D9E5BF7EE4UL)]
    public void The_sequence_is_fixed(long seed, long stream, ulong first, ulong hundredth)
    {
        var random = new RandomStream(seed, stream);
        ulong[] bits = [.. Enumerable.Range(0, 100).Select(_ => random.NextBits())];
        Assert.Equal((first, hundredth), (bits[0], bits[99]));
    }

    [Fact]
    public void Draws_follow_their_distributions()
    {
        var random = new RandomStream(1);
        AssertDistribution(_ => random.NextDouble(), x => x);
        AssertDistribution(_ => random.NextExponential(), x => 1 - Math.Exp(-x));
        AssertDistribution(_ => random.NextNormal(), x => Normal.CDF(0, 1, x));
        AssertDistribution(_ => random.NextInt(7) + random.NextDouble(), x => x / 7);
    }

    [Fact]
    public void Consecutive_seeds_and_streams_are_unrelated()
    {
        AssertDistribution(i => new RandomStream(i).NextDouble(), x => x);
        AssertDistribution(i => new RandomStream(0, i).NextDouble(), x => x);
        double[] First(int offset, int stream) =>
            [.. Enumerable.Range(offset, Draws).Select(seed => new RandomStream(seed, stream).NextDouble())];
        double limit = 4 / Math.Sqrt(Draws);
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(First(0, 0), First(1, 0)), -limit, limit);
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(First(0, 0), First(0, 1)), -limit, limit);
        Assert.NotEqual(new RandomStream(1, 2).NextBits(), new RandomStream(2, 1).NextBits());
    }

    [Fact]
    public void Every_order_is_equally_likely()
    {
        var random = new RandomStream(2);
        var counts = Enumerable.Range(0, 6000).CountBy(_ =>
        {
            char[] items = ['a', 'b', 'c'];
            random.Shuffle(items.AsSpan());
            return new string(items);
        }).ToArray();
        Assert.Equal(6, counts.Length);
        Assert.All(counts, count => Assert.InRange(count.Value, 885, 1115));
    }

    // Kolmogorov's test at the 0.1% level.
    private static void AssertDistribution(Func<int, double> draw, Func<double, double> cdf)
    {
        double distance = Enumerable.Range(0, Draws).Select(draw).Order()
            .Select((x, i) => Math.Abs(cdf(x) - (i + 0.5) / Draws)).Max();
        Assert.InRange(distance, 0, 1.95 / Math.Sqrt(Draws));
    }
}
