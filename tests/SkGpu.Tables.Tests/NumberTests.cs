using System.Globalization;
using System.Text;

namespace SkGpu.Tables.Tests;

public class NumberTests
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    [Fact]
    public void Formatting_and_parsing_agree_with_the_runtime()
    {
        byte[] text = new byte[DecimalFormatter.Room];
        foreach (double value in Samples())
        {
            int length = DecimalFormatter.Format(value, text);
            string written = Encoding.ASCII.GetString(text, 0, length), expected = value.ToString(Invariant);

            // At some powers of two the runtime's text is not the shortest, or does not read back.
            if (!double.IsPow2(Math.Abs(value)))
                Assert.Equal(expected, written);
            if (!double.IsFinite(value))
                continue;
            Assert.Equal(value, double.Parse(written, Invariant));
            AssertParses(written);
            AssertParses(value.ToString("e18", Invariant));
        }
    }

    [Fact]
    public void Random_digits_and_ties_round_as_in_the_runtime()
    {
        var random = new Random(2);
        for (int i = 0; i < 100_000; i++)
        {
            string digits = random.GetString("0123456789", random.Next(1, 24));
            AssertParses($"{digits.Insert(random.Next(digits.Length + 1), ".")}e{random.Next(-345, 320)}");
            AssertParses($"{((1L << 53) + 2 * random.NextInt64(1L << 52) + 1) << random.Next(9)}");
            AssertParses($"{(1L << 52) + random.NextInt64(1L << 52)}.5");
            AssertParses("-0.000000" + digits);
        }
    }

    [Theory]
    [InlineData("-")]
    [InlineData("e5")]
    [InlineData("1e")]
    [InlineData("1e+")]
    [InlineData("1.2.3")]
    [InlineData("1234567x")]
    [InlineData("1234567:")]
    [InlineData("1 ")]
    [InlineData("0x10")]
    public void Anything_more_or_less_than_a_number_is_refused(string text) =>
        Assert.False(DecimalParser.TryParse(Encoding.ASCII.GetBytes(text), (byte)'.', out _));

    [Theory]
    [InlineData("−1.5", '.', -1.5)]
    [InlineData("０.５", '.', 0.5)]
    [InlineData("65.3%", '.', 0.653)]
    [InlineData("1.5D+03", '.', 1500)]
    [InlineData("$1,234.50", '.', 1234.5)]
    [InlineData("1,234,567", '.', 1234567)]
    [InlineData("1'234.5", '.', 1234.5)]
    [InlineData("1.234,5 €", ',', 1234.5)]
    [InlineData("1\u202F234,5", ',', 1234.5)]
    [InlineData("5,0E-05", ',', 5e-5)]
    public void Numbers_as_spreadsheets_show_them_are_read(string cell, char mark, double expected)
    {
        Assert.Equal(CellKind.Number,
            new CellReader(mark, isCertain: false).Read(Encoding.UTF8.GetBytes(cell), out double value));
        Assert.Equal(expected, value);
    }

    [Theory]
    [InlineData("1,234", '.', "Unclear")]
    [InlineData("5.149", ',', "Unclear")]
    [InlineData("0,5", '.', "Unclear")]
    [InlineData("1e999", '.', "NotFinite")]
    [InlineData("-Inf", '.', "NotFinite")]
    [InlineData("1$2", '.', "Text")]
    [InlineData("12 34", '.', "Text")]
    [InlineData("2024-01-02", '.', "Text")]
    [InlineData("#N/A", '.', "Missing")]
    public void Doubtful_cells_are_not_numbers(string cell, char mark, string kind) =>
        Assert.Equal(kind, new CellReader(mark, isCertain: false).Read(Encoding.UTF8.GetBytes(cell), out _).ToString());

    private static void AssertParses(string text)
    {
        Assert.True(DecimalParser.TryParse(Encoding.ASCII.GetBytes(text), (byte)'.', out double value), text);
        Assert.True(BitConverter.DoubleToInt64Bits(double.Parse(text, Invariant)) == BitConverter.DoubleToInt64Bits(value), text);
    }

    private static IEnumerable<double> Samples()
    {
        double[] edges =
        [
            0, -0.0, double.NaN, double.MaxValue, double.PositiveInfinity,
            .. Enumerable.Range(-1074, 2098).Select(e => Math.ScaleB(1, e)),
            .. Enumerable.Range(-320, 628).Select(e => double.Parse($"1e{e}", Invariant)),
        ];
        var random = new Random(1);
        return edges.SelectMany(edge => new[] { Math.BitDecrement(edge), edge, -Math.BitIncrement(edge) })
            .Concat(Enumerable.Range(0, 60_000).SelectMany(_ => new[]
            {
                BitConverter.Int64BitsToDouble(random.NextInt64()),
                (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-12, 17)),
                random.Next(100_000) / Math.Pow(10, random.Next(-9, 12)),
            }));
    }
}
