using System.Xml.Linq;
using SkiaSharp;
using static SkGpu.Reports.Tests.Svg;

namespace SkGpu.Reports.Tests;

/// <summary>Pictures of a model with whole numbers, a log scale, a list and a category.</summary>
public sealed class KindPictureTests : IDisposable
{
    private static readonly string[] Colours = ["#1D5FB4", "#D95F0E", "#008F68"];

    private readonly Tool tool = new();
    private readonly KrigingModel cost;

    public KindPictureTests() => cost = tool.SaveKinds("model.json")[0];

    [Fact]
    public void Each_level_has_a_line_through_the_whole_numbers()
    {
        XElement svg = Draw("--axes staff --at rate=0.5,size=2");
        Assert.Subset(Texts(svg).ToHashSet(), new HashSet<string> { "policy = lifo", $"policy = {Runs.Hostile}" });
        foreach ((int level, string colour) in Colours.Index())
        {
            double[][] curve = Curve(svg, colour);
            Assert.Equal([2, 3, 4, 5, 6, 7, 8, 9], curve.Select(point => Math.Round(point[0], 2)));
            Assert.All(curve, point => Assert.Equal(cost.Predict([Math.Round(point[0]), 0.5, 2, level]).Mean, point[1], 0.1));
        }
    }

    [Fact]
    public void A_level_is_held_by_name_and_a_log_input_has_a_log_axis()
    {
        XElement svg = Draw("--axes rate --hold policy=lifo,staff=4,size=8 --bounds rate=0.01:10");
        Assert.Contains("At staff = 4, size = 8, policy = lifo.", Texts(svg));
        (double Pixel, double Value)[] ticks = Ticks(svg, across: true);
        Assert.Equal([0.01, 0.1, 1, 10], ticks.Select(tick => tick.Value));
        Assert.Equal(ticks[1].Pixel - ticks[0].Pixel, ticks[3].Pixel - ticks[2].Pixel, 0.01);
        double[] middle = Curve(svg)[100];
        Assert.Equal(cost.Predict([4, Math.Sqrt(0.1), 8, 1]).Mean, middle[1], 0.1);
        tool.Refuses("plot @model.json --response cost --at policy=random -o @a.png", "'random'", "fifo, lifo");
        tool.Refuses("plot @model.json --response cost --at rate=0 -o @a.png", "above 0");
    }

    [Fact]
    public void Nothing_is_drawn_between_two_levels()
    {
        XElement svg = Draw("--axes policy --at staff=4,rate=1,size=2");
        Func<double, double> up = Runs.Scale(Ticks(svg, across: false));
        double[][] lines = [.. Paths(svg, Colours[0])];
        Assert.Equal([0, 1, 2], lines.Select((ends, level) => ends[1] == ends[3] ? level : -1));
        Assert.Equal(Enumerable.Range(0, 3).Select(level => cost.Predict([4, 1, 2, level]).Mean),
            lines.Select(ends => up(ends[1])), (a, b) => Math.Abs(a - b) < 0.1);

        // Up a column of the map, each level has one colour, and a gap after it.
        string data = Draw("--kind mean --axes rate,policy").Descendants().First(element => element.Name.LocalName == "image")
            .Attributes().Single(a => a.Name.LocalName == "href").Value;
        using var image = SKBitmap.Decode(Convert.FromBase64String(data.Split(',')[1]));
        SKColor[] column = [.. Enumerable.Range(0, image.Height).Select(row => image.GetPixel(100, row))];
        Assert.Equal([0, 255, 0, 255, 0, 255],
            column.Where((pixel, row) => row == 0 || pixel != column[row - 1]).Select(p => (int)p.Alpha));
    }

    [Theory]
    [InlineData("--kind mean")]
    [InlineData("--kind error --axes staff,size")]
    [InlineData("--kind noise")]
    public void A_levels_name_stays_text(string options)
    {
        XElement svg = Draw(options);
        Assert.Contains(Texts(svg), text => text.StartsWith("policy = </script>", StringComparison.Ordinal));
        Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName is "script" or "img");
    }

    public void Dispose() => tool.Dispose();

    private XElement Draw(string options)
    {
        tool.Run($"plot @model.json --response cost {options} -o @picture.svg");
        return XElement.Load(tool["picture.svg"]);
    }
}
