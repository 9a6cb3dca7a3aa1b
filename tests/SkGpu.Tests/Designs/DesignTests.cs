namespace SkGpu.Tests.Designs;

public class DesignTests
{
    private static readonly InputRange[] Mixed = [new("x", -1, 3), new("n", 2, 9, isInteger: true), new("fixed", 7, 7)];

    public static TheoryData<DesignKind> RandomKinds =>
        [DesignKind.MaximinLatinHypercube, DesignKind.LatinHypercube, DesignKind.LowDiscrepancy];

    [Theory]
    [MemberData(nameof(RandomKinds))]
    public void Each_slice_and_each_integer_gets_its_share(DesignKind kind)
    {
        double[][] design = Design.Create(Mixed, 32, new() { Kind = kind });
        Assert.Equal(Enumerable.Range(0, 32), design.Select(point => Math.Min((int)((point[0] + 1) * 8), 31)).Order());
        Assert.Equal(Enumerable.Range(0, 32).Select(i => 2.0 + i / 4), design.Select(point => point[1]).Order());
        Assert.All(design, point => Assert.True(Mixed.Zip(point).All(pair => pair.First.Contains(pair.Second))));
    }

    [Theory]
    [MemberData(nameof(RandomKinds))]
    public void One_seed_gives_one_design_in_any_units(DesignKind kind)
    {
        var options = new DesignOptions { Kind = kind, Seed = 5 };
        double[][] design = Design.Create(Cube(3), 12, options);
        double[][] scaled = Design.Create([new("a", 0, 1024), new("b", 0, 1), new("c", 0, 1)], 12, options);
        Assert.Equal(design, scaled.Select(point => new[] { point[0] / 1024, point[1], point[2] }));
        Assert.NotEqual(design, Design.Create(Cube(3), 12, options with { Seed = 6 }));
    }

    [Theory]
    [MemberData(nameof(RandomKinds))]
    public void Whole_number_points_are_distinct_up_to_a_full_region(DesignKind kind)
    {
        InputRange[] region = [new("a", -2, 2, true), new("b", 0, 1, true), new("c", 1, 6, true), new("d", 0.5, 0.5)];
        foreach (int count in new[] { 1, 2, 25, 60 })
        {
            double[][] design = Design.Create(region, count, new() { Kind = kind });
            Assert.Equal(count, design.DistinctBy(point => (point[0], point[1], point[2])).Count());
            Assert.All(design, point => Assert.True(region.Zip(point).All(pair => pair.First.Contains(pair.Second))));
        }
        AssertRefused("only 60 of the 61", () => Design.Create(region, 61, new() { Kind = kind }));
    }

    [Fact]
    public void A_small_maximin_design_is_the_best_of_all_Latin_hypercubes()
    {
        static IEnumerable<int[]> Orders(int[] items) => items.Length == 0
            ? [[]]
            : items.SelectMany(first => Orders([.. items.Where(item => item != first)]).Select(rest => (int[])[first, .. rest]));
        double best = Orders([0, 1, 2, 3, 4, 5, 6]).Max(order =>
            Separation([.. order.Select((y, x) => new[] { x / 6.0, y / 6.0 })]));
        Assert.Equal(best, Separation(Design.Create(Cube(2), 7)), 1e-12);
    }

    [Theory]
    [InlineData(30, 2)]
    [InlineData(60, 6)]
    public void Maximin_beats_the_best_of_many_plain_Latin_hypercubes(int points, int inputs)
    {
        double plain = Enumerable.Range(0, 200).Max(seed =>
            Separation(Design.Create(Cube(inputs), points, new() { Kind = DesignKind.LatinHypercube, Seed = seed })));
        Assert.InRange(Separation(Design.Create(Cube(inputs), points)) / plain, 1.5, 10);
    }

    [Fact]
    public void A_maximin_design_reaches_the_bounds()
    {
        double[][] design = Design.Create([new("x", 0.3, 0.9), new("n", 0, 100, true)], 5);
        Assert.Equal((0.3, 0.9), (design.Min(point => point[0]), design.Max(point => point[0])));
        Assert.Equal([0, 25, 50, 75, 100], design.Select(point => point[1]).Order());
        Assert.Equal([[1, 6, 7]], Design.Create(Mixed, 1));
        Assert.Equal([[7]], Design.Create([Mixed[2]], 1));
    }

