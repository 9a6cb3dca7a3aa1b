using System.Text.RegularExpressions;
using System.Xml.Linq;
using SkGpu.Reports.Drawing;
using SkiaSharp;
using static SkGpu.Reports.Tests.Svg;

namespace SkGpu.Reports.Tests;

public sealed class PlotTests : IDisposable
{
    private readonly Tool tool = new();

    public PlotTests()
    {
        tool.WriteRuns("runs.csv");
        tool.Run("fit @runs.csv --correlation gaussian --warp none --noise smoothed -o @model.json");
    }

    public static TheoryData<string> Kinds => [.. Names.All<PictureKind>()];

    [Theory, MemberData(nameof(Kinds))]
    public void Every_kind_is_a_png_and_an_svg_in_which_a_name_stays_text(string kind)
    {
        tool.SaveNamed("named.json", "\u0001\u202e" + Runs.Hostile);
        tool.Run($"plot @named.json --kind {kind} --size 900x500 -o @picture.png");
        using var bitmap = SKBitmap.Decode(tool["picture.png"]);
        Assert.Equal((900, 500), (bitmap.Width, bitmap.Height));
        Assert.Contains(bitmap.Pixels, pixel => Math.Abs(pixel.Red - pixel.Blue) > 100);

        XElement svg = Draw($"@named.json --kind {kind}");
        Assert.Contains(Texts(svg), text => text.Contains(Runs.Hostile) && !text.Contains('\u202e'));
        Assert.DoesNotContain(svg.Descendants(), element => element.Name.LocalName is "script" or "img");
    }

    [Theory]
    [InlineData("slice", "mean")]
    [InlineData("noise", "noise_variance")]
    public void A_curve_read_against_its_axes_is_the_prediction(string kind, string column)
    {
        XElement svg = Draw($"@model.json --kind {kind} --axes x --at y=4.5 --label x=Speed(m/s) --title Mine");
        Assert.Subset(Texts(svg).ToHashSet(), new HashSet<string> { "Speed(m/s)", "Mine", "At y = 4.5." });
        double[][] curve = Curve(svg);
        double[] expected = tool.Predict(curve.Select(point => new[] { point[0], 4.5 }), "--noise-variance").Column(column);
        Assert.Equal(201, curve.Length);
        Assert.Equal(kind == "noise" ? expected.Select(Math.Sqrt) : expected,
            curve.Select(point => point[1]), (a, b) => Math.Abs(a - b) < 1e-3 * a);
    }

    [Theory]
    [InlineData("mean", "x,y")]
    [InlineData("mean", "y,x")]
    [InlineData("error", "x,y")]
    public void Contour_lines_are_level_and_the_colours_lie_the_same_way(string kind, string axes)
    {
        XElement svg = Draw($"@model.json --kind {kind} --axes {axes} --bounds x=0:1,y=2:5");
        double[] Values(IEnumerable<double[]> points) => tool.Predict(points, inputs: axes) is var found && kind == "mean"
            ? found.Column("mean") : [.. found.Column("mse").Select(Math.Sqrt)];
        double[] along = Values(Curve(svg, colour: null));
        Assert.InRange(along.Max() - along.Min(), 0, 0.01 * along.Max());

        // The value under a label is the label's.
        double[][] labels = [.. Labels(svg)];
        Assert.InRange(labels.Length, 5, 60);
        Assert.Equal(labels.Select(label => label[2]), Values(labels.Select(label => label[..2])),
            (a, b) => Math.Abs(a / b - 1) < 0.02);

        // Both scales change steadily in green: upwards for the mean, downwards for the error.
        string data = svg.Descendants().First(element => element.Name.LocalName == "image")
            .Attributes().Single(a => a.Name.LocalName == "href").Value;
        using var image = SKBitmap.Decode(Convert.FromBase64String(data.Split(',')[1]));
        double[][] corners = [[0, 0], [0, 1], [1, 0], [1, 1]];
        double[] values = Values(corners.Select(c => axes == "x,y" ? new[] { c[0], 2 + 3 * c[1] } : [2 + 3 * c[0], c[1]]));
        int Green(int corner) =>
            image.GetPixel((int)corners[corner][0] * (image.Width - 1), (1 - (int)corners[corner][1]) * (image.Height - 1)).Green;
        Assert.Equal(Enumerable.Range(0, 4).OrderBy(i => kind == "mean" ? values[i] : -values[i]),
            Enumerable.Range(0, 4).OrderBy(Green));
    }

