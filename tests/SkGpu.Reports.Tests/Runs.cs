using System.Globalization;
using static System.FormattableString;

namespace SkGpu.Reports.Tests;

internal static class Runs
{
    private static readonly Lazy<KrigingModel[]> KindModels = new(() =>
        [.. Kinds().Select(data => StochasticKriging.Fit(data, new() { Correlation = Correlation.Matern52, Starts = 1 }))]);

    /// <summary>Would end an element, an attribute, a script or a comment, if it were written as it is.</summary>
    public const string Hostile = "</script><img/src=x/onerror=alert(1)>\"'&lt;<!--{0}]]>温度";

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public static void WriteRows(this Tool tool, string name, string header, IEnumerable<double[]> rows) =>
        File.WriteAllLines(tool[name], [header, .. rows.Select(row => string.Join(',', row.Select(x => Invariant($"{x:R}"))))]);

    /// <summary>Fractions a, b and c, and a load.</summary>
    public static void WriteMixture(this Tool tool, string name)
    {
        double[][] design = Design.Create([new("a", 0, 1), new("b", 0, 1), new("c", 0, 1), new("load", 1, 2)],
            40, new() { Mixture = ["a", "b", "c"] });
        tool.WriteRows(name, "a,b,c,load,y",
            design.Select(p => (double[])[.. p, Math.Sin(5 * p[0]) + p[1] * Math.Cos(3 * p[3])]));
    }

    /// <summary>The means behind <see cref="Kinds"/>.</summary>
    public static (double Cost, double Service) Centre(double[] p) =>
        (100 * p[0] + 40 * Math.Log(p[1]) + 5 * p[2] + (p[3] == 1 ? 150 : 30 * p[3]),
            1 / (1 + Math.Exp(4 - 0.9 * p[0] + 0.3 * Math.Log(p[1]) - (p[3] == 1 ? 1.5 : 0))));

    /// <summary>Cost and service, from whole staff, a log rate, a list of sizes, and a policy with a hostile level.</summary>
    public static Observations[] Kinds()
    {
        InputRange[] region =
        [
            new("staff", 2, 9, InputKind.Integer), new("rate", 0.01, 10, InputKind.Log), InputRange.OneOf("size", 1, 2, 8),
            InputRange.Category("policy", "fifo", "lifo", Hostile),
        ];
        double[][] design = Design.Create(region, 30);
        var random = new Random(1);
        Observations Output(string name, double spread, Func<double[], double> mean) => Observations.FromSummaries(design,
            [.. design.Select(p => new PointSummary(mean(p) + spread * (random.NextDouble() - 0.5), spread * spread, 12))],
            [.. region.Select(range => range.Name)], name).WithKinds([.. region.Select(range => range.Kind)]);
        return [Output("cost", 30, p => Centre(p).Cost), Output("service", 0.04, p => Centre(p).Service)];
    }

    /// <summary>The models of <see cref="Kinds"/>, which are fitted once for all the tests.</summary>
    public static KrigingModel[] SaveKinds(this Tool tool, string file)
    {
        KrigingModel.SaveAll(tool[file], KindModels.Value);
        return KindModels.Value;
    }

    /// <summary>A model whose first input and whose response have this name, with a digit after it.</summary>
    public static void SaveNamed(this Tool tool, string file, string name)
    {
        double[][] design = Design.Create([new("x", 0, 1), new("y", 2, 5)], 20);
        var data = Observations.FromSummaries(design, [.. design.Select(p => new PointSummary(Tool.Cost(p[0], p[1]), 0.1, 5))],
            [name + 1, "y"], name + 2);
        StochasticKriging.Fit(data, new() { Correlation = Correlation.Matern52, Noise = Noise.Constant }).Save(tool[file]);
    }

    /// <summary>What 'skgpu predict' gives at these values of x and y.</summary>
    public static Outcome Predict(this Tool tool, IEnumerable<double[]> points, string options = "", string inputs = "x,y")
    {
        tool.WriteRows("points.csv", inputs, points);
        return tool.Run($"predict @model.json @points.csv {options}");
    }

    /// <summary>From pixels to values, by the first and last of an axis's ticks.</summary>
    public static Func<double, double> Scale(IEnumerable<(double Pixel, double Value)> ticks)
    {
        ((double from, double first), (double to, double last)) = (ticks.First(), ticks.Last());
        return pixel => double.Lerp(first, last, (pixel - from) / (to - from));
    }
}
