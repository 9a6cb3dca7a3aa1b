using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Xunit.Abstractions;
using static System.FormattableString;
using static Microsoft.Playwright.Assertions;

namespace SkGpu.Reports.Tests;

public sealed class ExplorerTests(Browser browser, ITestOutputHelper output) : IClassFixture<Browser>, IDisposable
{
    private const string NextFrame = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))";

    private readonly Tool tool = new();

    public static TheoryData<string> Fits =>
    [
        .. Names.All<Correlation>().Except(["auto", "bridge"]).Select(family => $"--correlation {family} --warp learned"),
        "--correlation matern --shape 0.3 --trend linear", "--correlation matern --shape 60 --warp none",
        "--correlation matern52 --trend quadratic --reml --tau2 1", "--correlation matern32 --noise none --warp none",
        "--correlation cubic --crn replication", "--correlation gaussian --log-response --noise sample",
        "--correlation matern52 --log-response --trend quadratic --warp learned --crn replication",
    ];

    [SkippableTheory, MemberData(nameof(Fits))]
    public async Task The_numbers_are_those_of_predict(string fit)
    {
        IPage page = await Explore($"{fit} --starts 1", "--level 0.9");
        double[] designPoint = [Tool.Column(tool.Read("runs.csv"), "x")[0], Tool.Column(tool.Read("runs.csv"), "y")[0]];
        double[][] points = [[0.37, 3.3], [0.93, 2.1], [-0.05, 5.2], [1.1, 1.9], designPoint];
        Outcome expected = tool.Predict(points, "--level 0.9");
        double worst = 0;
        foreach ((int i, double[] point) in points.Index())
        {
            await Type(page, point);
            double[] shown = await Readout(page);
            (double Found, double Wanted)[] pairs =
            [
                (shown[0], expected.Column("mean")[i]), (shown[1] * shown[1], expected.Column("mse")[i]),

                // Without noise, the MSE at a design point is rounding, which its root magnifies.
                .. expected.Column("mse")[i] < 1e-10
                    ? []
                    : new[] { (shown[2], expected.Column("lower")[i]), (shown[3], expected.Column("upper")[i]) },
            ];
            worst = Math.Max(worst, pairs.Max(pair => Math.Abs(pair.Found - pair.Wanted)));
            Assert.Equal(shown[0], Runs.Number(await page.Locator("output[name=mean]").InnerTextAsync()),
                1e-3 * Math.Abs(shown[0]));
            await Expect(page.Locator(".caution")).ToHaveTextAsync(new Regex(i is 2 or 3 ? "extrapolation in x, y" : "^$"));
        }
        output.WriteLine($"Largest difference: {worst:g2}");
        Assert.InRange(worst, 0, 1e-8);
        Assert.Empty(browser.Faults);
    }

    [SkippableTheory]
    [InlineData("", "averages")]
    [InlineData("--link logit --range 0:1", "stay between 0 and 1")]
    [InlineData("--link softplus --range :1", "at or below 1|between 0 and 1")]
    [InlineData("--link log --estimation ml", "on a log scale")]
    [InlineData("--link identity --range 0:1", "stay between 0 and 1")]
    public async Task An_averaged_or_linked_model_is_reproduced_and_described(string fit, string words)
    {
        var random = new Random(1);
        double Share(double[] p) =>
            Enumerable.Range(0, 20).Count(_ => random.NextDouble() < 1 / (1 + Math.Exp(8.5 - 10 * p[0] - p[1]))) / 20.0;
        double[][] design = Design.Create([new("x", 0, 1), new("y", 2, 5)], 16);
        tool.WriteRows("runs.csv", "x,y,share",
            design.SelectMany(p => Enumerable.Repeat(p, 4)).Select(p => (double[])[.. p, Share(p)]));
        tool.Run($"fit @runs.csv {fit} -o @model.json");
        tool.Run("report @model.json --level 0.9 -o @report.html");
        IPage page = await browser.Open(tool["report.html"]);
        await Expect(page.Locator(".fixed")).ToHaveCountAsync(0);
        await Expect(page.Locator("article")).ToContainTextAsync(new Regex(words));

        double[][] points = [[0.5, 3.3], [0.02, 2.1], [0.97, 4.9], [-1, 8], [3, 0]];
        Outcome expected = tool.Predict(points, "--level 0.9");
        foreach ((int i, double[] point) in points.Index())
        {
            await Type(page, point);
            double[] wanted = [expected.Column("mean")[i], Math.Sqrt(expected.Column("mse")[i]), expected.Column("lower")[i],
                expected.Column("upper")[i]];
            Assert.Equal(wanted, await Readout(page), (a, b) => Math.Abs(a - b) < 1e-8 * (1 + Math.Abs(a)));
        }
        Assert.Empty(browser.Faults);
    }

    [SkippableFact]
    public async Task A_slice_follows_the_other_inputs_slider_by_the_next_frame()
    {
        IPage page = await Explore("--correlation matern52", "--bounds x=0:1,y=2:5");
        foreach (string y in new[] { "2.5", "4.75" })
        {
            await page.GetByRole(AriaRole.Slider, new() { Name = "y" }).FillAsync(y);
            await page.EvaluateAsync(NextFrame);

            // Read as a person would: the curve and its band, against the labels on the axes.
            string[][] parts = await page.Locator(".slices svg").First.EvaluateAsync<string[][]>("""
                svg => [...svg.children].map(part => [part.getAttribute("class") ?? part.getAttribute("text-anchor"),
                  part.getAttribute("d") ?? `${part.previousSibling.getAttribute("d")} ${part.textContent}`])
                """);
            IEnumerable<double[]> Numbers(string kind) => parts.Where(part => part[0] == kind)
                .Select(part => Regex.Matches(part[1], @"-?[\d.]+").Select(match => Runs.Number(match.Value)).ToArray());
            Func<double, double> across = Runs.Scale(Numbers("middle").Select(tick => (tick[0], tick[^1])));
            Func<double, double> up = Runs.Scale(Numbers("end").Select(tick => (tick[1], tick[^1])));
            double[][] curve = [.. Numbers("mean").Single().Chunk(2)], band = [.. Numbers("band").Single().Chunk(2)];
            Outcome expected = tool.Predict(curve.Select(pixel => new[] { across(pixel[0]), Runs.Number(y) }), "--level 0.95");
            Assert.True(curve.Length > 50);
            Assert.Equal(expected.Column("mean"), curve.Select(pixel => up(pixel[1])), (a, b) => Math.Abs(a - b) < 1e-3);
            Assert.Equal([.. expected.Column("upper"), .. expected.Column("lower").Reverse()],
                band.Select(pixel => up(pixel[1])), (a, b) => Math.Abs(a - b) < 1e-3);
        }
    }

    [SkippableFact]
    public async Task The_heat_map_follows_a_third_input_and_moves_the_point()
    {
        // The top of the hill lies at x = z, y = 0.25.
        double[][] design = Design.Create([new("x", 0, 1), new("y", 0, 1), new("z", 0, 1)], 60);
        tool.WriteRows("runs.csv", "x,y,z,gain",
            design.Select(p => (double[])[.. p, Math.Cos(2 * (p[0] - p[2])) + Math.Cos(2 * p[1] - 0.5)]));
        tool.Run("report @runs.csv --correlation gaussian --noise none --warp none -o @report.html");
        IPage page = await browser.Open(tool["report.html"]);
        await page.GetByLabel("Across").SelectOptionAsync("0");
        await page.GetByLabel("Up", new() { Exact = true }).SelectOptionAsync("1");
        foreach (string z in new[] { "0.3", "0.8" })
        {
            await page.GetByRole(AriaRole.Slider, new() { Name = "z" }).FillAsync(z);
            await page.EvaluateAsync(NextFrame);
            double[] top = await page.Locator("canvas.heat").EvaluateAsync<double[]>("""
                canvas => {
                  const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
                  const red = [...data].filter((_, i) => i % 4 === 0), most = red.reduce((a, b) => Math.max(a, b));
                  const tops = red.flatMap((value, i) => value === most ? [i] : []);
                  const mean = of => tops.reduce((sum, i) => sum + of(i), 0) / tops.length;
                  return [mean(i => i % width) / (width - 1), 1 - mean(i => Math.floor(i / width)) / (height - 1)];
                }
                """);
            Assert.Equal([Runs.Number(z), 0.25], top, (a, b) => Math.Abs(a - b) < 0.03);
        }

        await page.Locator(".map").ScrollIntoViewIfNeededAsync();
        LocatorBoundingBoxResult box = await page.Locator("canvas.heat").BoundingBoxAsync();
        await page.Mouse.ClickAsync(box.X + 0.8f * box.Width, box.Y + 0.75f * box.Height);
        Assert.Equal([0.8, 0.25, 0.8], await Setting(page), (a, b) => Math.Abs(a - b) < 0.02);
        Assert.Equal(2, (await Readout(page))[0], 0.01);
        await page.GetByLabel("Show").SelectOptionAsync("error");
        await Expect(page.Locator(".map svg")).ToHaveAttributeAsync("aria-label", "Standard error of gain over two inputs");
        Assert.Empty(browser.Faults);
    }

    [SkippableFact]
    public async Task The_fractions_of_a_mixture_keep_their_sum()
    {
        tool.WriteMixture("runs.csv");
        tool.Run("fit @runs.csv --correlation matern32 --trend quadratic --noise none --warp none -o @model.json");
        tool.Run("report @model.json --at a=0.2,b=0.2,load=1.5 -o @report.html");
        IPage page = await browser.Open(tool["report.html"]);
        await page.GetByRole(AriaRole.Slider, new() { Name = "a", Exact = true }).FillAsync("0.6");
        double[] setting = await Setting(page);
        Assert.Equal([0.6, 0.1, 0.3, 1.5], setting);
        Assert.Equal(tool.Predict([[0.6, 0.1, 0.3, 1.5]], inputs: "a,b,c,load").Column("mean")[0],
            (await Readout(page))[0], 1e-8);
        Assert.Empty(browser.Faults);
    }

    [SkippableFact]
    public async Task A_name_stays_text()
    {
        tool.SaveNamed("model.json", Runs.Hostile);
        tool.Run("report @model.json -o @report.html");

        // Without its policy, so that the escaping alone is on trial.
        string html = tool.Read("report.html");
        Assert.Contains("default-src 'none'", html);
        tool.Write("report.html", Regex.Replace(html, "<meta http-equiv[^>]*>", ""));
        IPage page = await browser.Open(tool["report.html"]);
        Assert.Equal($"Model of {Runs.Hostile}2", await page.TitleAsync());
        Assert.Equal($"Model of {Runs.Hostile}2", await page.Locator("h1").InnerTextAsync());
        Assert.Equal($"{Runs.Hostile}1", await page.Locator(".field span").First.InnerTextAsync());
        await Expect(page.GetByAltText($"What moves {Runs.Hostile}2")).ToBeVisibleAsync();
        Assert.Equal(1, await page.Locator("script").CountAsync());
        await AssertImages(page, 3);
    }

    [SkippableFact]
    public async Task Each_response_has_its_own_explorer_and_a_phone_needs_no_sideways_scroll()
    {
        double[][] design = Design.Create([new("x", 0, 1), new("y", 2, 5)], 20);
        tool.WriteRows("runs.csv", "x,y,cost,wait",
            design.Select(p => (double[])[.. p, Tool.Cost(p[0], p[1]), Math.Sin(5 * p[0]) * p[1]]));
        tool.Run("fit @runs.csv --response cost,wait --correlation matern32 --warp none -o @model.json");
        tool.Run("report @model.json --at x=0.3,y=4 -o @report.html");
        IPage page = await browser.Open(tool["report.html"], width: 380);
        Outcome expected = tool.Predict([[0.3, 4]]);
        double[] shown = await Readout(page);
        Assert.Equal(["cost", "wait"], await page.Locator("nav a").AllInnerTextsAsync());
        Assert.Equal([expected.Column("cost_mean")[0], expected.Column("wait_mean")[0]],
            [shown[0], shown[4]], (a, b) => Math.Abs(a - b) < 1e-8);
        Assert.Equal(380, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Empty(browser.Faults);
    }

    [SkippableFact]
    public async Task A_large_model_gets_fixed_slices()
    {
        tool.WriteRuns("runs.csv", points: 801, replications: 2);
        Outcome outcome =
            tool.Run("report @runs.csv --correlation gaussian --theta 3,0.1 --tau2 1 --noise constant -o @report.html --json");
        Assert.False(outcome.Json.GetProperty("explorer").GetBoolean());
        Assert.Contains("more than 800 design points", outcome.Error);
        IPage page = await browser.Open(tool["report.html"]);
        await Expect(page.Locator(".fixed")).ToContainTextAsync("These slices are fixed");
        await Expect(page.Locator("input")).ToHaveCountAsync(0);
        await AssertImages(page, 5);
    }

    [SkippableFact]
    public async Task The_fixed_slices_stay_without_scripts_or_where_the_page_would_predict_wrongly()
    {
        await Expect((await Explore("--correlation matern52", "")).Locator(".fixed")).ToHaveCountAsync(0);
        await Expect((await browser.Open(tool["report.html"], runsScripts: false)).Locator(".fixed img")).ToBeVisibleAsync();
        tool.Write("report.html",
            tool.Read("report.html").Replace("\"logResponse\":false", "\"logResponse\":true"));
        await Expect((await browser.Open(tool["report.html"])).Locator(".fixed img")).ToBeVisibleAsync();
    }

    public void Dispose() => tool.Dispose();

    private static async Task Type(IPage page, double[] point)
    {
        foreach ((int input, double value) in point.Index())
            await page.Locator("input[type=number]").Nth(input).FillAsync(Invariant($"{value:R}"));
    }

    /// <summary>The mean, the standard error and the interval's ends, as their tooltips give them in full.</summary>
    private static Task<double[]> Readout(IPage page) =>
        page.Locator("output").EvaluateAllAsync<double[]>("all => all.map(one => Number(one.title))");

    private static Task<double[]> Setting(IPage page) =>
        page.Locator("input[type=number]").EvaluateAllAsync<double[]>("all => all.map(one => one.valueAsNumber)");

    private async Task AssertImages(IPage page, int count)
    {
        int[] widths = await page.Locator("img").EvaluateAllAsync<int[]>("all => all.map(one => one.naturalWidth)");
        Assert.Equal(count, widths.Length);
        Assert.All(widths, width => Assert.InRange(width, 700, 1100));
        Assert.Empty(browser.Faults);
    }

    private Task<IPage> Explore(string fit, string report)
    {
        tool.WriteRuns("runs.csv");
        tool.Run($"fit @runs.csv {fit} -o @model.json");
        tool.Run($"report @model.json {report} -o @report.html");
        return browser.Open(tool["report.html"]);
    }
}
