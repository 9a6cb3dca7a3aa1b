using SkGpu.Analysis;
using SkGpu.Numerics;

namespace SkGpu.Tests.Analysis;

public class SwappedMeansTests
{
    private static readonly InputRange[] Region = [.. "abcde".Select(name => new InputRange($"{name}", 1, 3))];
    private static readonly int[][] Groups = [[1], [3], [4], [0, 2]];

    private static readonly Dictionary<string, FitOptions> Models = new()
    {
        ["default"] = new(),
        ["softplus"] = new() { Link = ResponseLink.Softplus, Trend = Trend.Linear },
        ["held at a bound"] = new() { Link = ResponseLink.Identity, LowerBound = 0.2 },
        ["log response"] = new() { LogResponse = true, Correlation = Correlation.Matern32 },
        ["known trend"] = new() { LogResponse = true, Correlation = Correlation.Gaussian, Beta = [0.5] },
        ["quadratic"] = new() { Correlation = Correlation.Exponential, Trend = Trend.Quadratic },
        ["cubic"] = new() { Correlation = Correlation.Cubic },
        ["triangular"] = new() { Correlation = Correlation.Triangular },
        ["matern"] = new() { Correlation = Correlation.Matern, Shape = 1.2, Starts = 1 },
        ["power"] = new() { Correlation = Correlation.PowerExponential, Shape = 1.5, Warp = InputWarp.Learned, Starts = 1 },
    };

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory, MemberData(nameof(Names))]
    public void Shared_factors_give_the_predictions_of_single_points(string name)
    {
        KrigingModel model = KnownSurface.Fit(Region, 43, p => 0.3 + Math.Exp(Math.Sin(2 * p[0]) * p[1]) + p[2] * (p[4] - 1) / 4,
            noise: 0.02, Models[name]);
        var swaps = SwappedMeans.For(model.Metamodel, Groups, RunContext.On(null));
        Assert.NotNull(swaps);

        // More than two blocks of couples, some of them well outside the data.
        var random = new RandomStream(1);
        double[][] Draw() => [.. Enumerable.Range(0, 53).Select(_ => Region.Select(_ => 4 * random.NextDouble()).ToArray())];
        (double[][] a, double[][] b) = (Draw(), Draw());
        int[][] taken = [[], [0, 1, 2, 3, 4], .. Groups];
        foreach (int[] wanted in new[] { swaps.All, [5, 2] })
        {
            IEnumerable<double> expected = a.Zip(b).SelectMany(couple => wanted.Select(swap => model.Predict(
                [.. couple.First.Select((value, input) => taken[swap].Contains(input) ? couple.Second[input] : value)]).Mean));
            Assert.Equal(expected, swaps.At(Vectors.Flatten(a), Vectors.Flatten(b), wanted),
                (x, y) => Math.Abs(x - y) <= 1e-8 * (1 + Math.Abs(x)));
        }
    }
}
