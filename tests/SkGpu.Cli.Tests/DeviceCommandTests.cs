using System.Diagnostics;
using System.Text.Json;
using SkGpu.Kernels.Tests.Devices;

namespace SkGpu.Cli.Tests;

[Trait("Category", "Devices")]
public sealed class DeviceCommandTests : IDisposable
{
    private const string Predict = "predict @model.json --grid x=0:1:9,y=2:5:9";

    private readonly Tool tool = new();

    [Fact]
    public void Devices_lists_the_host_first_and_the_cpu_accelerator_last()
    {
        JsonElement json = tool.Run("devices --json").Json;
        string[] names =
            [.. json.GetProperty("devices").EnumerateArray().Select(device => device.GetProperty("name").GetString())];
        Assert.Equal(("cpu", "ilgpu-cpu"), (names[0], names[^1]));
        Assert.Contains(json.GetProperty("auto").GetString(), names);
        string table = tool.Run("devices").Output;
        Assert.All(names, name => Assert.Contains($"\n  {name} ", table));
    }

    [Fact]
    public void Selftest_checks_every_family_and_times_every_kind_of_work()
    {
        JsonElement json = tool.Run("selftest --device cpu --json").Json, device = json.GetProperty("devices")[0];
        Assert.True(json.GetProperty("passed").GetBoolean());
        JsonElement[] checks = [.. device.GetProperty("checks").EnumerateArray()];
        string[] Distinct(string field) => [.. checks.Select(check => check.GetProperty(field).GetString()).Distinct()];
        string[] families = [.. Names.All<Correlation>().Except(["auto", "bridge"])];
        Assert.Equal(families.Order(), Distinct("correlation").Order());
        Assert.Superset(
            (HashSet<string>)["assembly", "mean", "mse", "mixed-mse", "likelihood", "gradient", "neighbourhoods"],
            Distinct("work").ToHashSet());
        Assert.Equal(families.Length * Distinct("work").Length, checks.Length);
        Assert.Equal(Distinct("work"),
            device.GetProperty("timings").EnumerateArray().Select(time => time.GetProperty("work").GetString()));
    }

    /// <summary>With this flag, PoCL rounds the coefficients of the exponential to single precision.</summary>
    [SkippableFact]
    public void A_driver_that_miscompiles_is_caught_when_the_device_is_opened()
    {
        Fit();
        Outcome outcome = WithPoclFlags("-cl-single-precision-constant", "predict", "model.json", "--grid", "x=0,y=2");
        Assert.Equal((1, ""), (outcome.Status, outcome.Output));
        Assert.Matches("^error: opencl:.* failed its self-test.*skgpu selftest --device opencl", outcome.Error);
    }

    [SkippableFact]
    public void Selftest_reports_a_driver_that_cannot_compile()
    {
        Outcome outcome = WithPoclFlags("-Dkernel=broken", "selftest");
        Assert.Equal(1, outcome.Status);
        Assert.Matches(
            @"(?s)^skgpu \d.*Driver: Portable.*gaussian +! NaN.*could not compile.*FAILED (\d+) of \1 checks", outcome.Output);
    }

    [SkippableFact]
    public void Opencl_predicts_as_the_host_does()
    {
        string pocl = Pocl();
        Fit();
        Outcome expected = tool.Run($"{Predict} --device cpu"), actual = tool.Run($"{Predict} --device {pocl}");
        foreach (string column in (string[])["x", "y", "mean", "mse"])
            Assert.Equal(expected.Column(column), actual.Column(column), (a, b) => Math.Abs(a - b) <= 1e-8 * Math.Abs(a));
    }

    [Fact]
    public void Mixed_precision_falls_back_with_a_warning_where_it_is_too_rough()
    {
        tool.WriteRuns("runs.csv");
        tool.Run("fit @runs.csv -o @model.json --correlation gaussian --theta 0.05,0.01 --tau2 1e6 --noise sample");
        Outcome mixed = tool.Run($"{Predict} --device cpu --precision mixed");
        Assert.Contains("warning: In single precision", mixed.Error);
        Assert.Equal(tool.Run($"{Predict} --device cpu").Output, mixed.Output);
    }

    [Fact]
    public void An_absent_device_fails_and_leaves_no_file()
    {
        Fit();
        foreach (string command in (string[])[$"{Predict} -o @out.csv", "selftest"])
        {
            Outcome outcome = tool.Try($"{command} --device cuda:99");
            Assert.Equal(1, outcome.Status);
            Assert.StartsWith("error: There is no cuda", outcome.Error);
            tool.Refuses($"{command} --device gpu", "'gpu' is not a device");
        }
        Assert.False(File.Exists(tool["out.csv"]));
    }

    public void Dispose() => tool.Dispose();

    private static string Pocl()
    {
        DeviceInfo pocl = ComputeDevice.List().FirstOrDefault(device => Needs.IsPocl(device.Driver));
        Needs.Pocl(pocl is not null);
        return pocl.Name;
    }

    private void Fit()
    {
        tool.WriteRuns("runs.csv");
        tool.Run("fit @runs.csv -o @model.json --correlation gaussian --theta 4,0.3 --tau2 1 --noise sample");
    }

    private Outcome WithPoclFlags(string flags, params string[] arguments)
    {
        ProcessStartInfo start = tool.Child(Tool.Program, [.. arguments, "--device", Pocl()]);
        start.Environment["POCL_EXTRA_BUILD_FLAGS"] = flags;
        return Tool.Await(start);
    }
}
