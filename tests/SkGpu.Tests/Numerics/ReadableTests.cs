using SkGpu.Numerics;

namespace SkGpu.Tests.Numerics;

public sealed class ReadableTests
{
    [Theory]
    [InlineData(583.2, 2, "580")]
    [InlineData(-5832, 3, "-5830")]
    [InlineData(99.96, 2, "100")]
    [InlineData(9999.7, 4, "10000")]
    [InlineData(25_432_198.4, 4, "25432198")]
    [InlineData(2.5e9, 4, "2.5e9")]
    [InlineData(1_000_000_000.25, 12, "1000000000.25")]
    [InlineData(0.30000000000000004, 4, "0.3")]
    [InlineData(0.00012346, 4, "0.0001235")]
    [InlineData(1.5e-7, 4, "1.5e-7")]
    [InlineData(-0.0, 4, "0")]
    public void A_number_is_written_out_unless_it_is_huge_or_tiny(double value, int digits, string text) =>
        Assert.Equal(text, Readable.Number(value, digits));
}