    [Fact]
    public void A_larger_low_discrepancy_design_extends_a_smaller_one()
    {
        var options = new DesignOptions { Kind = DesignKind.LowDiscrepancy };
        Assert.Equal(Design.Create(Mixed, 10, options), Design.Create(Mixed, 50, options)[..10]);
    }

    [Fact]
    public void A_lattice_varies_its_last_input_fastest()
    {
        Assert.Equal([[-1, 2, 7], [-1, 6, 7], [-1, 9, 7], [3, 2, 7], [3, 6, 7], [3, 9, 7]], Design.Lattice(Mixed, [2, 3, 1]));
        Assert.Equal([0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9], Design.Lattice([new("x", 0.3, 0.9)], [7]).Select(point => point[0]));
    }

    [Theory]
    [InlineData(625, 5, 5, 5, 5)]
    [InlineData(100, 5, 5, 4)]
    [InlineData(50, 7, 7)]
    public void A_lattice_of_a_given_size_balances_its_levels(int points, params int[] levels) => Assert.Equal(
        Design.Lattice(Cube(levels.Length), levels),
        Design.Create(Cube(levels.Length), points, new() { Kind = DesignKind.Lattice }));

    [Fact]
    public void Levels_that_an_integer_cannot_use_go_to_the_other_inputs() =>
        Assert.Equal(Design.Lattice(Mixed, [50, 8, 1]), Design.Create(Mixed, 400, new() { Kind = DesignKind.Lattice }));

    [Fact]
    public void Bad_ranges_are_refused()
    {
        AssertRefused("needs a name", () => new InputRange(" ", 0, 1));
        AssertRefused("'x' are 2 and 1", () => new InputRange("x", 2, 1));
        AssertRefused("must be numbers", () => new InputRange("x", double.NaN, 1));
        AssertRefused("must be numbers", () => new InputRange("x", 0, double.PositiveInfinity));
        AssertRefused("whole numbers", () => new InputRange("x", 0, 1.5, isInteger: true));
    }

    [Fact]
    public void Bad_requests_are_refused()
    {
        AssertRefused("at least 1", () => Design.Create(Mixed, 0));
        AssertRefused("there are 0", () => Design.Create([], 5));
        AssertRefused("there are 1025", () => Design.Create(Cube(1025), 5));
        AssertRefused("'x' is given twice", () => Design.Create([Mixed[0], Mixed[0]], 5));
        AssertRefused("GB of memory", () => Design.Create(Cube(1000), 2_000_000_000));
        AssertRefused("no kind", () => Design.Create(Mixed, 5, new() { Kind = (DesignKind)9 }));
        AssertRefused("at least 32 points", () => Design.Create(Cube(5), 31, new() { Kind = DesignKind.Lattice }));
        AssertRefused("its bounds allow 8", () => Design.Lattice(Mixed, [2, 9, 1]));
        AssertRefused("at least 1", () => Design.Lattice(Mixed, [0, 2, 1]));
        AssertRefused("2 are given", () => Design.Lattice(Mixed, [2, 2]));
        AssertRefused("GB of memory", () => Design.Lattice(Cube(3), [100_000, 100_000, 100_000]));
        Assert.Throws<OperationCanceledException>(() => Design.Create(Mixed, 5, cancellationToken: new(canceled: true)));
    }

    internal static InputRange[] Cube(int inputs) => [.. Enumerable.Range(0, inputs).Select(i => new InputRange($"x{i}", 0, 1))];

    internal static void AssertRefused(string message, Func<object> call) =>
        Assert.Contains(message, Assert.Throws<BadInputException>(call).Message);

    private static double Separation(double[][] design) =>
        design.SelectMany((a, i) => design.Take(i).Select(b => MathNet.Numerics.Distance.Euclidean(a, b))).Min();
}
