using System.Collections.Concurrent;

namespace SkGpu.Exports.Tests;

/// <summary>Small models of every kind that can be exported, each fitted once, with points to try them at.</summary>
public static class Cases
{
    public const string Kinds = "kinds", Default = "default";

    public static readonly string[] Levels = ["=1+1", "a*", "ab", "AB", "7", "_x0041_ <&\">"];

    private static readonly FitOptions Plain = new() { Correlation = Correlation.Matern52, Starts = 1, Warp = InputWarp.None };

    private static readonly Dictionary<string, Lazy<KrigingModel>> Models = All().ToDictionary(each => each.Name,
        each => new Lazy<KrigingModel>(() => StochasticKriging.Fit(each.Data, each.Options)));

    private static readonly ConcurrentDictionary<string, double[][]> Tried = [];

    private static readonly ConcurrentDictionary<(string, string), Lazy<byte[]>> Files = [];

    public static IEnumerable<string> Names => Models.Keys;

    public static TheoryData<string> Each => [.. Names];

    public static KrigingModel Model(string name) => Models[name].Value;

    /// <summary>A case's file, which is written once, and with no warning.</summary>
    public static byte[] Exported(string name, string extension) => Files.GetOrAdd((name, extension), _ => new(() =>
    {
        using var tool = new Tool();
        Assert.Empty(ModelExport.Save(tool[$"model{extension}"], Model(name)));
        return File.ReadAllBytes(tool[$"model{extension}"]);
    })).Value;

    /// <summary>
    /// What an export is held to. Where the lattice solver iterates, its MSE is less exact, so the dense one stands in.
    /// </summary>
    public static KrigingModel Reference(string name) => Model(name == "gesk-lattice" ? "gesk-dense" : name);

    /// <summary>Design points, points between them, and points from just outside the data to far beyond it.</summary>
    public static double[][] Points(string name) => Tried.GetOrAdd(name, _ =>
    {
        Observations data = Model(name).Data;
        var random = new Random(3);
        double Value(int input, double reach)
        {
            InputKind kind = data.InputKinds[input];
            (double lower, double upper) = (Model(name).DataBox.Lower[input], Model(name).DataBox.Upper[input]);
            double share = 0.5 + reach * (random.NextDouble() - 0.5);
            return kind.IsCategory ? random.Next(kind.Levels.Count)
                : kind.IsLog ? lower * Math.Pow(upper / lower, share)
                : lower + share * (upper - lower);
        }
        double[] reaches = [1, 1, 1, 1, 1, 1, 1, 1, 1.3, 1.3, 2, 2, 4, 4, 10];
        return
        [
            data.Inputs(0).ToArray(), data.Inputs(data.Count / 2).ToArray(), data.Inputs(data.Count - 1).ToArray(),
            .. reaches.Select(reach => Enumerable.Range(0, data.InputCount).Select(input => Value(input, reach)).ToArray()),
        ];
    });

    /// <summary>Within a millionth. Every response here is of about unit size, and the floor is far below that.</summary>
    public static void AssertClose(double expected, double actual, double floor, string what) => Assert.True(
        Math.Abs(actual - expected) <= 1e-6 * Math.Max(Math.Abs(expected), floor), $"{what}: {actual:R} for {expected:R}");

    public static Observations Runs(Func<double, double, double> mean, double noise, bool isLattice = false,
        bool isPaired = false)
    {
        var random = new Random(1);
        var builder = new ObservationsBuilder(["x", "y"], "cost");
        double[] shared = [.. Enumerable.Range(0, 4).Select(_ => random.NextDouble() - 0.5)];
        foreach (double[] point in Design(isLattice))
        {
            for (int run = 0; run < (noise == 0 ? 1 : shared.Length); run++)
            {
                double response = mean(point[0], point[1]) * (1 + noise * (random.NextDouble() - 0.5));
                if (isPaired)
                    builder.Add(point, response + shared[run] * point[0], $"{run}");
                else
                    builder.Add(point, response);
            }
        }
        return builder.Build();
    }

