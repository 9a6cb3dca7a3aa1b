using System.Text.Json;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

/// <summary>Dense textbook answers, most of which agree with DiceKriging's.</summary>
public abstract class ReferenceContract(ComputeDevice device)
{
    public static TheoryData<int> FixedCases => [.. Expected.GetProperty("fixedParameters").EnumerateArray().Index()
        .Where(item => !item.Item.TryGetProperty("gradientMethod", out _)).Select(item => item.Index)];

    [Theory]
    [MemberData(nameof(FixedCases))]
    public void Fixed_parameters_give_the_reference_likelihood_mean_and_mse(int index)
    {
        JsonElement expected = Expected.GetProperty("fixedParameters")[index];
        (Observations data, FitOptions options) = Case(expected);
        KrigingModel model = StochasticKriging.Fit(data, options, device);
        double likelihood = expected.GetProperty("logLikelihood").GetDouble();
        Close(likelihood, model.LogLikelihood, 1e-8);
        Close((expected.GetProperty("mean").Numbers(), expected.GetProperty("mse").Numbers()),
            model.At(expected.GetProperty("points").Numbers(), device), 1e-8);

        // The host factors a fitted model, so it is the sweep that holds a device to the likelihood.
        var swept = new double[1];
        new LikelihoodSweep(data, options with { Theta = null }).Evaluate([.. options.Theta], [], swept, device: device);
        Close(likelihood, swept[0], 1e-8);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void The_maximum_likelihood_is_reached(int index)
    {
        JsonElement expected = Expected.GetProperty("maximumLikelihood")[index];
        (Observations data, FitOptions options) = Case(expected);
        KrigingModel model = StochasticKriging.Fit(data, options, device);
        Assert.True(model.LogLikelihood >= expected.GetProperty("logLikelihood").GetDouble() - 1e-4, $"{model.LogLikelihood}");
    }

    [Fact]
    public void Leave_one_out_matches()
    {
        JsonElement expected = Expected.GetProperty("leaveOneOut");
        (Observations data, FitOptions options) = Case(expected);
        ValidationResult result = StochasticKriging.Fit(data, options, device).LeaveOneOut();
        ValidationPoint[] left = [.. expected.GetProperty("points").Numbers().Chunk(3).Select(point =>
            result.Points[Enumerable.Range(0, data.Count)
                .Single(i => Math.Abs(data.Inputs(i)[0] - point[0]) + Math.Abs(data.Inputs(i)[1] - point[1]) < 1e-9)])];
        Close(expected.GetProperty("mean").Numbers(), [.. left.Select(point => point.Mean)], 1e-8);
        Close(expected.GetProperty("mse").Numbers(), [.. left.Select(point => point.Mse)], 1e-8);
    }

    private static (Observations, FitOptions) Case(JsonElement expected)
    {
        JsonElement? Optional(string name) => expected.TryGetProperty(name, out JsonElement value) ? value : null;
        return (Read(expected.GetProperty("data").GetString(), paired: Optional("crn") is not null), new()
        {
            Correlation = Enum.Parse<Correlation>(expected.GetProperty("correlation").GetString().Replace("-", ""),
                ignoreCase: true),
            Trend = Enum.Parse<Trend>(Optional("trend")?.GetString() ?? "constant", ignoreCase: true),
            Theta = Optional("theta")?.Numbers(),
            Tau2 = Optional("tau2")?.GetDouble(),
            Shape = Optional("shape")?.GetDouble(),
            Noise = Noise.Sample,
            Warp = InputWarp.None,
        });
    }
}

public sealed class ReferenceOnHostTests() : ReferenceContract(ComputeDevice.Open("cpu"));

[Trait("Category", "Devices")]
public sealed class ReferenceOnIlgpuTests() : ReferenceContract(Device)
{
    private static readonly ComputeDevice Device = ComputeDevice.Open("ilgpu-cpu");
}