    [Theory]
    [InlineData("--grid x=0.1:100:12,y=0.001:1:9", "likelihood.csv", "")]
    [InlineData("--grid x=0.1:100:12,y=0.001:1:9,tau2=0.1:100:4", "likelihood.parquet", "At its highest over τ².")]
    [InlineData("--grid x=0.1:100:30,y=0.05", "likelihood.csv", "")]
    [InlineData("@thetas.csv", "likelihood.csv", "")]
    public void A_sweeps_picture_marks_its_best_row(string rows, string file, string note)
    {
        var random = new Random(1);
        tool.WriteRows("thetas.csv", "theta_x,theta_y",
            Enumerable.Range(0, 80).Select(_ => new[] { 9 * random.NextDouble(), random.NextDouble() }));
        var best = tool.Run($"sweep @runs.csv {rows} --noise constant -o @{file} --json").Json.GetProperty("best");
        string[] texts = Texts(Draw($"@{file}"));
        double[] marked = Numbers(texts.Single(text => text.StartsWith("Highest", StringComparison.Ordinal)));
        Assert.Equal(best.GetProperty("loglik").GetDouble(), marked[0], 0.01);
        Assert.Equal(1, marked[1] / best.GetProperty("theta_x").GetDouble(), 1e-3);
        Assert.Contains("θ of x", texts);
        Assert.Contains(texts, text => text.Contains(note));
    }

    [Fact]
    public void A_sweep_of_several_responses_has_a_panel_for_each_or_for_those_that_are_named()
    {
        tool.Write("sweep.csv",
            "theta_x,cost_loglik,cost_jitter,wait_loglik,wait_jitter\n1,-5,0,-9,0\n2,-3,0,-8,0\n4,-4,0,-7,0\n");
        string[] Peaks(string options) =>
            [.. Texts(Draw($"@sweep.csv {options}")).Where(text => text.StartsWith("Highest", StringComparison.Ordinal))];
        Assert.Equal(["Highest for cost: -3, at θ of x = 2", "Highest for wait: -7, at θ of x = 4"], Peaks(""));
        Assert.Equal(["Highest for Delay: -7, at θ of x = 4"], Peaks("--response wait --label wait=Delay"));
        tool.Refuses("plot @sweep.csv --response loss -o @a.png", "'loss' is not one of cost, wait");
    }

