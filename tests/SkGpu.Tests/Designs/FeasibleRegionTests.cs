using SkGpu.Designs;
using SkGpu.Numerics;

namespace SkGpu.Tests.Designs;

public sealed class FeasibleRegionTests
{
    private static readonly InputRange[] Whole = [new("a", 0, 12, true), new("b", 0, 12, true), new("c", 0, 12, true)];
    private static readonly InputRange[] Cube = [new("a", 0, 1), new("b", 0, 1), new("c", 0, 1)];

    public static TheoryData<string, Func<double, double, double, bool>> WholeCases => new()
    {
        { "a+b+c=9", (a, b, c) => a + b + c == 9 },
        { "2*a+3*b+5*c=41", (a, b, c) => 2 * a + 3 * b + 5 * c == 41 },
        { "a<b, a+b+c=14, 0.5*c>a", (a, b, c) => a < b && a + b + c == 14 && c > 2 * a },
        { "a+b+c=15, a+2*b+3*c=28", (a, b, c) => a + b + c == 15 && a + 2 * b + 3 * c == 28 },
        { "0.1*a+0.2*b<=0.3, c>10", (a, b, c) => a + 2 * b <= 3 && c > 10 },
    };

    [Theory]
    [MemberData(nameof(WholeCases))]
    public void Whole_numbers_agree_with_brute_force(string text, Func<double, double, double, bool> holds)
    {
        FeasibleRegion region = Region(Whole, text);
        double[][] all = Array.FindAll(Design.Lattice(Whole, [13, 13, 13]), point => holds(point[0], point[1], point[2]));
        Assert.Equal(all, region.Enumerate(all.Length));
        Assert.Null(region.Enumerate(all.Length - 1));

        int[] counts =
            [.. region.Sample(100 * all.Length, new(1)).CountBy(point => string.Join(' ', point)).Select(pair => pair.Value)];
        Assert.Equal(all.Length, counts.Length);
        Assert.All(counts, count => Assert.InRange(count, 60, 145));

        Assert.All(all, point => Assert.NotEmpty(region.Moves(point, 0.01)));
        Assert.All(all.SelectMany(point => region.Moves(point, 0.3)), point => Assert.True(holds(point[0], point[1], point[2])));
        Assert.Equal(all.Select(point => string.Join(' ', point)).Order(),
            Design.Create(Whole, all.Length, Under(text)).Select(point => string.Join(' ', point)).Order());
        Assert.Contains($"only {all.Length} of", Refusal(() => Design.Create(Whole, all.Length + 1, Under(text))));
    }

    [Fact]
    public void No_point_of_the_region_is_nearer_than_the_nearest()
    {
        var random = new Random(1);
        foreach ((InputRange[] ranges, string text) in new[]
            { (Cube, "a+b+c=1, a<=2*b, c-a<=0.3"), (Cube, "a+b<=0.7, b+c>=0.9, a-c>=-0.5"), (Whole, "a+b+c=14, a<b") })
        {
            FeasibleRegion region = Region(ranges, text);
            double[][] rivals = region.Sample(1000, new(2));
            for (int trial = 0; trial < 30; trial++)
            {
                double[] target = [.. ranges.Select(range => range.Width * (2 * random.NextDouble() - 0.5))];
                double Distance(double[] point) => MathNet.Numerics.Distance.SSD(point, target);
                double[] nearest = region.Nearest(target);
                Assert.True(region.Contains(nearest));
                Assert.True(Distance(nearest) <= rivals.Min(Distance) + 1e-12);
            }
        }
    }

    [Theory]
    [InlineData("a<=b", 1.0 / 3)]
    [InlineData("a+b+c=1", 1.0 / 3)]
    [InlineData("a+2*b+4*c=1", 1.0 / 3)]
    [InlineData("a+b+c<=0.1", 0.025)]
    [InlineData("0<=a-b<=0.0001, b<=c", 1.0 / 3)]
    public void A_sample_has_the_centroid_of_its_region(string text, double meanOfA)
    {
        FeasibleRegion region = Region(Cube, text);
        double[][] sample = region.Sample(4000, new RandomStream(3));
        Assert.All(sample, point => Assert.True(region.Contains(point)));
        Assert.Equal(meanOfA, sample.Average(point => point[0]), 0.05 * meanOfA);
    }

    [Theory]
    [InlineData("a+b>=3, c<=0.5", "'a+b>=3' within the bounds a=0:1, b=0:1. The nearest is a = 1, b = 1.")]
    [InlineData("a<b, c<=a, b<=a", "'a<b' and 'b<=a'")]
    [InlineData("a>=2", "The nearest is a = 1.")]
    public void An_empty_region_names_its_conflict(string text, string message) =>
        Assert.Contains(message, Refusal(() => Region(Cube, text)));

    [Fact]
    public void Whole_numbers_can_empty_a_region() => Assert.Contains("a=0:12:int", Refusal(() => Region(Whole, "2*a+2*b=7")));

    [Theory]
    [InlineData("s<=S")]
    [InlineData("s<=100")]
    public void A_design_balances_levels_and_keeps_every_kind(string text)
    {
        InputRange[] ranges =
        [
            new("s", 0, 60, true), new("S", 20, 100, true), InputRange.Category("policy", "fifo", "lifo", "priority"),
            new("express", 0, 1, InputKind.Boolean), InputRange.OneOf("size", 1, 2, 4, 8), new("rate", 0.01, 100, InputKind.Log),
        ];
        double[][] design = Design.Create(ranges, 24, Under(text));
        Assert.All(design, point => Assert.True(Region(ranges, text).Contains(point)));
        foreach (int input in new[] { 2, 3, 4 })
            Assert.All(design.CountBy(point => point[input]), level => Assert.Equal(24 / ranges[input].ValueCount, level.Value));
        Assert.Equal(12, design.Count(point => point[5] < 1));
        Assert.InRange(design.DistinctBy(point => point[0]).Count(), 22, 24);
    }

    [Fact]
    public void A_lattice_keeps_the_points_that_meet_the_constraints() =>
        Assert.Equal(15, Design.Create(Cube, 125, Under("a+b+c=1") with { Kind = DesignKind.Lattice }).Length);

    private static DesignOptions Under(string text) => new() { Constraints = [Constraint.Parse(text)] };

    private static string Refusal(Func<object> call) => Assert.Throws<BadInputException>(call).Message;

    private static FeasibleRegion Region(InputRange[] ranges, string text) =>
        new(ranges, ConstraintSet.Resolve([Constraint.Parse(text)], ranges, []).OnInputs);
}
