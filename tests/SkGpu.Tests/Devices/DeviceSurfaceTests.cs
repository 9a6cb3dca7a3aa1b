using SkGpu.Kernels;
using SkGpu.Tests.Averaging;
using SkGpu.Tests.Models;

namespace SkGpu.Tests.Devices;

/// <summary>Whole models on a device, against the host's path, which goes member by member.</summary>
[Trait("Category", "Devices")]
public sealed class DeviceSurfaceTests
{
    private static readonly ComputeDevice Device = ComputeDevice.Open("ilgpu-cpu");

    private static readonly Observations Data = Samples.Noisy(1, points: 12);

    private static readonly FitOptions Fixed = new() { Correlation = Correlation.Gaussian, Theta = [3, 2], Tau2 = 1 };

    private static readonly double[] Points = [0.1, 0.2, 0.2, 0.25, 0.55, 0.9, 0.97, 0.4, 1.4, -0.3];

    public static TheoryData<string, bool> Models =>
        new() { { "linked", true }, { "quadratic", true }, { "log response", true }, { "known trend", false } };

    [Theory, MemberData(nameof(Models))]
    public void Points_grids_and_reductions_match_the_host(string name, bool isTakenWhole)
    {
        KrigingModel model = Data.Fit(name switch
        {
            "linked" => new() { Link = ResponseLink.Log, Correlation = Correlation.Gaussian },
            "quadratic" => Fixed with { Trend = Trend.Quadratic },
            "log response" => Fixed with { LogResponse = true },
            _ => Fixed with { Beta = [2] },
        });
        var context = RunContext.On(Device);
        Assert.Equal(isTakenWhole, model.Metamodel.Latent.OnDevice?.TryPredict(Points, new double[5], [], context) == true);
        (double[] expected, double[] expectedMse) = model.At(Points);
        Samples.Close((expected, expectedMse), model.At(Points, Device), 1e-9);

        double[][] each = [.. Points.Chunk(2)];
        Samples.Close(expected.Average(), model.Metamodel.Surface.AverageMean(each, context), 1e-9);
        Assert.Same(each[Array.IndexOf(expected, expected.Max())], model.Metamodel.Surface.Lowest(each, -1, context));

        // The second input varies slowest.
        double[] slow = [0.3, 2, 0.6], fast = [0.4, -1, 0.5, 0.7];
        double[] all = [.. slow.SelectMany(y => fast.SelectMany(x => (double[])[x, y]))];
        var grid = new PredictionGrid(model, [slow, fast], [1, 0], Device);
        foreach ((int first, int count) in ((int, int)[])[(0, 12), (2, 7), (5, 5)])
        {
            double[] mean = new double[count], mse = new double[count], hostMean = new double[count], hostMse = new double[count];
            PredictionTally tally = model.Predict(all.AsSpan(2 * first, 2 * count), hostMean, hostMse);
            Assert.Equal(tally, grid.Predict(first, mean, mse, default));
            Samples.Close((hostMean, hostMse), (mean, mse), 1e-9);
            grid.Predict(first, mean);
            Samples.Close(hostMean, mean, 1e-9);
        }
    }

    [Fact]
    public void An_overflow_names_its_point_as_on_the_host()
    {
        KrigingModel model = Data.Fit(Fixed with { Trend = Trend.Quadratic });
        var grid = new PredictionGrid(model, [[0.5, 1e200], [0.5]], Device);
        Assert.Contains("1E+200", Assert.Throws<NumericalException>(() => grid.Predict(0, new double[2])).Message);
        Assert.Throws<NumericalException>(() =>
            model.Metamodel.Surface.Reduce(RowLayout.Plain(2), [0.5, 0.5, 1e200, 0.5], Reduction.Least(1),
                RunContext.On(Device)));
    }

    [Fact]
    public void A_rough_warped_model_without_noise_passes_through_its_design_points()
    {
        KrigingModel model = Data.Fit(new()
        {
            Correlation = Correlation.PowerExponential,
            Shape = 0.3,
            Noise = Noise.None,
            Theta = [3, 2],
            Warps = [1.7, -2.3],
        });
        double[] mean = model.At(Data.Coordinates(), Device).Mean;
        Samples.Close([.. Data.Points.Select(point => point.Summary.Mean)], mean, 1e-10);
    }
}
