using System.Text;
using System.Text.Json;
using Microsoft.Playwright;
using SkGpu.Numerics;
using SkGpu.Reports.Html;
using SkGpu.Reports.Pictures;

namespace SkGpu.Reports.Tests;

/// <summary>The page's script, in one empty page and with no report around it.</summary>
[Collection(nameof(Browser))]
public sealed class PredictorTests(Browser browser) : IDisposable
{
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
    public async Task The_numbers_are_the_librarys(string fit)
    {
        tool.WriteRuns("runs.csv");
        KrigingModel model = Fit($"{fit} --starts 1");
        await AssertAgrees(model, [[0.37, 3.3], [0.93, 2.1], [-0.05, 5.2], [1.1, 1.9], [.. model.Data.Inputs(0)]], 1e-8);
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
        KrigingModel model = Fit(fit);
        Assert.Matches(words, string.Join(' ', PlainWords.Describe(View(model), null, null)));
        await AssertAgrees(model, [[0.5, 3.3], [0.02, 2.1], [0.97, 4.9], [-1, 8], [3, 0]], 1e-8);
    }

    [SkippableFact]
    public async Task Categories_and_log_scales_are_coded_as_in_the_library()
    {
        KrigingModel trended = StochasticKriging.Fit(Runs.Kinds()[0],
            new() { Correlation = Correlation.Gaussian, Trend = Trend.Linear, Starts = 1 });
        double[][] points = [[3, 0.02, 1, 0], [8, 7, 8, 1], [5, 0.5, 2, 2], [12, 40, 3, 2]];
        foreach (KrigingModel model in tool.SaveKinds("model.json").Append(trended))
            await AssertAgrees(model, points, 1e-7);
    }

    [SkippableFact]
    public async Task The_script_writes_numbers_as_the_library_does()
    {
        var random = new Random(1);
        double Size() => Math.Pow(10, random.Next(-7, 13));
        double[][] cases = [.. Enumerable.Range(0, 500).Select(_ => new[] { (random.NextDouble() - 0.5) * Size(), Size() })
            .Append([9999.7, 1000]).Append([580, 100])];
        IPage page = await browser.Blank();
        string[] texts = await page.EvaluateAsync<string[]>(
            $"cases => {{ {Asset.Text("numbers.js")} return cases.map(([value, step]) => format(value, step)); }}", cases);
        Assert.Equal(cases.Select(pair => Readable.Resolving(pair[0], pair[1])), texts);
    }

    public void Dispose() => tool.Dispose();

    private static Viewpoint View(KrigingModel model) => new(model, new(), RunContext.On(null, null, default));

    private KrigingModel Fit(string options)
    {
        tool.Run($"fit @runs.csv {options} -o @model.json");
        return KrigingModel.Load(tool["model.json"]);
    }

    /// <summary>The mean, the MSE and a 90% interval. A limit at its end must hold with probability 0.95.</summary>
    private async Task AssertAgrees(KrigingModel model, double[][] points, double tolerance)
    {
        using var stream = new MemoryStream();
        using (var json = new Utf8JsonWriter(stream))
        {
            json.WriteStartObject();
            OutputData.Write(json, View(model));
            json.WriteEndObject();
        }
        IPage page = await browser.Blank();
        double[][] found = await page.EvaluateAsync<double[][]>($$"""
            given => {
              {{Page.Script([model])}}
              const [data, points, quantile] = given;
              const output = new Output(JSON.parse(data));
              return points.map(point => {
                const at = output.predictor.predict(point), [lower, upper] = [at.valueAt(-quantile), at.valueAt(quantile)];
                const { chance } = new OutputLimit({ lower }).judge(point, () => at);
                return [output.predictor.mean(point), at.mse, lower, upper, chance];
              });
            }
            """, new object[] { Encoding.UTF8.GetString(stream.ToArray()), points, Special.TwoSidedQuantile(0.9) });
        foreach ((double[] point, double[] numbers) in points.Zip(found))
        {
            Prediction at = model.Predict(point);
            (double lower, double upper) = model.Interval(at, 0.9);
            bool Near(double a, double b) => Math.Abs(a - b) < tolerance * Math.Max(1, Math.Abs(a) / 10);
            Assert.Equal([at.Mean, at.Mse], numbers[..2], Near);

            // Without noise, the MSE at a design point is rounding, which its root magnifies.
            if (at.Mse < 1e-10)
                continue;
            Assert.Equal([lower, upper], numbers[2..4], Near);
            if (lower > (model.LowerBound ?? 0) + 1e-6 && lower < (model.UpperBound ?? double.MaxValue))
                Assert.Equal(0.95, numbers[4], 1e-6);
        }
    }
}
