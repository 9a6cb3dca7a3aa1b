namespace SkGpu.Tests.Kinds;

public sealed class InputRangeTests
{
    private static readonly InputKind Policy = InputKind.Category("fifo", "priority", "lifo");

    private static readonly InputRange[] Ranges =
    [
        new("x", -1, 3), new("n", 2, 9, isInteger: true), new("rate", 0.01, 10, InputKind.Log),
            new("size", 1, 500, InputKind.LogInteger),
        InputRange.OneOf("lot", 8, 1, 2), InputRange.Category("policy", "lifo", "fifo").For(Policy),
            new("on", 0, 1, InputKind.Boolean),
    ];

    [Fact]
    public void Every_kind_maps_the_unit_interval_onto_its_own_values_and_back()
    {
        foreach (InputRange range in Ranges)
        {
            Assert.Equal((range.Lower, range.Upper), (range.FromUnit(0), range.FromUnit(1)));
            foreach (double value in Enumerable.Range(0, 101).Select(step => range.FromUnit(step / 100.0)))
            {
                Assert.True(range.Contains(value), $"{range.Name}: {value}");
                Assert.Equal(value, range.FromUnit(range.ToUnit(value)), 1e-12);
                Assert.Equal(value, range.Nearest(value));
            }
            int count = (int)Math.Min(range.ValueCount, 40);
            double[] levels = [.. Enumerable.Range(0, count).Select(level => range.Level(level, count))];
            Assert.Equal(levels.Distinct().Order(), levels);
            Assert.All(levels, level => Assert.True(range.Contains(level)));
        }
    }

    [Fact]
    public void A_log_range_is_spaced_by_ratios() =>
        Assert.Equal([0.01, 0.1, 1, 10], Enumerable.Range(0, 4).Select(level => Ranges[2].Level(level, 4)));

    [Fact]
    public void Levels_are_matched_by_name_and_an_unknown_one_lists_the_known()
    {
        Assert.Equal([0, 2], Ranges[5].Choices);
        Assert.Equal(2, Policy.ValueOf(" LIFO"));
        Assert.Equal(1, InputKind.Category("s", "S").ValueOf("S"));
        Assert.Contains("fifo, priority, lifo", Assert.Throws<BadInputException>(() => Policy.ValueOf("1")).Message);
        Assert.Contains("fifo, priority, lifo",
            Assert.Throws<BadInputException>(() => InputRange.Category("policy", "random").For(Policy)).Message);
        Assert.Throws<BadInputException>(() => new InputRange("policy", 0.5, 1).For(Policy));
        Assert.Throws<BadInputException>(() => InputRange.Category("x", "low").For(InputKind.Real));
    }

    [Fact]
    public void Plain_bounds_take_the_models_kind_unless_they_belie_a_guess()
    {
        Assert.Equal(new InputRange("n", 2, 6, true), new InputRange("n", 2, 6).For(InputKind.Integer.AsInferred()));
        Assert.Equal(new InputRange("n", 2, 6, true), new InputRange("n", 1.5, 6.5).For(InputKind.Integer));
        Assert.False(new InputRange("n", 1.5, 6.5).For(InputKind.Integer.AsInferred()).IsInteger);
        Assert.Equal(new InputRange("on", 0.5, 1), new InputRange("on", 0.5, 1).For(InputKind.Boolean.AsInferred()));
        Assert.False(new InputRange("n", 2, 6, InputKind.Real).For(InputKind.Integer).IsInteger);
        Assert.Equal([2, 4], new InputRange("lot", 2, 5).For(InputKind.OneOf(1, 2, 4, 8)).Choices);
        Assert.Throws<BadInputException>(() => new InputRange("rate", 0, 1).For(InputKind.Log));
    }
}