    private static IEnumerable<(string Name, Observations Data, FitOptions Options)> All()
    {
        Observations noisy = Runs(Tool.Cost, 0.1), exact = Runs(Tool.Cost, 0), lattice = Runs(Tool.Cost, 0.1, isLattice: true);
        foreach (Correlation family in Enum.GetValues<Correlation>().Except([Correlation.Auto, Correlation.Bridge]))
        {
            double? Shape(double value) => family is Correlation.Matern or Correlation.PowerExponential ? value : null;

            // A search would take these two families longer than all the rest.
            double[] theta = Shape(1) is null ? null : [0.6, 3];
            FitOptions options = Plain with { Correlation = family, Warp = InputWarp.Auto, Theta = theta, Tau2 = Shape(1) };
            yield return ($"{family}", noisy, options with { Shape = Shape(1.7), Warps = [1.5, -2e-4] });
            yield return ($"{family}-exact", exact, options with { Shape = Shape(0.2), Warps = [0, -0.7], Noise = Noise.None });
            if (family is not (Correlation.Exponential or Correlation.Triangular))
                yield return ($"{family}-skg", WithGradients(false), options with { Shape = Shape(2), Warps = [0.5, 0] });
        }
        Observations queue = Runs((x, y) => x * y / (3.3 - 3 * x), 0.8);
        Observations share = Runs((x, y) => 0.95 / (1 + Math.Exp(y - 8 * x)), 0.1);
        yield return (Default, queue, new());
        yield return ("default-exact", exact, new());
        yield return ("softplus", queue, Plain with { Link = ResponseLink.Softplus, LowerBound = 0 });
        yield return ("logit", share, Plain with { Link = ResponseLink.Logit, LowerBound = 0, UpperBound = 1 });
        yield return ("upper-bound", Runs((x, y) => -x * y, 0.5), Plain with { Link = ResponseLink.Log, UpperBound = 0 });
        yield return ("clamped", share, Plain with { Link = ResponseLink.Identity, LowerBound = 0, Trend = Trend.Linear });
        yield return ("log-response", queue, Plain with { LogResponse = true });
        yield return ("quadratic", noisy, Plain with { Trend = Trend.Quadratic });
        yield return ("given-trend", noisy, Plain with { Trend = Trend.Linear, Beta = [3, -0.5, 0.4] });
        yield return ("paired", Runs(Tool.Cost, 0.1, isPaired: true), Plain);
        yield return ("lattice", lattice, Plain with { Solver = SolverKind.Lattice });
        yield return ("tapered", noisy, Plain with { Taper = [0.7, 2.5], Warp = InputWarp.Auto, Warps = [1.5, -0.7] });
        yield return ("tapered-kinds", WithKinds(), Plain with { Correlation = Correlation.Matern32, Taper = [1, 4, 1, 9] });
        yield return ("skg-linear", WithGradients(false), Plain with { Trend = Trend.Linear, LogResponse = true });
        FitOptions gesk = Plain with { GradientMethod = GradientMethod.Gesk, Step = [0.02, 0.05] };
        yield return ("gesk", WithGradients(false), gesk with { Correlation = Correlation.PowerExponential, Shape = 1.5 });
        FitOptions given = gesk with { Theta = [0.8, 5], Tau2 = 2, Noise = Noise.Sample };
        yield return ("gesk-lattice", WithGradients(true), given with { Solver = SolverKind.Lattice });
        yield return ("gesk-dense", WithGradients(true), given with { Solver = SolverKind.Dense });
        yield return ("constant", Runs((_, _) => 2, 0), new());
        yield return ("levels-alone", OfLevels(), new());
        yield return (Kinds, WithKinds(), new());
        yield return ("kinds-linear", WithKinds(),
            Plain with { Trend = Trend.Linear, Correlation = Correlation.PowerExponential, Shape = 0.3 });
    }

    private static IEnumerable<double[]> Design(bool isLattice) => Enumerable.Range(0, 16).Select(point => isLattice
        ? new[] { point / 4 / 3.0, 2 + point % 4 }
        : [(point + 0.5) / 16, 2 + 3 * (point * 0.618034 % 1)]);

    private static Observations WithGradients(bool isLattice)
    {
        var random = new Random(2);
        var builder = new ObservationsBuilder(["x", "y"], "cost", ["x", "y"]);
        double Error() => 0.3 * (random.NextDouble() - 0.5);
        foreach (double[] at in Design(isLattice).SelectMany(point => Enumerable.Repeat(point, 5)))
        {
            double[] gradient = [4 * Math.Cos(4 * at[0]) + Error(), 0.6 * (at[1] - 3) + Error()];
            builder.AddWithGradient(at, Tool.Cost(at[0], at[1]) + Error(), gradient);
        }
        return builder.Build();
    }

    private static Observations OfLevels()
    {
        var builder = new ObservationsBuilder(["policy", "site"], "cost");
        for (int run = 0; run < 24; run++)
            builder.Add([run % 3, run / 3 % 2], 2 + run % 3 * (1 + run / 3 % 2) + 0.3 * Math.Sin(run * run));
        InputKind site = InputKind.Category("east", "west");
        return builder.Build().WithKinds([InputKind.Category("fifo", "lifo", "priority", "never run"), site]);
    }

    private static Observations WithKinds()
    {
        var random = new Random(4);
        var builder = new ObservationsBuilder(["=policy", "rate", "express", "staff"], "cost");
        for (int point = 0; point < 24; point++)
        {
            double[] at = [point % 6, Math.Pow(10, 3 * random.NextDouble() - 2), point / 6 % 2, random.Next(5, 12)];
            double mean = 3 + Math.Sin(Math.Log(at[1]) / 2 + at[0] % 3) + 0.5 * at[2] + 4 / at[3];
            for (int run = 0; run < 3; run++)
                builder.Add(at, mean + 0.2 * (random.NextDouble() - 0.5));
        }
        return builder.Build().WithKinds([InputKind.Category(Levels), InputKind.Log, InputKind.Boolean, InputKind.Integer]);
    }
}