    [Fact]
    public void An_index_has_its_interval()
    {
        Outcome indices = tool.Run("sensitivity @model.json");
        XElement svg = Draw("@model.json --kind sensitivity --level 0.9");
        Func<double, double> across = Runs.Scale(Ticks(svg, across: true).Take(2));
        double[][] bars = [.. Paths(svg, "#1F2937").Where(ends => ends[1] == ends[3])];
        string[] kinds = ["first_order", "total"];
        double[] expected = [.. from input in Enumerable.Range(0, 2)
                                from kind in kinds
                                from side in new[] { -1.645, 1.645 }
                                select indices.Column(kind)[input] + side * indices.Column($"{kind}_error")[input]];
        Assert.Equal(expected, bars.SelectMany(ends => new[] { across(ends[0]), across(ends[2]) }),
            (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void A_models_likelihood_peaks_at_its_fit()
    {
        KrigingModel model = KrigingModel.Load(tool["model.json"]);
        double[] marked = Numbers(
            Texts(Draw("@model.json --kind likelihood")).Single(text => text.StartsWith("Highest", StringComparison.Ordinal)));
        Assert.Equal([model.LogLikelihood, .. model.Theta], marked, (a, b) => Math.Abs(a / b - 1) < 1e-3);
    }

    [Fact]
    public void Text_is_in_the_font_that_the_tool_carries()
    {
        using var figure = new Figure("", "", [], [new(new("", 0, 1), new("", 0, 1))]);
        Assert.Same(Lettering.Typeface,
            ScottPlot.Fonts.GetTypeface(figure.Panels[0].Plot.Axes.Bottom.TickLabelStyle.FontName, false, false));
        Assert.True(Lettering.Typeface.ContainsGlyphs("θτ²€…□Жé"));

        // The strip under the axis holds the labels of its ticks, and nothing else.
        using var bitmap = SKBitmap.Decode(figure.ToPng(figure.NaturalSize));
        Assert.InRange(bitmap.Pixels[^(44 * bitmap.Width)..].Count(pixel => pixel.Red < 180), 100, 2000);
        Assert.Contains("No font on this machine", tool.Run("plot @model.json --label x=\U0010fffd -o @a.png").Error);
    }

    [Theory]
    [InlineData(1e-30, 0, 12)]
    [InlineData(1, 1e9, 12)]
    [InlineData(1e30, 0, 3)]
    [InlineData(0, 7, 12)]
    public void Ticks_can_be_told_apart_at_any_scale(double unit, double origin, int points)
    {
        tool.WriteRows("odd.csv", "x,y", Enumerable.Range(0, points)
            .Select(i => new[] { origin + i * (unit > 0 ? unit : 1) / 10, origin + unit * Math.Sin(i) }));
        XElement svg = Draw("@odd.csv --inputs x --response y");
        Assert.All([Ticks(svg, across: true), Ticks(svg, across: false)], ticks => Assert.InRange(ticks.Length, 2, 15));
        Assert.All([Ticks(svg, across: true), Ticks(svg, across: false)],
            ticks => Assert.Distinct(ticks.Select(tick => tick.Value)));
        tool.Run("report @odd.csv --inputs x --response y -o @odd.html");
    }

    [Fact]
    public void A_mixture_is_drawn_only_where_its_fractions_can_sum_to_one()
    {
        tool.WriteMixture("mixture.csv");
        tool.Run("fit @mixture.csv --correlation matern32 --warp none -o @model.json");
        tool.Run("plot @model.json --kind mean --axes a,b --size 760x500 -o @a.png");
        using var bitmap = SKBitmap.Decode(tool["a.png"]);
        Assert.Equal(SKColors.White, bitmap.GetPixel(560, 160));
        Assert.NotEqual(SKColors.White, bitmap.GetPixel(160, 380));
        double[][] curve = Curve(Draw("@model.json --axes a --at a=0.2,b=0.2,load=1.5"));
        Outcome expected = tool.Predict(curve.Select(p => new[] { p[0], (1 - p[0]) / 4, (1 - p[0]) * 3 / 4, 1.5 }),
            inputs: "a,b,c,load");
        Assert.Equal(expected.Column("mean"), curve.Select(point => point[1]), (a, b) => Math.Abs(a - b) < 2e-3);
        tool.Refuses("plot @model.json --at a=0.8,b=0.8 -o @a.png", "must sum to 1");
    }

    [Theory]
    [InlineData("plot @model.json", ".png or .svg")]
    [InlineData("plot @model.json -o @a.pdf", ".png or .svg")]
    [InlineData("report @model.json -o @model.json", ".html")]
    [InlineData("plot @model.json -o @missing/a.png", "does not exist")]
    [InlineData("plot @missing.csv -o @a.png", "missing.csv")]
    [InlineData("plot @model.json -o @a.png --kind pie", "slice, mean, error")]
    [InlineData("plot @model.json -o @a.png --kind mean --axes x", "two inputs")]
    [InlineData("plot @model.json -o @a.png --axes x,X", "twice")]
    [InlineData("plot @model.json -o @a.png --axes x --bounds x=1", "has one value")]
    [InlineData("plot @model.json -o @a.png --at z=1", "'z' is not one of x, y")]
    [InlineData("plot @model.json -o @a.png --label x", "needs a name and '='")]
    [InlineData("plot @model.json -o @a.png --size 99999x400", "200 to 8000")]
    [InlineData("plot @model.json -o @a.png --kind noise --single-runs", "applies to")]
    [InlineData("report @model.json -o @a.html --level 1", "between 0 and 1")]
    public void Bad_options_are_refused_and_nothing_is_written(string command, string phrase)
    {
        tool.Refuses(command, phrase);
        Assert.Equal(2, Directory.GetFiles(tool.Folder).Length);
    }

    [Theory]
    [InlineData("theta_x,loglik\n1,2\n-1,3\n", "line 3, column 'theta_x': it must be positive")]
    [InlineData("theta_x,loglik\n1,2\n2,high\n3,1\n", "'high' is not a number")]
    [InlineData("theta_x,loglik\n1,2\n", "parameters that vary")]
    [InlineData("theta_x,loglik\n1,-Infinity\n2,-Infinity\n", "finite")]
    [InlineData("theta_x,score\n1,2\n2,3\n", "loglik")]
    public void A_bad_sweep_is_refused(string table, string phrase)
    {
        tool.Write("sweep.csv", table);
        tool.Refuses("plot @sweep.csv --kind likelihood -o @a.png", phrase);
    }

    [Fact]
    public void Other_commands_run_without_the_drawing_libraries()
    {
        string program = Path.Combine(Directory.CreateDirectory(tool["bare"]).FullName, Path.GetFileName(Tool.Built));
        void Copy(Func<string, bool> which) =>
            Directory.GetFiles(AppContext.BaseDirectory).Where(file => which(Path.GetFileName(file))).ToList()
            .ForEach(file => File.Copy(file, Path.Combine(tool["bare"], Path.GetFileName(file))));
        static bool Draws(string file) => Regex.IsMatch(file, "ScottPlot|Skia|HarfBuzz");
        Outcome Run(string command) => Tool.Await(tool.Child(program, command.Split(' ')));
        Copy(file => !Draws(file));
        Assert.All(["--help", "plot --help", "optimize model.json", "predict runs.csv --grid x=0,y=3"],
            command => Assert.Equal(0, Run(command).Status));
        Assert.Contains("Could not load", Run("plot model.json -o a.png").Error);

        // Now only the native library is missing, as on a rare processor.
        Copy(Draws);
        Outcome outcome = Run("plot model.json -o a.png");
        Assert.Equal(1, outcome.Status);
        Assert.StartsWith("error: Pictures need the Skia library", outcome.Error);
    }

    public void Dispose() => tool.Dispose();

    private XElement Draw(string arguments)
    {
        tool.Run($"plot {arguments} -o @picture.svg");
        return XElement.Load(tool["picture.svg"]);
    }
}
