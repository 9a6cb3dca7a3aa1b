using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static System.FormattableString;
using static Microsoft.Playwright.Assertions;

namespace SkGpu.Reports.Tests;

[Collection(nameof(Browser))]
public sealed class ExplorerTests(Browser browser) : IDisposable
{
    private const string NextFrame = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))";

    private readonly Tool tool = new();

    [SkippableFact]
    public async Task The_numbers_are_those_of_predict_and_the_page_shows_its_data()
    {
        IPage page = await Explore("--correlation matern52 --crn replication --where y>2.1", "--level 0.9");
        double[][] points = [[0.37, 3.3], [-0.05, 5.2]];
        Outcome expected = tool.Predict(points, "--level 0.9");
        foreach ((int i, double[] point) in points.Index())
        {
            await Type(page, point);
            double[] wanted = [expected.Column("mean")[i], Math.Sqrt(expected.Column("mse")[i]), expected.Column("lower")[i],
                expected.Column("upper")[i]];
            Assert.Equal(wanted, await Readout(page), (a, b) => Math.Abs(a - b) < 1e-8);
            Assert.Equal(wanted[0], Runs.Number(await page.Locator("output[name=mean]").InnerTextAsync()), 1e-3 * wanted[0]);
            await Expect(page.Locator(".caution")).ToHaveTextAsync(new Regex(i == 1 ? "extrapolation in x, y" : "^$"));
        }

        await Expect(page.Locator("#rows")).ToContainTextAsync(new Regex(@"Only rows with y>2.1 [\s\S]*same 'replication'"));
        double[][] runs =
            [.. tool.Read("runs.csv").Split('\n')[1..^1].Select(line => line.Split(',').Select(Runs.Number).ToArray())];
        double[][] wantedRows = [.. runs.Where(run => run[1] > 2.1).GroupBy(run => (run[0], run[1]), run => run[3])
            .OrderBy(point => point.Key).Select(point => new[] { point.Key.Item1, point.Key.Item2, 6, point.Average() })];
        double[][] rows = await page.Locator("#rows tr:has(td)")
            .EvaluateAllAsync<double[][]>("all => all.map(row => [...row.cells].slice(0, 4).map(cell => +cell.textContent))");
        Assert.Equal(wantedRows.SelectMany(row => row), rows.SelectMany(row => row), (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Empty(browser.Faults);

        // The fixed slices stay without scripts, or where the page would predict wrongly.
        await Expect(page.Locator(".fixed")).ToHaveCountAsync(0);
        await Expect((await browser.Open(tool["report.html"], runsScripts: false)).Locator(".fixed img")).ToBeVisibleAsync();
        tool.Write("report.html", tool.Read("report.html").Replace("\"logResponse\":false", "\"logResponse\":true"));
        await Expect((await browser.Open(tool["report.html"])).Locator(".fixed img")).ToBeVisibleAsync();
    }

    [SkippableFact]
    public async Task A_monotone_model_is_explored_with_its_virtual_points()
    {
        IPage page = await Explore("--correlation matern52 --monotone y=up", "");
        double[] point = [0.37, 2.4];
        await Type(page, point);
        Outcome expected = tool.Predict([point]);
        Assert.Equal([expected.Column("mean")[0], Math.Sqrt(expected.Column("mse")[0])], (await Readout(page))[..2],
            (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Contains("never falls as y rises", await page.Locator("body").InnerTextAsync());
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
        tool.Run("report @runs.csv --correlation gaussian --noise none --warp none --starts 1 --bounds x=0:1,y=0:1 " +
            "-o @report.html");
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

        // The value under a contour line's label is the label's.
        double[][] labels = await page.Locator(".map svg").EvaluateAsync<double[][]>("""
            svg => {
              const heat = document.querySelector("canvas.heat"), map = heat.getBoundingClientRect(), nodes = heat.width;
              return [...svg.querySelectorAll("rect.label")].map(label => {
                const { x, y, width, height } = label.getBoundingClientRect();
                const along = share => (share * nodes - 0.5) / (nodes - 1);
                return [along((x + width / 2 - map.x) / map.width), along((map.bottom - y - height / 2) / map.height),
                  Number(label.nextSibling.textContent)];
              });
            }
            """);
        Assert.InRange(labels.Length, 5, 30);
        Assert.All(labels, label => Assert.Equal(Math.Cos(2 * (label[0] - 0.8)) + Math.Cos(2 * label[1] - 0.5), label[2], 0.03));
        await Expect(page.Locator("#rows")).ToContainTextAsync("The response is 'gain'");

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
    public async Task Outputs_share_controls_of_every_kind_with_the_best_setting_and_the_constraints()
    {
        KrigingModel[] models = tool.SaveKinds("model.json");
        const string Limits = "--subject-to service>=0.8 --subject-to staff+size<=12 --confidence 0.8";
        tool.Run($"report @model.json {Limits} -o @report.html");
        tool.Write("report.html", Regex.Replace(tool.Read("report.html"), "<meta http-equiv[^>]*>", ""));
        IPage page = await browser.Open(tool["report.html"], width: 380);
        Assert.Equal(380, await page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        Assert.Equal(1, await page.Locator("script").CountAsync());
        async Task AssertAt(double[] point)
        {
            double[] shown = await Readout(page);
            Assert.Equal(models.Select(model => model.Predict(point).Mean), [shown[0], shown[4]],
                (a, b) => Math.Abs(a - b) < 1e-7);
        }

        // A list's slider counts its values, and a log input's moves through the powers of ten.
        await page.GetByLabel("policy", new() { Exact = true }).SelectOptionAsync(new SelectOptionValue { Label = Runs.Hostile });
        await Slide(page, "staff", "7");
        await Slide(page, "rate", "-1");
        await Slide(page, "size", "2");
        await AssertAt([7, 0.1, 8, 2]);
        await Expect(page.Locator(".verdicts .missed")).ToHaveTextAsync(["staff+size<=12 is not met"]);

        // Along the staff, just the settings that miss a constraint are shaded.
        await Slide(page, "size", "0");
        await page.EvaluateAsync(NextFrame);
        bool[] shaded = await page.Locator(".slices svg").First.EvaluateAsync<bool[]>("""
            svg => svg.querySelector(".value").getAttribute("d").match(/(?<=M)[\d.]+/g)
              .map(x => svg.querySelector(".infeasible").isPointInFill(new DOMPoint(Number(x), 50)))
            """);
        bool Misses(int staff) => models[1].Interval(models[1].Predict([staff, 0.1, 1, 2]), 0.6).Lower < 0.8;
        Assert.Equal(Enumerable.Range(2, 8).Select(Misses), shaded);
        Assert.Equal([true, false], shaded.Distinct());
        await Expect(page.Locator(".slices").Last.Locator(".limit").First).ToHaveAttributeAsync("d", new Regex("^M"));

        await page.GetByRole(AriaRole.Button).ClickAsync();
        await Expect(page.Locator(".verdicts .met")).ToHaveCountAsync(2);
        var best = tool.Run($"optimize @model.json {Limits} --json").Json;
        Assert.Equal(best.GetProperty("mean").GetDouble(), (await Readout(page))[0], 1e-6);

        IReadOnlyList<string> cells = await page.Locator("#model-1 .levels tr").Nth(1).Locator("td").AllInnerTextsAsync();
        Assert.Equal(models[0].LevelCorrelations("policy")[0], cells.Skip(1).Select(Runs.Number),
            (a, b) => Math.Abs(a - b) < 1e-3);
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
        await Expect(page.Locator("#rows")).ToContainTextAsync("Of 801 design points, these are one in every 2");
        await Expect(page.Locator("#rows tr:has(td)")).ToHaveCountAsync(401);
        await AssertImages(page, 5);
    }

    public void Dispose() => tool.Dispose();

    private static Task Slide(IPage page, string name, string position) =>
        page.GetByRole(AriaRole.Slider, new() { Name = name }).FillAsync(position);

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
        tool.Run($"fit @runs.csv {fit} --starts 1 -o @model.json");
        tool.Run($"report @model.json {report} -o @report.html");
        return browser.Open(tool["report.html"]);
    }
}
