using System.Xml.Linq;
using static SkGpu.Reports.Tests.Svg;

namespace SkGpu.Reports.Tests;

public sealed class DecisionPictureTests : IDisposable
{
    private readonly Tool tool = new();

    public DecisionPictureTests() => tool.SaveKinds("model.json");

    [Fact]
    public void The_fronts_picture_shows_the_tables_intervals_in_the_colours_of_the_levels()
    {
        const string Command = "tradeoff @model.json --minimize cost --maximize service --bounds rate=1,size=1,policy=fifo|lifo";
        Outcome table = tool.Run(Command);
        tool.Run($"{Command} -o @front.svg");
        XElement svg = XElement.Load(tool["front.svg"]);
        Assert.Subset(Texts(svg).ToHashSet(), new HashSet<string> { "cost (lower is better)", "Labels give staff." });

        Func<double, double> across = Runs.Scale(Ticks(svg, across: true));
        Func<double, double> up = Runs.Scale(Ticks(svg, across: false));
        foreach ((string level, string colour) in new[] { ("fifo", "#1D5FB4"), ("lifo", "#D95F0E") })
        {
            string[] rows = table.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries)[1..];
            IEnumerable<double> Column(string name) => table.Column(name).Where((_, row) => rows[row].Contains(level));
            double[][] bars = [.. Paths(svg, colour).Where(ends => ends.Length == 4)];
            Assert.NotEmpty(bars);
            Assert.Equal(Column("cost_upper"), bars.Where((_, i) => i % 2 == 0).Select(ends => across(ends[2])),
                (a, b) => Math.Abs(a - b) < 0.1);
            Assert.Equal(Column("service_lower"), bars.Where((_, i) => i % 2 == 1).Select(ends => up(ends[1])),
                (a, b) => Math.Abs(a - b) < 1e-3);
        }
    }

    [Fact]
    public void A_distributions_curve_passes_through_the_tables_quantiles()
    {
        const string Command =
            "propagate @model.json --uncertain rate=uniform:0.1:5 --at staff=5,size=1,policy=lifo --samples 2048";
        Outcome table = tool.Run($"{Command} --response cost");
        tool.Run($"{Command} --response cost -o @cost.svg");
        XElement svg = XElement.Load(tool["cost.svg"]);

        // The first two panels share their horizontal axis, and the curve has 400 equal steps of probability.
        Func<double, double> across = Runs.Scale(Ticks(svg, across: true).Take(2));
        double[] curve = Paths(svg, "#1D5FB4").Single();
        double[] quantiles =
            [table.Column("quantile_0.05")[0], table.Column("quantile_0.5")[0], table.Column("quantile_0.95")[0]];
        Assert.Equal(quantiles, [across(curve[2 * 20]), across(curve[2 * 200]), across(curve[2 * 380])],
            (a, b) => Math.Abs(a - b) < 0.15 * table.Column("std_dev")[0]);
        tool.Refuses($"{Command} -o @both.png", "response");
    }

    public void Dispose() => tool.Dispose();
}
