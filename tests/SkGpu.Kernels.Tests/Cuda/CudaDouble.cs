using System.Diagnostics;
using System.Text.Json;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>The stand-in for NVIDIA's driver in tests/CudaDouble, which is built when a test first wants it.</summary>
internal static class CudaDouble
{
    private static readonly Lazy<string> Built = new(Build);

    /// <summary>The checkout.</summary>
    public static string Root { get; } = FindRoot();

    /// <summary>Whether the tests run on the machine's own driver. SKGPU_CUDA_DOUBLE=1 asks for the double even so.</summary>
    public static bool GivesWayToCard => !OperatingSystem.IsLinux() || IsWsl
        || (Path.Exists("/dev/nvidiactl") && Environment.GetEnvironmentVariable("SKGPU_CUDA_DOUBLE") != "1");

    /// <summary>Holds libcuda.so.1. Skips the test where that cannot be built, or fails it where SKGPU_REQUIRE_CC is 1.</summary>
    public static string Folder
    {
        get
        {
            Skip.If(!OperatingSystem.IsLinux() || IsWsl, "The CUDA double needs Linux, and not under WSL.");
            Skip.If(Find("c++") is null && Environment.GetEnvironmentVariable("SKGPU_REQUIRE_CC") != "1",
                "This test needs a C++ compiler.");
            return Built.Value;
        }
    }

    // There ILGPU loads the driver from a fixed path.
    private static bool IsWsl => Directory.Exists("/usr/lib/wsl/lib");

    /// <summary>Makes a program start on the double, with settings such as CARD=a100.</summary>
    public static ProcessStartInfo Attach(ProcessStartInfo start, params string[] settings)
    {
        string inherited = Environment.GetEnvironmentVariable("LD_LIBRARY_PATH");
        start.Environment["LD_LIBRARY_PATH"] = string.IsNullOrEmpty(inherited) ? Folder : $"{Folder}:{inherited}";
        foreach (string[] setting in settings.Select(setting => setting.Split('=', 2)))
            start.Environment[$"CUDA_DOUBLE_{setting[0]}"] = setting[1];
        return start;
    }

    /// <summary>A program on the PATH, or null.</summary>
    public static string Find(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{program}.exe" : program))
        .FirstOrDefault(File.Exists);

    private static string Build()
    {
        var start = new ProcessStartInfo("bash", [Path.Combine(Root, "tests/CudaDouble/build")])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var build = Process.Start(start);
        string errors = build.StandardError.ReadToEnd(), folder = build.StandardOutput.ReadToEnd().Trim();
        build.WaitForExit();
        Assert.True(build.ExitCode == 0 && errors == "", errors);
        return folder;
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "SkGpu.sln")))
            folder = folder.Parent;
        return folder.FullName;
    }
}

/// <summary>What the double has seen. Its README describes the fields.</summary>
internal sealed record Ledger(string[] Violations, Dictionary<string, long> Counts, Dictionary<string, KernelCounts> Kernels)
{
    /// <summary>The contexts, buffers and page locks that are held.</summary>
    public (long, long, long) Held => (this["contexts"], this["buffers"], this["locks"]);

    public long this[string count] => Counts.GetValueOrDefault(count);

    public static Ledger Parse(string json) => JsonSerializer.Deserialize<Ledger>(json, JsonSerializerOptions.Web);
}

internal sealed record KernelCounts(
    long Launches, long Groups, long Instructions, long Wide, Dictionary<string, long> Issued, Dictionary<string, long> Threads);
