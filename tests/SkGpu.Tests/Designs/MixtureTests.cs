using MathNet.Numerics.Distributions;
using static SkGpu.Tests.Designs.DesignTests;

namespace SkGpu.Tests.Designs;

public class MixtureTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(8)]
    [InlineData(100)]
    public void Unbounded_fractions_have_beta_marginals(int fractions)
    {
        double[][] design = Mixture(Cube(fractions), 4096);
        foreach (int input in new[] { 0, fractions / 2, fractions - 1 })
        {
            double distance = design.Select(point => point[input]).Order()
                .Select((x, i) => Math.Abs(Beta.CDF(1, fractions - 1, x) - (i + 0.5) / design.Length)).Max();
            Assert.InRange(distance, 0, 0.02);
        }
    }

    [Theory]
    [InlineData(0.1, 0.6, 0.0, 0.2, 0.05, 0.9, 0.2, 0.5)]
    [InlineData(0.0, 0.3, 0.0, 0.4, 0.1, 0.35, 0.0, 0.25)]
    [InlineData(0.1, 0.100001, 0.0, 0.5, 0.0, 0.5, 0.0, 1.0)]
    public void Bounded_fractions_are_distributed_as_by_rejection_sampling(params double[] bounds)
    {
        InputRange[] region = [.. bounds.Chunk(2).Select((pair, i) => new InputRange($"x{i}", pair[0], pair[1]))];
        var random = new Random(1);
        var accepted = new List<double[]>();
        while (accepted.Count < 40_960)
        {
            double[] others = [.. region[..^1].Select(range => range.Lower + range.Width * random.NextDouble())];
            if (region[^1].Contains(1 - others.Sum()))
                accepted.Add([.. others, 1 - others.Sum()]);
        }
        double[][] design = Mixture(region, 4096);
        for (int input = 0; input < region.Length; input++)
        {
            double[] expected = [.. accepted.Select(point => point[input]).Order()];
            double[] actual = [.. design.Select(point => point[input]).Order()];
            for (int rank = 256; rank < 4096; rank += 256)
                Assert.Equal(expected[10 * rank], actual[rank], 0.01 * region[input].Width);
        }
    }

    [Fact]
    public void Fractions_sum_to_one_within_any_feasible_bounds()
    {
        var random = new Random(2);
        double Reach() => random.GetItems([0, 1e-9, 1e-3, 0.1, 1], 1)[0];
        for (int trial = 0; trial < 300; trial++)
        {
            double[] parts = [.. Enumerable.Range(0, 2 + trial % 11).Select(_ => random.NextDouble())];
            InputRange[] region = [.. parts.Select(part => part / parts.Sum()).Select((feasible, i) =>
                new InputRange($"x{i}", Math.Max(feasible - Reach(), 0), Math.Min(feasible + Reach(), 1)))];
            var map = new SkGpu.Designs.MixtureMap(region);
            foreach (double unit in new[] { 0, 0.01, 0.5, 0.9, 1 })
            {
                double[] point = map.FromUnit([.. Enumerable.Repeat(unit, map.Dimensions)]);
                Assert.Equal(1, point.Sum(), 1e-12);
                Assert.True(region.Zip(point).All(pair => pair.First.Contains(pair.Second)));
            }
        }
    }

    [Theory]
    [MemberData(nameof(RandomKinds), MemberType = typeof(DesignTests))]
    public void A_mixture_sits_among_other_inputs(DesignKind kind)
    {
        InputRange[] region = [new("a", 0, 1), new("load", 0.5, 0.9), new("b", 0.2, 1), new("c", 0, 0.5)];
        double[][] design = Design.Create(region, 16, new() { Kind = kind, Mixture = ["c", "a", "b"] });
        Assert.All(design, point => Assert.Equal(1, point[0] + point[2] + point[3], 1e-15));
        Assert.Equal(Enumerable.Range(0, 16), design.Select(point => Math.Min((int)((point[1] - 0.5) * 40), 15)).Order());
        Assert.Equal(16, design.DistinctBy(point => point[0]).Count());
    }

    [Fact]
    public void Impossible_mixtures_are_refused()
    {
        AssertRefused("sums from 1.2 to 2", () => Mixture([new("a", 0.6, 1), new("b", 0.6, 1)], 5));
        AssertRefused("sums from 0 to 0.8", () => Mixture([new("a", 0, 0.4), new("b", 0, 0.4)], 5));
        AssertRefused("only 1 of the 5", () => Mixture([new("a", 0.3, 1), new("b", 0.7, 1)], 5));
        AssertRefused("'b' is a fraction", () => Mixture([new("a", 0, 1), new("b", 0, 100)], 5));
        AssertRefused("'b' is a fraction", () => Mixture([new("a", 0, 1), new("b", 0, 1, true)], 5));
        AssertRefused("there are 1.", () => Mixture(Cube(1), 5));
        AssertRefused("names 'y'", () => Design.Create(Cube(2), 5, new() { Mixture = ["x0", "y"] }));
        AssertRefused("'x0' twice", () => Design.Create(Cube(2), 5, new() { Mixture = ["x0", "x0"] }));
        AssertRefused("lattice", () => Design.Create(Cube(2), 9, new() { Kind = DesignKind.Lattice, Mixture = ["x0", "x1"] }));
    }

    private static double[][] Mixture(InputRange[] region, int points) =>
        Design.Create(region, points,
            new() { Kind = DesignKind.LowDiscrepancy, Mixture = [.. region.Select(range => range.Name)] });
}
