using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using SkGpu.Kernels.Devices;
using Xunit.Abstractions;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>The kernels at a GPU's tile shapes on Oclgrind, a simulator that watches every access.</summary>
[Trait("Category", "Devices")]
public sealed partial class OclgrindTests
{
    private static readonly string[] Prefixes = ["/usr/lib/oclgrind", "/usr/lib", "/usr/lib64", "/usr/local/lib"];

    private readonly ITestOutputHelper output;
    private readonly string driver = Prefixes.Select(folder => Path.Combine(folder, "liboclgrind-rt-icd.so"))
        .FirstOrDefault(File.Exists);

    public OclgrindTests(ITestOutputHelper output)
    {
        this.output = output;
        Needs.OpenCl(driver is not null, "oclgrind and ocl-icd-opencl-dev");
    }

    [SkippableFact]
    public async Task No_kernel_has_a_race_or_an_invalid_access()
    {
        (string printed, string findings) = await Run(Program.EveryKernel, "--data-races", "--uniform-writes", "--check-api");
        Assert.Equal("", findings);
        Assert.Contains($"Kernels run: {KernelSet.Of<GpuTiles>().All.Count()}", printed);
    }

    [SkippableFact]
    public async Task Without_the_local_fence_races_are_found() =>
        Assert.Contains("data race at local memory", (await Run(Program.WithoutLocalFence, "--data-races")).Findings);

    [SkippableFact]
    public async Task The_mean_and_the_mse_do_enough_for_each_byte_of_global_traffic()
    {
        string[] launches = (await Run(Program.Traffic, "--inst-counts")).Printed.Split("Instructions executed for kernel");
        Assert.InRange(Intensity("mean", launches.First(launch => launch.Contains("Kernel_Correlate"))), 20, 1000);
        Assert.InRange(Intensity("mse", launches.Single(launch => launch.Contains("Kernel_Whiten"))), 4, 1000);
    }

    [GeneratedRegex(@"(\d+) - (fadd|fsub|fmul|fdiv|call llvm\.fmuladd)")]
    private static partial Regex Arithmetic();

    [GeneratedRegex(@"(?:load|store) global \((\d+) bytes\)")]
    private static partial Regex GlobalTraffic();

    private double Intensity(string name, string histogram)
    {
        static double Count(Match match) => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture);
        double operations = Arithmetic().Matches(histogram)
            .Sum(match => Count(match) * (match.Value.Contains("fmuladd") ? 2 : 1));
        double bytes = GlobalTraffic().Matches(histogram).Sum(Count);
        output.WriteLine(
            $"{name}: {operations} operations, {bytes} bytes, {operations / bytes:0.0} operations a byte{histogram}");
        return operations / bytes;
    }

    private async Task<(string Printed, string Findings)> Run(string task, params string[] options)
    {
        string log = Path.GetTempFileName(), dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(
            "oclgrind", [.. options, "--max-errors", "5", "--log", log, dotnet, typeof(Program).Assembly.Location, task])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,

            // .NET loads OpenCL by name, past the library that Oclgrind preloads, so the loader must be pointed at it.
            Environment = { ["OCL_ICD_VENDORS"] = driver, ["LC_ALL"] = "C" },
        };
        try
        {
            using var process = Process.Start(start);
            string[] texts = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync();
            Assert.True(process.ExitCode == 0, string.Concat(texts));
            return (texts[0], await File.ReadAllTextAsync(log));
        }
        finally
        {
            File.Delete(log);
        }
    }
}
